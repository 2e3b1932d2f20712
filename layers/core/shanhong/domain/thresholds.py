"""A county's warning thresholds, and the times at which a station passed them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from shanhong.domain.observations import Observations, Quantity
from shanhong.domain.warnings import Level


@dataclass(frozen=True, slots=True, kw_only=True)
class Threshold:
    """A limit at a station. `region` is the division it protects; `minutes` is 0 except for rain."""

    station: str
    region: str
    grade: str
    level: Level
    quantity: Quantity
    minutes: int
    value: float
    valid_from: datetime | None = None

    @property
    def measure(self) -> str:
        """What is measured, as an officer says it: 3小时雨量, 水位."""
        if self.quantity is not Quantity.RAIN:
            return self.quantity.chinese
        return f"{self.minutes}分钟雨量" if self.minutes % 60 else f"{self.minutes // 60}小时雨量"


@dataclass(frozen=True, slots=True)
class Crossing:
    """An unbroken run of readings at or above a threshold: its first, its last and its highest."""

    threshold: Threshold
    at: datetime
    value: float
    until: datetime
    peak: float


def crossings(
    seen: Observations, thresholds: Iterable[Threshold], start: datetime, end: datetime
) -> list[Crossing]:
    """Earliest first. Rain is summed over a window that slides with each reading."""
    found = [crossing for threshold in thresholds for crossing in _runs(seen, threshold, start, end)]
    return sorted(found, key=lambda crossing: (crossing.at, crossing.threshold.minutes))


def _runs(seen: Observations, threshold: Threshold, start: datetime, end: datetime) -> Iterator[Crossing]:
    values: Iterable[tuple[datetime, float]]
    if threshold.quantity is Quantity.RAIN:
        values = seen.rain.sliding(threshold.minutes, start, end)
    else:
        values = seen.points(threshold.quantity)
    in_force = ((at, value) for at, value in values if max(start, threshold.valid_from or start) <= at <= end)
    for above, group in groupby(in_force, key=lambda pair: pair[1] >= threshold.value):
        if above:
            run = list(group)
            yield Crossing(threshold, *run[0], until=run[-1][0], peak=max(value for _, value in run))
