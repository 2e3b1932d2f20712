"""Rivers against their warning and guaranteed levels, and reservoirs against the flood limit."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from shanhong.domain.observations import Observations, Point, Quantity
from shanhong.domain.stations import RiverLimits, Station

Trend = Literal["rising", "falling", "steady"]
RiverStatus = Literal["above_guaranteed", "above_warning", "normal", "unknown"]
ReservoirStatus = Literal["above_limit", "normal", "unknown"]

_TRENDS: dict[float, Trend] = {4: "falling", 5: "rising", 6: "steady"}
_COMPARABLE = timedelta(hours=6)


@dataclass(frozen=True, slots=True, kw_only=True)
class RiverState:
    """The last reading of a period and the period's peak. `unknown` means no limit to compare with."""

    station: Station
    at: datetime
    level: float | None
    flow: float | None
    trend: Trend | None
    warning_level: float | None
    guaranteed_level: float | None
    over_warning_m: float | None
    status: RiverStatus
    peak: Point | None
    peak_status: RiverStatus


@dataclass(frozen=True, slots=True, kw_only=True)
class ReservoirState:
    station: Station
    at: datetime
    level: float | None
    inflow: float | None
    outflow: float | None
    storage: float | None
    trend: Trend | None
    flood_limit: float | None
    over_limit_m: float | None
    status: ReservoirStatus
    peak: Point | None
    peak_status: ReservoirStatus


def is_reservoir(station: Station, seen: Observations) -> bool:
    return (
        station.is_reservoir
        or seen.has(Quantity.INFLOW, Quantity.OUTFLOW, Quantity.STORAGE)
        or any("库" in reading.item for reading in seen.readings)
    )


def river_state(station: Station, seen: Observations) -> RiverState | None:
    levels, flows = seen.points(Quantity.LEVEL), seen.points(Quantity.FLOW)
    if not (levels or flows) or is_reservoir(station, seen):
        return None
    at, limits, peak = (levels or flows)[-1].at, station.limits, _peak(levels)
    level, flow = _value_at(levels, at), _value_at(flows, at)
    return RiverState(
        station=station,
        at=at,
        level=level,
        flow=flow,
        trend=_trend(seen, at),
        warning_level=limits.warning_level if limits else None,
        guaranteed_level=limits.guaranteed_level if limits else None,
        over_warning_m=_excess(level, limits.warning_level if limits else None),
        status=_river_status(limits, level, flow),
        peak=peak,
        peak_status=_river_status(limits, _highest(levels), _highest(flows)),
    )


def reservoir_state(station: Station, seen: Observations) -> ReservoirState | None:
    levels, inflows, storages = (seen.points(q) for q in (Quantity.LEVEL, Quantity.INFLOW, Quantity.STORAGE))
    outflows = seen.points(Quantity.OUTFLOW)
    leading = levels or storages or outflows or inflows
    if not leading or not is_reservoir(station, seen):
        return None
    at, peak = leading[-1].at, _peak(levels)
    level, limit = _value_at(levels, at), station.flood_limit(at)
    excesses = [_excess(point.value, station.flood_limit(point.at)) for point in levels]
    return ReservoirState(
        station=station,
        at=at,
        level=level,
        inflow=_value_at(inflows, at),
        outflow=_value_at(outflows, at),
        storage=_value_at(storages, at),
        trend=_trend(seen, at),
        flood_limit=limit,
        over_limit_m=_excess(level, limit),
        status=_reservoir_status(_excess(level, limit)),
        peak=peak,
        peak_status=_reservoir_status(max((e for e in excesses if e is not None), default=None)),
    )


def _river_status(limits: RiverLimits | None, level: float | None, flow: float | None) -> RiverStatus:
    if limits is None:
        return "unknown"
    steps: tuple[tuple[RiverStatus, float | None], ...] = (
        ("above_guaranteed", _excess(level, limits.guaranteed_level)),
        ("above_guaranteed", _excess(flow, limits.guaranteed_flow)),
        ("above_warning", _excess(level, limits.warning_level)),
        ("above_warning", _excess(flow, limits.warning_flow)),
    )
    compared = [(status, excess) for status, excess in steps if excess is not None]
    return next((status for status, excess in compared if excess >= 0), "normal" if compared else "unknown")


def _reservoir_status(excess: float | None) -> ReservoirStatus:
    # A reservoir is meant to be held at its flood limit, so only what is above it counts.
    return "unknown" if excess is None else "above_limit" if excess > 0 else "normal"


def _trend(seen: Observations, at: datetime) -> Trend | None:
    """As the station reported it; otherwise from its last two levels, if they are close in time."""
    if stated := _TRENDS.get(_value_at(seen.points(Quantity.TREND), at) or 0):
        return stated
    levels = seen.points(Quantity.LEVEL)[-2:]
    if len(levels) < 2 or levels[1].at - levels[0].at > _COMPARABLE:
        return None
    change = levels[1].value - levels[0].value
    return "steady" if abs(change) < 0.005 else "rising" if change > 0 else "falling"


def _excess(value: float | None, limit: float | None) -> float | None:
    return None if value is None or limit is None else round(value - limit, 3)


def _value_at(points: list[Point], at: datetime) -> float | None:
    return next((point.value for point in reversed(points) if point.at == at), None)


def _peak(points: list[Point]) -> Point | None:
    return max(points, key=lambda point: point.value, default=None)


def _highest(points: list[Point]) -> float | None:
    return max((point.value for point in points), default=None)
