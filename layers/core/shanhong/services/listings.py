"""Find warnings: those active now, those in force during a period, or one by its id."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from shanhong import settings
from shanhong.domain import regions
from shanhong.domain.warnings import HazardWarning, State, WarningFilter, urgency
from shanhong.store import partitions, tallies
from shanhong.store.collection import Key, Page, sortable
from shanhong.store.paging import from_cursor, take
from shanhong.store.warnings import LISTINGS, WARNINGS, listed_at

# Should the aggregator stall, a cancelled warning must still leave the feeds.
_TRUSTED_SECONDS = 60


@dataclass(frozen=True, slots=True)
class _Snapshot:
    rev: int | None
    taken: float
    warnings: list[HazardWarning]


_snapshots: dict[tuple[str, str, str], _Snapshot] = {}


def get(warning_id: str) -> HazardWarning | None:
    stored = WARNINGS.get(Key(warning_id))
    return stored.warning if stored else None


def active(wanted: WarningFilter, now: datetime) -> list[HazardWarning]:
    """Most severe first, without their history. While nothing changes this costs one call."""
    names = {*partitions.provinces_in(wanted.region), partitions.NATIONAL}
    # Revisions are read first and written last, so a snapshot is never older than its revision.
    revisions = tallies.revisions(wanted.region)
    listed = (warning for name in names for warning in _listed(name, wanted.region, revisions.get(name)))
    return sorted(
        (each for each in listed if each.state(now) is State.ACTIVE and wanted.matches(each)), key=urgency
    )


def _listed(partition: str, region: str, rev: int | None) -> list[HazardWarning]:
    narrow = regions.is_county_or_below(region) and partition != partitions.NATIONAL
    scope = regions.county_of(region) if narrow else ""
    key = (settings.current().records_scope, partition, scope)
    snapshot, moment = _snapshots.get(key), time.monotonic()
    if snapshot is None or snapshot.rev != rev or moment - snapshot.taken > _TRUSTED_SECONDS:
        for old, kept in list(_snapshots.items()):
            if moment - kept.taken > _TRUSTED_SECONDS:
                _snapshots.pop(old, None)
        homes = regions.lineage(scope)[1:] if narrow else None
        found = (
            [each for home in homes for each in listed_at(home)] if homes else list(LISTINGS.query(partition))
        )
        snapshot = _snapshots[key] = _Snapshot(rev, moment, found)
    return snapshot.warnings


def active_page(
    wanted: WarningFilter, now: datetime, *, limit: int, cursor: str | None
) -> Page[HazardWarning]:
    after = from_cursor(cursor) if cursor else ""
    positioned = sorted(((_position(each), each) for each in active(wanted, now)), key=lambda pair: pair[0])
    return take((pair for pair in positioned if pair[0] > after), limit)


def _position(warning: HazardWarning) -> str:
    """`urgency` as text, so that a cursor holds its place while warnings come and go."""
    level, start, warning_id = urgency(warning)
    return f"{9 + level}{1e10 + start:015.3f}{warning_id}"


def in_force(
    wanted: WarningFilter, since: datetime | None = None, until: datetime | None = None
) -> Iterator[HazardWarning]:
    """In any state, with history: in force or changed at some time in the period. The latest to end first."""
    found = WARNINGS.within(wanted.region, since, covering=True, label=_started_by(until))
    return (stored.warning for stored in found if wanted.matches(stored.warning))


def in_force_page(
    wanted: WarningFilter, since: datetime | None, until: datetime | None, *, limit: int, cursor: str | None
) -> Page[HazardWarning]:
    page = WARNINGS.timeline(
        wanted.region,
        limit=limit,
        cursor=cursor,
        since=since,
        covering=True,
        label=_started_by(until),
        where=lambda stored: wanted.matches(stored.warning),
    )
    return Page([stored.warning for stored in page.items], page.next)


def _started_by(until: datetime | None) -> Callable[[str], bool] | None:
    return (lambda starts_at: starts_at <= sortable(until)) if until else None
