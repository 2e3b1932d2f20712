"""Readings, kept in the batches they arrived in.

A batch is named after its content and never changes. So storing a report is one blind write
however many stations it has, repeats and order do not matter, and corrections are settled on reading.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import msgspec

from shanhong.domain import regions
from shanhong.domain.records import Reading
from shanhong.domain.times import in_beijing
from shanhong.store.collection import Collection, Key, Table

_BYTES_A_BATCH = 300_000
_CURRENT = timedelta(days=1)

# Station, item, unit, minutes, at, value, reported at.
_Row = tuple[str, str, str, int, datetime, float, datetime]


@dataclass(frozen=True, slots=True)
class Batch:
    """Readings of one scope, shelf and day. `unchecked` until they were compared with thresholds."""

    scope: str
    shelf: str
    day: str
    digest: str
    rows: tuple[_Row, ...]
    unchecked: bool

    @property
    def codes(self) -> set[str]:
        return {row[0] for row in self.rows}


_BATCHES = Collection(
    "readings",
    Batch,
    Table.RECORDS,
    key=lambda batch: Key(batch.shelf, f"{batch.day}#{batch.digest}"),
    due_at=lambda batch: batch.rows[0][4] - _CURRENT if batch.unchecked else None,
)


def add(readings: Iterable[Reading]) -> None:
    groups: defaultdict[tuple[str, str, str], set[_Row]] = defaultdict(set)
    for one in readings:
        row = (one.station, one.item, one.unit, one.minutes, one.at, one.value, one.reported_at)
        groups[one.region, _shelf(one.region, one.station), _day(one.at)].add(row)
    _BATCHES.put_many(batch for group, rows in groups.items() for batch in _batches(*group, sorted(rows)))


def between(
    codes_and_scopes: Iterable[tuple[str, str]], start: datetime, end: datetime
) -> dict[tuple[str, str], list[Reading]]:
    """The readings from `start` to `end`, both included, for each pair of a code and a scope."""
    found: dict[tuple[str, str], list[Reading]] = {pair: [] for pair in codes_and_scopes}

    def read(shelf: str) -> None:
        for batch in _BATCHES.query(shelf, start=_day(start), end=_day(end)):
            for row in batch.rows:
                if (wanted := found.get((row[0], batch.scope))) is not None and start <= row[4] <= end:
                    wanted.append(Reading(batch.scope, *row))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(read, {_shelf(scope, code) for code, scope in found}))
    return found


def unchecked(now: datetime) -> Iterator[Batch]:
    return _BATCHES.due(now)


def mark_checked(batches: Iterable[Batch]) -> None:
    _BATCHES.put_many(replace(batch, unchecked=False) for batch in batches)


def _batches(scope: str, shelf: str, day: str, rows: list[_Row]) -> Iterator[Batch]:
    size = _BYTES_A_BATCH // max(len(msgspec.json.encode(row)) for row in rows)
    for first in range(0, len(rows), size):
        some = tuple(rows[first : first + size])
        digest = hashlib.blake2b(msgspec.json.encode(some), digest_size=12).hexdigest()
        # A back-fill of old readings is history: it must not wake anyone.
        current = any(row[6] - row[4] < _CURRENT for row in some)
        yield Batch(scope, shelf, day, digest, some, unchecked=current)


def _shelf(scope: str, code: str) -> str:
    """A county's readings share a partition. An agency's are split by the code's river and reach."""
    return scope if regions.is_county_or_below(scope) else f"{scope}#{code[:5]}"


def _day(moment: datetime) -> str:
    return in_beijing(moment).date().isoformat()
