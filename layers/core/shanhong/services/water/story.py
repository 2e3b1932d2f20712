"""One station over a period: what it measured, against every limit that applies to it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from shanhong.domain import ranking, regions, stages
from shanhong.domain.observations import Observations, Point, Quantity
from shanhong.domain.rainfall import Rainfall
from shanhong.domain.ranking import RecordComparison
from shanhong.domain.stages import ReservoirState, RiverState
from shanhong.domain.stations import Station
from shanhong.domain.thresholds import Crossing, Threshold, crossings
from shanhong.services import readings
from shanhong.services.water import knowledge

# A 24-hour threshold passed early in the period was passed with rain that fell before it.
_LEAD_IN = timedelta(hours=24)


@dataclass(frozen=True, slots=True, kw_only=True)
class StationStory:
    station: Station
    start: datetime
    end: datetime
    rain: Rainfall
    records: tuple[RecordComparison, ...]
    sliding_mm: dict[int, list[Point]]
    points: dict[Quantity, list[Point]]
    river: RiverState | None
    reservoir: ReservoirState | None
    thresholds: tuple[Threshold, ...]
    crossings: tuple[Crossing, ...]

    @property
    def levels(self) -> list[Point]:
        return self.points[Quantity.LEVEL]


def story(county: str, code: str, start: datetime, end: datetime) -> StationStory | None:
    station = readings.station_in(regions.county_of(county), code)
    return story_of(station, start, end) if station else None


def story_of(station: Station, start: datetime, end: datetime, *, base_data: bool = True) -> StationStory:
    """Without `base_data`, thresholds and records are left out: a neighbour is granted only readings."""
    ((_, longer),) = readings.observe([station], start, end, lead_in=_LEAD_IN)
    seen = Observations(reading for reading in longer.readings if reading.at >= start)
    county, code = key = knowledge.key_of(station)
    known = base_data and regions.is_county_or_below(county)
    rules = knowledge.thresholds(county).get(code, []) if known else []
    records = knowledge.rain_records(county).get(key, []) if known else []
    windows = sorted({rule.minutes for rule in rules if rule.quantity is Quantity.RAIN})
    return StationStory(
        station=station,
        start=start,
        end=end,
        rain=seen.rain.rainfall(start, end),
        records=ranking.against_records(seen.rain, records, start, end),
        sliding_mm={minutes: _sliding(longer, minutes, start, end) for minutes in windows},
        points={quantity: seen.points(quantity) for quantity in Quantity if quantity is not Quantity.RAIN},
        river=stages.river_state(station, seen),
        reservoir=stages.reservoir_state(station, seen),
        thresholds=tuple(rules),
        crossings=tuple(run for run in crossings(longer, rules, start - _LEAD_IN, end) if run.until >= start),
    )


def _sliding(seen: Observations, minutes: int, start: datetime, end: datetime) -> list[Point]:
    return [Point(at, mm) for at, mm in seen.rain.sliding(minutes, start - _LEAD_IN, end) if at >= start]
