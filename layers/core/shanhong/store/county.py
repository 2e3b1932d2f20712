"""County records other than warnings and readings."""

from collections.abc import Iterator
from datetime import datetime

from shanhong.domain.county import Register
from shanhong.domain.numbers import Number, Thread
from shanhong.domain.records import C, Count, Damage, Feedback, Response, StationAlarm, TextSent
from shanhong.domain.restating import Case, record_id, stamp
from shanhong.store import partitions
from shanhong.store.collection import Collection, Key, Place, Table, sortable


def register_key(reporter: str, region: str) -> Key:
    return Key(reporter[:6], region)


def thread_key(number: Number) -> Key:
    return Key(number.reporter[:6], f"{number.series}#{number.number}")


def count_key(count_id: str) -> Key:
    return Key(partitions.province(count_id), count_id)


def _count_place(row: Count) -> Place:
    return Place(row.region, row.ends_at, sortable(row.starts_at))


REGISTERS = Collection(
    "register", Register, Table.RECORDS, key=lambda each: register_key(each.reporter, each.region)
)
THREADS = Collection("thread", Thread, Table.RECORDS, key=lambda thread: thread_key(thread.number))

ALARMS = Collection(
    "alarm",
    Case[StationAlarm],
    Table.RECORDS,
    key=lambda case: Key(case.id),
    place=lambda case: Place(case.latest.reporter, case.latest.reported_at),
)
TEXTS = Collection(
    "text",
    Case[TextSent],
    Table.RECORDS,
    key=lambda case: Key(case.id),
    place=lambda case: Place(case.latest.reporter, case.latest.sent_at or case.latest.reported_at),
)
RESPONSES = Collection(
    "response",
    Case[Response],
    Table.RECORDS,
    key=lambda case: Key(case.id),
    place=lambda case: Place(case.latest.region, case.latest.starts_at),
)
FEEDBACK = Collection(
    "feedback", Feedback, Table.RECORDS, key=lambda row: count_key(record_id(row)), place=_count_place
)
DAMAGE = Collection(
    "damage", Damage, Table.RECORDS, key=lambda row: count_key(record_id(row)), place=_count_place
)


def counts_at(home: str, since: datetime | None) -> Iterator[Count]:
    """The feedback and damage rows of one county, or a city's or province's own, that end from `since` on."""
    yield from rows_at(FEEDBACK, home, since)
    yield from rows_at(DAMAGE, home, since)


def rows_at(collection: Collection[C], home: str, since: datetime | None) -> Iterator[C]:
    return collection.query(partitions.province(home), f"{home[:6]}-", start=stamp(since) if since else "")
