"""What a polling hub needs in order to follow: the warnings in force, and those just ended."""

import time
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from shanhong import settings
from shanhong.domain.alerts.withdrawal import as_the_public_knows
from shanhong.domain.warnings import HazardWarning, State, WarningFilter
from shanhong.services import listings
from shanhong.store import partitions
from shanhong.store.collection import Key
from shanhong.store.tallies import ROLLUPS

ENDINGS_KEPT = timedelta(hours=48)

# The list comes from an index that may lag behind the revisions, so it is not trusted for long.
_TRUSTED_SECONDS = 20
_MOST_SNAPSHOTS = 16


@dataclass(frozen=True, slots=True)
class _Snapshot:
    revisions: dict[Key, int]
    taken: float
    warnings: list[HazardWarning]


_snapshots: dict[tuple[str, str], _Snapshot] = {}


def current(wanted: WarningFilter, now: datetime) -> list[HazardWarning]:
    """Public and withdrawn ones, the latest change first. While nothing changes this costs one call."""
    listed = (each for each in _recent(wanted.region, now) if each.state(now) is not State.EXPIRED)
    return sorted(
        (each for each in listed if _followed(each, wanted)),
        key=lambda each: (each.superseded_at or each.updated_at, each.id),
        reverse=True,
    )


def _followed(warning: HazardWarning, wanted: WarningFilter) -> bool:
    """Whoever polled it at a level it once had must also get its downgrade and its end."""
    levels = (warning.level, *(step.level for step in warning.history if step.public))
    highest = max(levels, key=lambda level: level.rank)
    return wanted.matches(warning if highest is warning.level else replace(warning, level=highest))


def _recent(region: str, now: datetime) -> list[HazardWarning]:
    names = {*partitions.provinces_in(region), partitions.NATIONAL}
    revisions = {key: stored.rev for key, stored in ROLLUPS.read_many(map(Key, names)).items()}
    key = (settings.current().endpoint + settings.current().records_table, region)
    snapshot, moment = _snapshots.pop(key, None), time.monotonic()
    if snapshot is None or snapshot.revisions != revisions or moment - snapshot.taken > _TRUSTED_SECONDS:
        found = listings.in_force(WarningFilter(region), now - ENDINGS_KEPT)
        snapshot = _Snapshot(revisions, moment, list(filter(None, map(as_the_public_knows, found))))
    _snapshots[key] = snapshot
    for oldest in list(_snapshots)[:-_MOST_SNAPSHOTS]:
        _snapshots.pop(oldest, None)
    return snapshot.warnings
