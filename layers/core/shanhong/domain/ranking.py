"""Where it rained most: by gauge, by division and by catchment."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean

from shanhong.domain.rainfall import GRADES, RainSeries, grade
from shanhong.domain.stations import Station


@dataclass(frozen=True, slots=True)
class Catchment:
    code: str
    name: str


@dataclass(frozen=True, slots=True)
class RainRecord:
    """The most that a gauge has ever measured in so many minutes."""

    minutes: int
    mm: float
    at: datetime | None


@dataclass(frozen=True, slots=True)
class RecordComparison:
    minutes: int
    record_mm: float
    record_at: datetime | None
    mm: float | None
    ratio: float | None
    broken: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class RainRank:
    station: Station
    catchment: Catchment | None
    total_mm: float
    max_mm: Mapping[str, float | None]
    coverage: float
    grade: str | None
    records: tuple[RecordComparison, ...]

    @property
    def over_record(self) -> bool:
        return any(record.broken for record in self.records)


@dataclass(frozen=True, slots=True)
class AreaRain:
    """`mean_mm` is the plain mean of the gauges that reported, not weighted by area."""

    code: str
    name: str
    gauges: int
    mean_mm: float
    wettest: RainRank
    by_grade: Mapping[str, int]


def against_records(
    rain: RainSeries, records: Iterable[RainRecord], start: datetime, end: datetime
) -> tuple[RecordComparison, ...]:
    def compared(record: RainRecord) -> RecordComparison:
        mm = rain.maximum(record.minutes, start, end)
        ratio = None if mm is None else round(mm / record.mm, 3)
        return RecordComparison(record.minutes, record.mm, record.at, mm, ratio, (mm or 0) > record.mm)

    return tuple(compared(record) for record in sorted(records, key=lambda record: record.minutes))


def rank(
    station: Station,
    rain: RainSeries,
    period: tuple[datetime, datetime],
    catchment: Catchment | None = None,
    records: Iterable[RainRecord] = (),
) -> RainRank | None:
    """None for a gauge that reported no rain figure for the period: silent is not dry."""
    if (total := rain.total(*period)) is None:
        return None
    maxima = rain.maxima(*period)
    return RainRank(
        station=station,
        catchment=catchment,
        total_mm=total,
        max_mm=maxima,
        coverage=rain.coverage(*period),
        grade=grade(maxima["12h"], maxima["24h"]),
        records=against_records(rain, records, *period),
    )


def wettest_first(ranks: Iterable[RainRank], by: str = "total") -> list[RainRank]:
    """`by` is "total" or one of the durations, such as "1h"."""
    return sorted(ranks, key=lambda rank: (-(rank.max_mm.get(by, rank.total_mm) or 0), -rank.total_mm))


def by_grade(ranks: Iterable[RainRank]) -> dict[str, int]:
    counts = Counter(rank.grade for rank in ranks)
    return {name: counts[name] for name, *_ in GRADES if counts[name]}


def mean_mm(ranks: Sequence[RainRank]) -> float:
    return round(fmean(rank.total_mm for rank in ranks), 1)


def by_area(
    ranks: Iterable[RainRank], area_of: Callable[[RainRank], tuple[str, str] | None]
) -> list[AreaRain]:
    """Gauges grouped by the code and name that `area_of` gives, the highest mean first."""
    groups: defaultdict[tuple[str, str], list[RainRank]] = defaultdict(list)
    for one in wettest_first(ranks):
        if area := area_of(one):
            groups[area].append(one)
    areas = [
        AreaRain(code, name, len(group), mean_mm(group), group[0], by_grade(group))
        for (code, name), group in groups.items()
    ]
    return sorted(areas, key=lambda area: (-area.mean_mm, area.code))
