"""Warnings as GeoJSON (RFC 7946): longitude first, rings closed and anticlockwise."""

import math
from itertools import pairwise
from typing import Any

import msgspec

from shanhong.domain.times import iso
from shanhong.domain.warnings import Shape, State
from shanhong.formats.feeds.entry import Entry, Feed

_Point = tuple[float, float]
_METRES_PER_DEGREE = 111_195
_CIRCLE_SIDES = 48


def to_geojson(feed: Feed) -> bytes:
    features = [_feature(entry, feed.site) for entry in feed.entries]
    return msgspec.json.encode({"type": "FeatureCollection", "title": feed.title, "features": features})


def _feature(entry: Entry, site: str) -> dict[str, Any]:
    properties = {
        "id": entry.id,
        "version": entry.version,
        "kind": entry.kind,
        "level": entry.level,
        "state": State.ACTIVE,
        "public": True,
        "regions": entry.regions,
        "hazard": entry.hazard,
        "grade": entry.grade,
        "headline": entry.headline,
        "description": entry.description,
        "instruction": entry.instruction,
        "issuer": entry.issuer,
        "area": entry.area,
        "centre": entry.centre,
        "starts_at": iso(entry.starts_at),
        "updated_at": iso(entry.updated_at),
        "expires_at": iso(entry.expires_at),
        "expiry_assumed": entry.expiry_assumed,
        "url": site + entry.page_path,
    }
    return {"type": "Feature", "id": entry.id, "geometry": geometry(entry), "properties": properties}


def geometry(entry: Entry) -> dict[str, Any] | None:
    """What the issuer drew; failing that, the centre of the warning's first division."""
    drawn = [_drawn(shape) for shape in entry.shapes if shape.points]
    if not drawn:
        return {"type": "Point", "coordinates": entry.centre} if entry.centre else None
    if len(drawn) == 1:
        return drawn[0]
    if len({part["type"] for part in drawn}) == 1:
        return {"type": f"Multi{drawn[0]['type']}", "coordinates": [part["coordinates"] for part in drawn]}
    return {"type": "GeometryCollection", "geometries": drawn}


def _drawn(shape: Shape) -> dict[str, Any]:
    points = list(shape.points)
    if shape.kind == "circle" and shape.radius_m:
        return _polygon(_circle(points[0], shape.radius_m))
    if shape.kind == "polygon" and len(set(points)) > 2:
        return _polygon(points)
    if len(set(points)) > 1:
        return {"type": "LineString", "coordinates": points}
    return {"type": "Point", "coordinates": points[0]}


def _polygon(points: list[_Point]) -> dict[str, Any]:
    ring = points if points[0] == points[-1] else [*points, points[0]]
    clockwise = sum((x2 - x1) * (y2 + y1) for (x1, y1), (x2, y2) in pairwise(ring)) > 0
    return {"type": "Polygon", "coordinates": [ring[::-1] if clockwise else ring]}


def _circle(centre: _Point, radius_m: float) -> list[_Point]:
    lon, lat = centre
    north = radius_m / _METRES_PER_DEGREE
    east = north / max(math.cos(math.radians(lat)), 0.01)
    angles = (2 * math.pi * side / _CIRCLE_SIDES for side in range(_CIRCLE_SIDES))
    return [(_within(lon + east * math.cos(a), 180), _within(lat + north * math.sin(a), 90)) for a in angles]


def _within(degrees: float, limit: float) -> float:
    return round(max(-limit, min(limit, degrees)), 6)
