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
from functools import cache

import msgspec

from shanhong.domain import regions
from shanhong.domain.observations import Row, row_of
from shanhong.domain.records import Reading
from shanhong.domain.times import in_beijing
from shanhong.store.collection import Collection, Key, Table

_BYTES_A_BATCH = 300_000
_CURRENT = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Batch:
    """Readings of one scope, shelf and day. `unchecked` until they were compared with thresholds."""

    scope: str
    shelf: str
    day: str
    digest: str
    rows: tuple[Row, ...]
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


@dataclass(frozen=True, slots=True)
class _Unparsed:
    """A batch with its times still text: thousands of rows share a few, and each is then parsed once."""

    scope: str
    rows: tuple[tuple[str, str, str, int, str, float, str], ...]


_UNPARSED = Collection(_BATCHES.kind, _Unparsed, _BATCHES.table, key=lambda batch: Key(batch.scope))


def add(readings: Iterable[Reading]) -> None:
    groups: defaultdict[tuple[str, str, str], set[Row]] = defaultdict(set)
    for one in readings:
        groups[one.region, _shelf(one.region, one.station), _day(one.at)].add(row_of(one))
    _BATCHES.put_many(batch for group, rows in groups.items() for batch in _batches(*group, sorted(rows)))


def between(
    codes_and_scopes: Iterable[tuple[str, str]], start: datetime, end: datetime
) -> dict[tuple[str, str], list[Row]]:
    """The readings from `start` to `end`, both included, for each pair of a code and a scope."""
    found: dict[tuple[str, str], list[Row]] = {pair: [] for pair in codes_and_scopes}
    start, end = in_beijing(start), in_beijing(end)
    moment = cache(lambda text: in_beijing(datetime.fromisoformat(text)))

    def read(shelf: str) -> None:
        for batch in _UNPARSED.query(shelf, start=_day(start), end=_day(end)):
            for code, item, unit, minutes, time, value, reported in batch.rows:
                wanted = found.get((code, batch.scope))
                if wanted is not None and start <= (at := moment(time)) <= end:
                    wanted.append((code, item, unit, minutes, at, value, moment(reported)))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(read, {_shelf(scope, code) for code, scope in found}))
    return found


def unchecked(now: datetime) -> Iterator[Batch]:
    return _BATCHES.due(now)


def mark_checked(batches: Iterable[Batch]) -> None:
    _BATCHES.put_many(replace(batch, unchecked=False) for batch in batches)


def _batches(scope: str, shelf: str, day: str, rows: list[Row]) -> Iterator[Batch]:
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
