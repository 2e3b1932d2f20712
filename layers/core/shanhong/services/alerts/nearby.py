"""The `lat`/`lon` and `bbox` filters."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from shanhong.domain import regions
from shanhong.domain.errors import InvalidError
from shanhong.domain.warnings import HazardWarning, Shape
from shanhong.places import boundaries

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

STATED_REGIONS = "stated_regions"
"""In `details`, where some of a warning's regions come from its shapes: those that do not."""

# No position is exactly on a point or a line.
_NEAR_M = 1000


def predicate(
    lat: float | None, lon: float | None, bbox: str | None
) -> Callable[[HazardWarning], bool] | None:
    """Whether a warning's shapes, or the divisions it names, reach the point and the box."""
    if lat is None and lon is None and not bbox:
        return None
    wanted = ([] if lat is None and lon is None else [_point(lat, lon)]) + ([_box(bbox)] if bbox else [])
    tests = [_Reach(place) for place in wanted]
    return lambda warning: all(test.of(warning) for test in tests)


def _point(lat: float | None, lon: float | None) -> "BaseGeometry":
    import shapely

    if lat is None or lon is None:
        raise InvalidError("lat 和 lon 必须同时给出", "give lat and lon together")
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InvalidError(
            "lat 应在 ±90 之内，lon 应在 ±180 之内；是否写反？",
            "lat is within ±90 and lon within ±180; are they swapped?",
        )
    return shapely.Point(lon, lat)


def _box(text: str) -> "BaseGeometry":
    import shapely

    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        west = south = east = north = math.nan
    if not (abs(west) <= 180 and abs(east) <= 180 and -90 <= south <= north <= 90):
        raise InvalidError(
            "bbox 应写成“西,南,东,北”（经度在前），如 110.7,27.9,111.9,28.6",
            "write bbox as west,south,east,north (longitude first), as in 110.7,27.9,111.9,28.6",
        )
    spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
    return shapely.union_all(
        [shapely.make_valid(shapely.box(low, south, high, north)) for low, high in spans]
    )


class _Reach:
    def __init__(self, place: "BaseGeometry") -> None:
        self._place = place
        self._divisions: dict[str, bool] = {}

    def of(self, warning: HazardWarning) -> bool:
        stated = warning.details.get(STATED_REGIONS, warning.regions)
        return any(self._in_division(regions.county_of(code)) for code in stated) or any(
            _geometry(shape).intersects(self._place) for shape in warning.shapes
        )

    def _in_division(self, code: str) -> bool:
        if code not in self._divisions:
            self._divisions[code] = self._touches(code)
        return self._divisions[code]

    def _touches(self, code: str) -> bool:
        import shapely

        bounds = boundaries.bounds(code)
        if bounds is None or not self._place.intersects(box := shapely.box(*bounds)):
            return False
        if self._place.covers(box):
            return True
        outline = _outline(code)
        return bool(outline.intersects(self._place) if outline else boundaries.touching(self._place))


@lru_cache(maxsize=512)
def _outline(code: str) -> "BaseGeometry | None":
    """None for the nation, which has no outline of its own."""
    import shapely

    feature = boundaries.feature(code)
    return shapely.make_valid(shapely.geometry.shape(feature["geometry"])) if feature else None


@lru_cache(maxsize=4096)
def _geometry(shape: Shape) -> "BaseGeometry":
    from shanhong.formats.alerts.geometry import geometry_of

    return geometry_of(shape, _NEAR_M)
