"""Compare new readings with the counties' thresholds, and keep the internal notices true.

This runs on a schedule and not in the projector, so that a province's telemetry never holds up an
evacuation order. A batch of readings stays marked until every county it touches was checked.
"""

import logging
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice

from shanhong.domain import regions
from shanhong.domain.health import reporter_of
from shanhong.domain.notices import Notice, review
from shanhong.domain.stations import assemble
from shanhong.domain.thresholds import crossings
from shanhong.domain.warnings import WarningFilter
from shanhong.services import listings, readings
from shanhong.services.water import knowledge
from shanhong.store import notices, stations
from shanhong.store import readings as stored

_log = logging.getLogger(__name__)

# Twelve hours in which a crossing is news, the 24-hour sum behind it, and the reading before that.
_LOOK_BACK = timedelta(hours=48)
_CLOCK_SKEW = timedelta(minutes=15)
_BATCHES_A_ROUND = 100


@dataclass(slots=True)
class Round:
    raised: int = 0
    failed: set[str] = field(default_factory=set)


def watch(now: datetime, seconds: float = 45) -> Round:
    """Check the counties with new readings or an open notice. What time does not allow waits its turn."""
    result, deadline = Round(), time.monotonic() + seconds
    waiting: defaultdict[str, list[Notice]] = defaultdict(list)
    for notice in notices.still_open(now):
        waiting[regions.county_of(notice.region)].append(notice)
    unchecked = stored.unchecked(now)
    while time.monotonic() < deadline and (batches := list(islice(unchecked, _BATCHES_A_ROUND))):
        touched = [_counties_of(batch) for batch in batches]
        _check_all({county: waiting.pop(county, []) for county in set().union(*touched)}, now, result)
        stored.mark_checked(
            batch for batch, some in zip(batches, touched, strict=True) if not some & result.failed
        )
    _check_all(waiting, now, result)
    return result


def check_county(county: str, now: datetime, still_open: Sequence[Notice] = ()) -> int:
    """Bring a county's notices up to date, and return how many are new."""
    rules = knowledge.thresholds(county)
    if not (rules or still_open):
        return 0
    start, end = now - _LOOK_BACK, now + _CLOCK_SKEW
    watched = [station for station in readings.stations_in(county) if station.code in rules]
    runs = [
        run
        for station, seen in readings.observe(watched, start, end)
        for run in crossings(seen, rules[station.code], start, end)
    ]
    if not (runs or still_open):
        return 0
    before = {notice.id: notice for notice in (*still_open, *notices.since(county, start))}
    warnings = [each for each in listings.in_force(WarningFilter(county), start) if reporter_of(each)]
    after = review(before.values(), runs, warnings, {station.code: station.name for station in watched}, now)
    for notice in after:
        if notice != before.get(notice.id):
            notices.save(notice)
    return len({notice.id for notice in after} - before.keys())


def _check_all(counties: dict[str, list[Notice]], now: datetime, result: Round) -> None:
    with ThreadPoolExecutor(4) as pool:
        checks = {county: pool.submit(check_county, county, now, found) for county, found in counties.items()}
    for county, check in checks.items():
        if failure := check.exception():
            _log.error("threshold check failed", extra={"county": county}, exc_info=failure)
            result.failed.add(county)
        else:
            result.raised += check.result()


def _counties_of(batch: stored.Batch) -> set[str]:
    homes: Iterable[str] = [batch.scope]
    if not regions.is_county_or_below(batch.scope):
        files = stations.get_many(
            (code, scope) for code in batch.codes for scope in regions.lineage(batch.scope)
        )
        homes = (station.region for station in assemble(files, regions.is_county_or_below))
    return {regions.county_of(home) for home in homes}
