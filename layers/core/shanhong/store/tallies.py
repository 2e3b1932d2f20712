"""Precomputed totals, and the requests to compute them again."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from shanhong import settings
from shanhong.domain import regions
from shanhong.domain.totals import Tally
from shanhong.store import partitions
from shanhong.store.collection import Collection, Key, Table

_GRACE = timedelta(seconds=30)
_QUARTERS = {name: str(number % 4) for number, name in enumerate(partitions.PROVINCES)}


@dataclass(frozen=True, slots=True)
class HomeTally:
    """One county, or what a city, a province or the nation holds beyond any one subdivision."""

    home: str
    tally: Tally


@dataclass(frozen=True, slots=True)
class Rollup:
    """The provinces of one partition. Its revision changes whenever anything in them does."""

    partition: str
    provinces: dict[str, Tally]


@dataclass(frozen=True, slots=True)
class Pulse:
    """Stands for a quarter of the roll-ups, and is written after any of them. Only its revision matters."""

    quarter: str


@dataclass(frozen=True, slots=True)
class Recount:
    homes: tuple[str, ...]
    at: datetime
    message_id: str = ""
    id: str = field(default_factory=lambda: uuid.uuid4().hex)


def tally_key(home: str) -> Key:
    return Key(partitions.province(home), home[:6])


TALLIES = Collection(
    "tally",
    HomeTally,
    Table.RECORDS,
    key=lambda each: tally_key(each.home),
    due_at=lambda each: each.tally.valid_until,
)
ROLLUPS = Collection("rollup", Rollup, Table.RECORDS, key=lambda rollup: Key(rollup.partition))
PULSES = Collection("pulse", Pulse, Table.RECORDS, key=lambda pulse: Key(pulse.quarter))
RECOUNTS = Collection(
    "recount",
    Recount,
    Table.RECORDS,
    key=lambda recount: Key(recount.id),
    due_at=lambda recount: recount.at + _GRACE,
)

_national: dict[str, tuple[dict[str, int], dict[str, int]]] = {}


def note_rolled_up(names: Iterable[str]) -> None:
    PULSES.put_many(Pulse(_QUARTERS[name]) for name in names if name in _QUARTERS)


def revisions(region: str) -> dict[str, int]:
    """Of the roll-ups that bear on a region, by partition. While none changes this reads 4 items at most."""
    if region != regions.NATION:
        return _revisions(ROLLUPS, (partitions.province(region), partitions.NATIONAL))
    # Pulses are read first and written last, so what is remembered is never older than its pulses.
    table, pulses = settings.current().records_scope, _revisions(PULSES, _QUARTERS.values())
    known = _national.get(table)
    if known is None or known[0] != pulses:
        known = _national[table] = pulses, _revisions(ROLLUPS, partitions.PROVINCES)
    return known[1]


def _revisions(collection: Collection[Any], names: Iterable[str]) -> dict[str, int]:
    return {key.partition: stored.rev for key, stored in collection.read_many(map(Key, names)).items()}
