"""Rain maps of a region: one for a period, or a frame for each step of it."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from shanhong.domain.rainfall import GRADES
from shanhong.domain.times import iso
from shanhong.services.water.survey import Survey

DEFAULT_RADIUS_KM = 15.0

_MAP_CELLS = 160_000
_FRAME_CELLS = 40_000
_SHORT_LEVELS = (0.1, 5, 10, 20, 30, 50)


def levels_for(period: timedelta) -> list[float]:
    """The limits of the rain grades; closer steps for three hours or less, which have no grades."""
    if period <= timedelta(hours=3):
        return list(_SHORT_LEVELS)
    return sorted(in_12h if period <= timedelta(hours=12) else in_24h for _, in_12h, in_24h in GRADES)


def rain_map(survey: Survey, radius_km: float, levels: Sequence[float] = ()) -> dict[str, Any]:
    levels = levels or levels_for(survey.end - survey.start)
    return next(_maps(survey, [(survey.start, survey.end)], radius_km, levels, _MAP_CELLS))


def frames(
    survey: Survey, periods: Sequence[tuple[datetime, datetime]], radius_km: float, levels: Sequence[float]
) -> Iterator[dict[str, Any]]:
    return _maps(survey, periods, radius_km, levels, _FRAME_CELLS)


def _maps(
    survey: Survey,
    periods: Sequence[tuple[datetime, datetime]],
    radius_km: float,
    levels: Sequence[float],
    cells: int,
) -> Iterator[dict[str, Any]]:
    from shanhong.domain.isohyets import Surface

    gauges = [
        (station.position, seen.rain)
        for station, seen in survey.observed
        if seen.rain.total(survey.start, survey.end) is not None
    ]
    positions = [position for position, _ in gauges if position]
    surface = Surface(positions, radius_km, cells) if positions else None
    for start, end in periods:
        totals = [rain.total(start, end) for position, rain in gauges if position]
        known = [total for total in totals if total is not None]
        yield {
            "type": "FeatureCollection",
            "from": iso(start),
            "to": iso(end),
            "levels": list(levels),
            "radius_km": surface.radius_km if surface else radius_km,
            "gauges": len(known),
            "gauges_without_position": len(gauges) - len(positions),
            "max_mm": max(known, default=None),
            "features": surface.features(totals, levels) if surface and any(known) else [],
        }
