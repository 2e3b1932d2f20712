"""Count a county again from its records and roll the result up. Nothing is ever incremented."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial

from shanhong.domain import regions, totals
from shanhong.domain.totals import DEFAULT_PERIOD, Tally
from shanhong.store import county, messages, partitions, tallies, warnings
from shanhong.store.collection import Key, retrying
from shanhong.store.tallies import RECOUNTS, ROLLUPS, TALLIES, HomeTally, Recount, Rollup, tally_key


def settle(recounts: Iterable[Recount], now: datetime) -> None:
    """Carry out these requests. A county or a province named by several is counted once."""
    recounts = list(recounts)
    recount({home for each in recounts for home in each.homes}, now)
    for each in recounts:
        if each.message_id:
            messages.mark_processed(each.message_id)
    RECOUNTS.delete_many(map(RECOUNTS.key, recounts))


def recount(homes: Iterable[str], now: datetime) -> None:
    homes = set(homes)
    for home in sorted(homes):
        retrying(partial(_store_tally, home, now))
    names = sorted({partitions.province(home) for home in homes})
    for partition in names:
        retrying(partial(_store_rollup, partition))
    tallies.note_rolled_up(names)


def count(home: str, now: datetime) -> Tally:
    return totals.tally(home, warnings.listed_at(home), county.counts_at(home, now - DEFAULT_PERIOD), now)


def by_province(homes: dict[str, Tally]) -> dict[str, Tally]:
    provinces: dict[str, dict[str, Tally]] = {}
    for home, tally in homes.items():
        provinces.setdefault(regions.province_of(home), {})[home] = tally
    return {province: totals.rolled_up(province, inside) for province, inside in provinces.items()}


# Both read their own revision before their inputs and always write, so of two racing counts
# the one that read older inputs loses.


def _store_tally(home: str, now: datetime) -> None:
    stored = TALLIES.read(tally_key(home))
    TALLIES.replace(HomeTally(home, count(home, now)), stored.rev if stored else None)


def _store_rollup(partition: str) -> None:
    stored = ROLLUPS.read(Key(partition))
    homes = {each.home: each.tally for each in TALLIES.query(partition)}
    ROLLUPS.replace(Rollup(partition, by_province(homes)), stored.rev if stored else None)
