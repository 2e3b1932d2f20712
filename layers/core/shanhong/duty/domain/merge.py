"""Three-way merge of a report's text, for two people who edited the same version."""

import re
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

# Whole clauses are compared, not characters: "12人" changed to "13人" by one editor and to "22人"
# by the other must clash, never blend into a "23人" that nobody wrote.
_CLAUSE = re.compile(r"[^，。；！？\n]*[，。；！？\n]|[^，。；！？\n]+")


class _Change(NamedTuple):
    start: int
    end: int
    clauses: tuple[str, ...]


class Span(NamedTuple):
    mark: Literal["same", "removed", "added"]
    text: str


def merge(base: str, theirs: str, mine: str) -> str | None:
    """Both people's changes to `base`, or None where they changed the same clause."""
    clauses = _CLAUSE.findall(base)
    merged: list[str] = []
    last = _Change(-1, 0, ())
    for change in sorted({*_changes(clauses, theirs), *_changes(clauses, mine)}):
        if change.start < last.end or change[:2] == last[:2]:
            return None
        merged += [*clauses[last.end : change.start], *change.clauses]
        last = change
    return "".join([*merged, *clauses[last.end :]])


def compare(before: str, after: str) -> list[Span]:
    """`after` as runs of kept, removed and added text, for the history page."""
    old, new = _CLAUSE.findall(before), _CLAUSE.findall(after)
    spans: list[Span] = []
    for tag, i, j, k, m in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if tag == "equal":
            spans.append(Span("same", "".join(old[i:j])))
        else:
            spans += [Span("removed", "".join(old[i:j])), Span("added", "".join(new[k:m]))]
    return [span for span in spans if span.text]


def _changes(base: list[str], text: str) -> list[_Change]:
    clauses = _CLAUSE.findall(text)
    opcodes = SequenceMatcher(None, base, clauses, autojunk=False).get_opcodes()
    return [_Change(i, j, tuple(clauses[k:m])) for tag, i, j, k, m in opcodes if tag != "equal"]
