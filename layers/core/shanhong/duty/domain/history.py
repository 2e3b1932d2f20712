"""A report's revisions as a reader wants them: what each one changed."""

from collections.abc import Iterable
from dataclasses import dataclass

from shanhong.duty.domain.catalogue import WORDING
from shanhong.duty.domain.merge import Span, compare
from shanhong.duty.domain.reports import Action, Revision, Wording


@dataclass(frozen=True)
class Step:
    revision: Revision
    changes: list[tuple[str, list[Span]]]


def steps(revisions: Iterable[Revision]) -> list[Step]:
    """Each revision against the wording that stood before it. The first shows its content whole."""
    standing: Wording | None = None
    told = []
    for revision in revisions:
        whole = [("要情内容", [Span("same", revision.wording.content)])]
        told.append(Step(revision, _changes(standing, revision.wording) if standing else whole))
        if revision.action is not Action.SET_ASIDE:
            standing = revision.wording
    return told


def _changes(before: Wording, after: Wording) -> list[tuple[str, list[Span]]]:
    pairs = (
        (column.title, getattr(before, column.field), getattr(after, column.field)) for column in WORDING
    )
    return [(title, compare(old, new)) for title, old, new in pairs if old != new]
