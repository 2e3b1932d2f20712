"""Reports with their history. Drafts are kept apart, as in annex B, so listing them reads no archive."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.reports import Report, Revision
from shanhong.store.collection import Collection, Key, Place, StaleError, Stored, Table, retrying, sortable
from shanhong.store.transaction import Transaction

REMOVED = "removed"

_IDS = 2**31 - 1000  # annex A's ids are Java ints
_NUMBER = re.compile(r"(\d{4})年第(\d{1,5})期")

Change = Callable[[Report], tuple[Report, Revision | None]]


@dataclass(frozen=True)
class _Count:
    office: str
    year: int
    last: int


def _reports(kind: str) -> Collection[Report]:
    return Collection(
        kind,
        Report,
        Table.OFFICE,
        key=lambda report: Key(str(report.id)),
        place=lambda report: Place(
            report.office, report.created_at, REMOVED if report.removed else report.office
        ),
        due_at=lambda report: report.remind_at,
    )


DRAFTS = _reports("duty-draft")
ISSUED = _reports("duty-report")
_REVISIONS = Collection(
    "duty-revision",
    Revision,
    Table.OFFICE,
    key=lambda revision: Key(str(revision.report_id), f"{sortable(revision.at)}#{revision.id}"),
)
_COUNTS = Collection("duty-count", _Count, Table.OFFICE, key=lambda count: Key(count.office, str(count.year)))


def get(report_id: int) -> Report | None:
    stored = _read(report_id)
    return stored.value if stored else None


def locate(origin: str) -> tuple[int, Report | None]:
    """The report of this origin and its id, or the id it would get: the first free one from its hash."""
    report_id = int(digest(origin), 16) % _IDS + 1
    while (report := get(report_id)) and report.origin != origin:
        report_id += 1
    return report_id, report


def unspent(origin: str) -> tuple[str, Report | None]:
    """`origin`, or its successor if that report was removed, and the report that has it."""
    while (report := locate(origin)[1]) and report.removed:
        origin += "+"
    return origin, report


def add(report: Report, history: Sequence[Revision]) -> Report:
    """Store a report under a free id, numbering it if it has no number. One of its origin is kept instead."""

    def attempt() -> Report:
        report_id, known = locate(report.origin)
        if known:
            return known
        transaction = Transaction()
        added = replace(report, id=report_id, number=_numbered(report, transaction))
        transaction.replace(_shelf(added), added, None)
        transaction.check(ISSUED if added.state.is_draft else DRAFTS, Key(str(report_id)), None)
        for revision in history:
            transaction.put(_REVISIONS, replace(revision, report_id=report_id))
        transaction.commit()
        return added

    return retrying(attempt)


def change(report_id: int, apply: Change) -> tuple[Report, Revision | None]:
    """Change a stored report and write the revision with it. `apply` runs again if another came between."""

    def attempt() -> tuple[Report, Revision | None]:
        if (stored := _read(report_id)) is None:
            raise StaleError
        report, revision = apply(stored.value)
        transaction = Transaction()
        if _shelf(report) is not _shelf(stored.value):
            transaction.delete(_shelf(stored.value), Key(str(report_id)), stored.rev)
            transaction.replace(_shelf(report), report, None)
        elif report != stored.value:
            transaction.replace(_shelf(report), report, stored.rev)
        if revision:
            transaction.put(_REVISIONS, revision)
        transaction.commit()
        return report, revision

    return retrying(attempt)


def history(report_id: int) -> list[Revision]:
    """Oldest first."""
    return sorted(_REVISIONS.query(str(report_id)), key=lambda revision: revision.at)


def extend_history(report_id: int, revisions: Iterable[Revision]) -> None:
    _REVISIONS.put_many(replace(revision, report_id=report_id) for revision in revisions)


def _read(report_id: int) -> Stored[Report] | None:
    # Drafts first: a report only ever moves from there, so one being signed is still found.
    return DRAFTS.read(Key(str(report_id))) or ISSUED.read(Key(str(report_id)))


def _shelf(report: Report) -> Collection[Report]:
    return DRAFTS if report.state.is_draft else ISSUED


def _numbered(report: Report, transaction: Transaction) -> str:
    """Its number. One brought in from elsewhere moves the count on, so that it is not given out again."""
    given = _NUMBER.fullmatch(report.number)
    if report.number and not given:
        return report.number
    year = int(given[1]) if given else report.created_at.year
    stored = _COUNTS.read(Key(report.office, str(year)))
    last = stored.value.last if stored else 0
    serial = int(given[2]) if given else last + 1
    transaction.replace(
        _COUNTS, _Count(report.office, year, max(serial, last)), stored.rev if stored else None
    )
    return report.number or f"{year}年第{serial}期"
