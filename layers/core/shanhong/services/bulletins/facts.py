"""What the hub knows about a region and period, gathered for a flash report."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from shanhong.domain.errors import InvalidError
from shanhong.domain.records import Response
from shanhong.domain.totals import Summary
from shanhong.domain.warnings import HazardWarning, Level, Status, WarningFilter
from shanhong.services import listings, summaries
from shanhong.services.county import queries
from shanhong.services.water.digest import Digest, digest

# The request has 29 seconds.
MOST_WARNINGS = 20_000


@dataclass(frozen=True, slots=True)
class Facts:
    """Each of `warnings` carries the highest level it had in the period, and they are in that order."""

    region: str
    start: datetime
    end: datetime
    now: datetime
    summary: Summary
    warnings: Sequence[HazardWarning]
    responses: Sequence[Response]
    water: Digest


def gather(region: str, start: datetime, end: datetime, now: datetime) -> Facts:
    # For the nation each of these asks every partition, so the time is spent waiting.
    with ThreadPoolExecutor() as pool:
        warnings = pool.submit(_warnings, region, start, end)
        summary = pool.submit(summaries.summary, region, now, start, end)
        responses = pool.submit(lambda: sorted(_responses(region, start, end), key=lambda r: r.starts_at))
        water = pool.submit(_water, region, start, end)
    return Facts(
        region=region,
        start=start,
        end=end,
        now=now,
        summary=summary.result(),
        warnings=warnings.result(),
        responses=responses.result(),
        water=water.result(),
    )


def peak(warning: HazardWarning, start: datetime, end: datetime) -> Level:
    """A red warning that was lowered before the report was written is still a red warning in it."""
    steps = warning.history
    opening = [step for step in steps if step.at <= start][-1:] or steps[:1]
    during = [step for step in steps if start < step.at <= end]
    return max(
        (step.level for step in (*opening, *during)), key=lambda level: level.rank, default=warning.level
    )


def _warnings(region: str, start: datetime, end: datetime) -> list[HazardWarning]:
    found = list(islice(listings.in_force(WarningFilter(region), start, end), MOST_WARNINGS + 1))
    if len(found) > MOST_WARNINGS:
        raise InvalidError(
            f"该时段的预警超过 {MOST_WARNINGS} 条，请缩短时段或缩小区域",
            f"more than {MOST_WARNINGS} warnings in this period; choose a shorter one or a smaller region",
        )
    peaked = (
        replace(warning, level=peak(warning, start, end))
        for warning in found
        if warning.status is Status.ACTUAL and warning.ends_at >= start
    )
    return sorted(peaked, key=lambda each: (-each.level.rank, each.starts_at, each.id))


def _water(region: str, start: datetime, end: datetime) -> Digest:
    try:
        return digest(region, start, end)
    except InvalidError as too_many:  # the warnings and the damage are still worth reporting
        return Digest(0, None, {}, (), (), (), f"雨水情未能自动汇总：{too_many.chinese}")


def _responses(region: str, start: datetime, end: datetime) -> Iterator[Response]:
    found = queries.responses_since(region, start)
    return (each for each in found if each.starts_at <= end and (each.ends_at or end) >= start)
