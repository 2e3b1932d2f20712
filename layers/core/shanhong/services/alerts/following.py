"""What a polling hub needs in order to follow: the warnings in force, and those just ended."""

import time
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from shanhong import settings
from shanhong.domain.alerts.withdrawal import as_the_public_knows
from shanhong.domain.warnings import HazardWarning, State, WarningFilter
from shanhong.store import tallies
from shanhong.store.warnings import WARNINGS

ENDINGS_KEPT = timedelta(hours=48)

# The list comes from an index that may lag behind the revisions, so it is not trusted for long.
_TRUSTED_SECONDS = 20
_MOST_SNAPSHOTS = 16


@dataclass(frozen=True, slots=True)
class _Snapshot:
    revisions: dict[str, int]
    taken: float
    warnings: list[tuple[HazardWarning, HazardWarning]]
    """Each as the public knows it, and at its widest."""


_snapshots: dict[tuple[str, str], _Snapshot] = {}


def current(wanted: WarningFilter, now: datetime) -> list[HazardWarning]:
    """Public and withdrawn ones, the latest change first. While nothing changes this costs one call."""
    followed = (each for each, widest in _recent(wanted.region, now) if wanted.matches(widest))
    return sorted(
        (each for each in followed if each.state(now) is not State.EXPIRED),
        key=lambda each: (each.superseded_at or each.updated_at, each.id),
        reverse=True,
    )


def _widest(warning: HazardWarning, shown_in: tuple[str, ...]) -> HazardWarning:
    """Whoever polled it at a level or in a region that it once had must also get its changes and its end."""
    levels = (warning.level, *(step.level for step in warning.history if step.public))
    highest = max(levels, key=lambda level: level.rank)
    return replace(warning, level=highest, regions=tuple({*warning.regions, *shown_in}))


def _recent(region: str, now: datetime) -> list[tuple[HazardWarning, HazardWarning]]:
    revisions, key = tallies.revisions(region), (settings.current().records_scope, region)
    snapshot, moment = _snapshots.pop(key, None), time.monotonic()
    if snapshot is None or snapshot.revisions != revisions or moment - snapshot.taken > _TRUSTED_SECONDS:
        found = [
            (known, _widest(known, stored.shown_in))
            for stored in WARNINGS.within(region, now - ENDINGS_KEPT, covering=True)
            if (known := as_the_public_knows(stored.warning))
        ]
        snapshot = _Snapshot(revisions, moment, found)
    _snapshots[key] = snapshot
    for oldest in list(_snapshots)[:-_MOST_SNAPSHOTS]:
        _snapshots.pop(oldest, None)
    return snapshot.warnings
