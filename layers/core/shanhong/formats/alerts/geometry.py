"""Shapes as shapely geometries. Importing this module loads shapely, so import it late."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from shanhong.domain.warnings import Shape

Point = tuple[float, float]

_EARTH_RADIUS_M = 6_371_009
_METRES_A_DEGREE = math.radians(1) * _EARTH_RADIUS_M
_CIRCLE_POINTS = 72
_POINTS_A_SHAPE = 4  # What its other fields weigh in JSON.
_FEW_POINTS = 30
_SAMPLED_EDGES = 20
_MOST_MEETINGS = 8  # In a plain outline an edge meets three: itself and its neighbours.
_MOST_MATCHED_SINGLY = 200
_MOST_CORRIDOR_POINTS = 2000
_WORLD = shapely.box(-180, -90, 180, 90)


def geometry_of(shape: Shape, margin_m: float = 0) -> BaseGeometry:
    """A valid geometry within ±180°. `margin_m` gives a point or a line some width."""
    whole: BaseGeometry
    shape = _untangled(shape)
    if shape.kind == "polygon":
        ring = shapely.Polygon(_unwrapped(shape.points))
        # "structure" keeps a part that the outline winds round twice; even-odd would cut it out.
        whole = shapely.make_valid(ring, method="structure", keep_collapsed=True)
    elif shape.kind == "line":
        line = shapely.LineString(_unwrapped(shape.points))
        whole = line.buffer(margin_m / _METRES_A_DEGREE, quad_segs=2) if margin_m else line
    elif radius := shape.radius_m or margin_m:
        whole = _disc(shape.points[0], radius)
    else:
        whole = shapely.Point(shape.points[0])
    return _on_the_map(whole)


def _on_the_map(whole: BaseGeometry) -> BaseGeometry:
    if whole.is_empty or _WORLD.covers(whole):
        return whole
    return shapely.union_all([translate(whole, turn).intersection(_WORLD) for turn in (-360, 0, 360)])


def footprints(shapes: Sequence[Shape]) -> list[BaseGeometry]:
    """What to match against divisions. Hundreds of shapes go as one, each filled out to its hull."""
    if len(shapes) <= _MOST_MATCHED_SINGLY:
        return [geometry_of(shape) for shape in shapes]
    return [shapely.union_all([_convex(shape) for shape in shapes])]


def _convex(shape: Shape) -> BaseGeometry:
    if shape.kind in ("point", "circle"):
        return geometry_of(shape)
    return _on_the_map(shapely.LineString(_unwrapped(shape.points)).convex_hull)


def _untangled(shape: Shape) -> Shape:
    """Points in scrambled order cross so often that mending them would take hours: take their hull."""
    if len(shape.points) <= _FEW_POINTS:
        return shape
    distinct = [point for point, _ in groupby(shape.points)]
    if len(distinct) <= _FEW_POINTS:
        return shape
    edges = shapely.linestrings(list(pairwise(distinct)))
    sample = edges[:: len(edges) // _SAMPLED_EDGES + 1]
    meetings = shapely.STRtree(edges).query(sample, predicate="intersects").shape[1]
    if meetings <= _MOST_MEETINGS * len(sample):
        return shape
    hull = shapely.LineString(distinct).convex_hull
    return Shape("polygon" if isinstance(hull, shapely.Polygon) else "line", _points(hull), approximate=True)


def _unwrapped(points: Sequence[Point]) -> list[Point]:
    """An edge from 179°E to 179°W is 2° long. Drawn the long way, it would cross China."""
    result, shift = [points[0]], 0.0
    for (before, _), (lon, lat) in pairwise(points):
        if 180 < abs(lon - before) < 360:
            shift += 360 if lon < before else -360
        result.append((lon + shift, lat))
    return result


def _disc(centre: Point, radius_m: float) -> BaseGeometry:
    lon, lat = centre
    reach = radius_m / _EARTH_RADIUS_M
    degrees = math.degrees(reach)
    if abs(lat) + degrees >= 90:  # It holds a pole: take the whole cap.
        return shapely.box(-180, max(lat - degrees, -90), 180, min(lat + degrees, 90))
    sin_lat, cos_lat = math.sin(math.radians(lat)), math.cos(math.radians(lat))
    ring = []
    for step in range(_CIRCLE_POINTS):
        bearing = math.tau * step / _CIRCLE_POINTS
        sin_to = sin_lat * math.cos(reach) + cos_lat * math.sin(reach) * math.cos(bearing)
        east = math.atan2(math.sin(bearing) * math.sin(reach) * cos_lat, math.cos(reach) - sin_lat * sin_to)
        ring.append((lon + math.degrees(east), math.degrees(math.asin(sin_to))))
    return shapely.Polygon(ring)


def corridors(line: Shape, half_width_m: float) -> list[tuple[Point, ...]]:
    """The outlines of a strip along a line, for a dialect that has no lines."""
    (line,) = thinned([line], _MOST_CORRIDOR_POINTS)
    parts = shapely.get_parts(geometry_of(line, half_width_m))
    return [_points(part.exterior) for part in parts if isinstance(part, shapely.Polygon)]


def thinned(shapes: Sequence[Shape], budget: int) -> tuple[Shape, ...]:
    """The shapes in at most `budget` points, marked approximate where any were dropped."""
    if len(shapes) * (_POINTS_A_SHAPE + 1) > budget:
        return _hull(shapes, budget)
    result = tuple(map(_untangled, shapes))
    tolerance = 0.0002
    while sum(len(shape.points) + _POINTS_A_SHAPE for shape in result) > budget:
        if tolerance > 1:
            return _hull(shapes, budget)
        result = tuple(_simplified(shape, tolerance) for shape in result)
        tolerance *= 2
    return result


def _simplified(shape: Shape, tolerance: float) -> Shape:
    if len(shape.points) <= 5:
        return shape
    line = shapely.LineString(shape.points)
    points = _points(line.simplify(tolerance, preserve_topology=False))
    if shape.kind == "polygon" and len(points) < 4:
        points = _points(shapely.box(*line.bounds))
    return shape if len(points) == len(shape.points) else replace(shape, points=points, approximate=True)


def _hull(shapes: Sequence[Shape], budget: int) -> tuple[Shape, ...]:
    """Thousands of small shapes: one outline round them all."""
    hull = shapely.GeometryCollection([_convex(shape) for shape in shapes]).convex_hull.buffer(
        0.001, quad_segs=1
    )
    points = _points(hull)
    return (Shape("polygon", points if len(points) <= budget else _points(hull.envelope), approximate=True),)


def _points(geometry: BaseGeometry) -> tuple[Point, ...]:
    return tuple((lon, lat) for lon, lat in shapely.get_coordinates(geometry).round(7).tolist())
