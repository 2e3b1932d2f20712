"""Precomputed totals, and the requests to compute them again."""

import uuid
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from shanhong.domain.totals import Tally
from shanhong.store import partitions
from shanhong.store.collection import Collection, Key, Table

_GRACE = timedelta(seconds=30)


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
RECOUNTS = Collection(
    "recount",
    Recount,
    Table.RECORDS,
    key=lambda recount: Key(recount.id),
    due_at=lambda recount: recount.at + _GRACE,
)
