"""Summaries from township to nation.

A county and what lies in it are counted from their records on each read. Larger regions add up the
stored tallies, and count afresh only those that time has overtaken since the last sweep.
"""

from datetime import datetime

from shanhong.domain import regions, totals
from shanhong.domain.records import C, Count, Damage, Feedback
from shanhong.domain.totals import DEFAULT_PERIOD, Summary, Tally
from shanhong.services import aggregate
from shanhong.store import county, partitions
from shanhong.store.collection import Collection, Key, sortable
from shanhong.store.tallies import ROLLUPS, TALLIES
from shanhong.store.warnings import listed_at


def summary(
    region: str, now: datetime, since: datetime | None = None, until: datetime | None = None
) -> Summary:
    """Warnings are those active now. The period (by default 7 days) picks response and damage rows."""
    home = regions.county_of(region)
    listed = totals.countable((each for above in regions.lineage(home) for each in listed_at(above)), now)
    tallies = {} if regions.is_county_or_below(region) else _tallies(region, now)
    if regions.is_county_or_below(region) or since or until:
        own = totals.own_figures(rows(region, since or (until or now) - DEFAULT_PERIOD, until))
    else:
        # Its own rows in full: in a city with no counties, such as 东莞, they are its townships'.
        start = now - DEFAULT_PERIOD
        own = totals.own_figures(row for row in county.counts_at(home, start) if row.ends_at > start)
        own |= {code: tally.figures for code, tally in tallies.items() if code != region}
    counts = {code: tally.by_level for code, tally in tallies.items() if code != region}
    return totals.summarise(region, listed, counts, own)


def rows(region: str, since: datetime | None, until: datetime | None) -> list[Count]:
    """Every feedback and damage row inside the region that the period picks, restated ones too."""
    return [*feedback(region, since, until), *damage(region, since, until)]


def feedback(region: str, since: datetime | None, until: datetime | None) -> list[Feedback]:
    return _rows(county.FEEDBACK, region, since, until)


def damage(region: str, since: datetime | None, until: datetime | None) -> list[Damage]:
    return _rows(county.DAMAGE, region, since, until)


def _rows(kind: Collection[C], region: str, since: datetime | None, until: datetime | None) -> list[C]:
    if regions.is_county_or_below(region):
        found = county.rows_at(kind, regions.county_of(region), since)
    else:
        started = (lambda starts_at: starts_at <= sortable(until)) if until else None
        found = kind.within(region, since, label=started)
    return [
        row for row in found if regions.contains(region, row.region) and totals.in_period(row, since, until)
    ]


def _tallies(region: str, now: datetime) -> dict[str, Tally]:
    if region != regions.NATION:
        return _homes(partitions.province(region), regions.prefix(region), now)
    provinces: dict[str, Tally] = {}
    for rollup in ROLLUPS.get_many(map(Key, partitions.PROVINCES)).values():
        if all(tally.holds_at(now) for tally in rollup.provinces.values()):
            provinces |= rollup.provinces
        else:
            provinces |= aggregate.by_province(_homes(rollup.partition, "", now))
    return provinces


def _homes(partition: str, prefix: str, now: datetime) -> dict[str, Tally]:
    return {
        each.home: each.tally if each.tally.holds_at(now) else aggregate.count(each.home, now)
        for each in TALLIES.query(partition, prefix)
    }
