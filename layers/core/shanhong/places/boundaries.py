"""Simplified boundaries of divisions, as GeoJSON (longitude, latitude).

They live in one zip file, so that a request unpacks only what it shows: `CODE.json` holds a
division's children, and `index.json` each division's parent and bounding box. A map published
in China needs an approved base, so SHANHONG_BOUNDARIES may name the operator's own file.
"""

import json
import os
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from zipfile import ZipFile

import msgspec

from shanhong.places import table

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

FORMAT_VERSION = 1
BUNDLED = Path(__file__).parent / "data" / "boundaries.zip"
_NATION = "0" * 15

GeoJson = dict[str, Any]
Box = tuple[float, float, float, float]


class _Entry(NamedTuple):
    parent: str
    box: Box


class _Atlas:
    def __init__(self, path: str) -> None:
        self._zip = ZipFile(path)
        index = json.loads(self._zip.read("index.json"))
        if index.get("version") != FORMAT_VERSION:
            raise ValueError(f"{path} has format {index.get('version')}, not {FORMAT_VERSION}")
        self.credit: str = index["credit"]
        self.entries = {code: _Entry(up, tuple(box)) for code, up, box in index["divisions"]}
        self.families: dict[str, list[str]] = {}
        for code, entry in self.entries.items():
            self.families.setdefault(entry.parent, []).append(code)

    def family(self, parent: str) -> GeoJson:
        collection: GeoJson = msgspec.json.decode(self._zip.read(f"{parent}.json"))
        return collection


_open = cache(_Atlas)


def _atlas() -> _Atlas:
    return _open(os.environ.get("SHANHONG_BOUNDARIES") or str(BUNDLED))


def credit() -> str:
    """The line that a map must show."""
    return _atlas().credit


def children(code: str) -> GeoJson:
    """A FeatureCollection of the subdivisions; of the division alone if it has none on the map.

    Each feature's properties are `code`, `name`, `centre` and `leaf`. The nation's collection
    also has `lines`: the maritime boundary, which every map of China must draw. The others have
    `outline`: a geometry that runs exactly round the features.
    """
    atlas, code = _atlas(), code.ljust(15, "0")
    if code in atlas.families:
        return atlas.family(code)
    members = sorted(set(table.children(code)))  # of a nominal tier, such as 市辖区
    return {"type": "FeatureCollection", "features": list(features(members or [code]).values())}


def _mapped(code: str) -> str | None:
    ancestors = (code[:digits].ljust(15, "0") for digits in (15, 12, 9, 6, 4, 2))
    return next((ancestor for ancestor in ancestors if ancestor in _atlas().entries), None)


def feature(code: str) -> GeoJson | None:
    """The division's own outline, or that of its nearest ancestor on the map."""
    return features([code]).get(code)


def features(codes: Iterable[str]) -> dict[str, GeoJson]:
    """`feature` for each code that has one. Neighbours share a file, which is unpacked once."""
    atlas = _atlas()
    mapped = {code: nearest for code in codes if (nearest := _mapped(code))}
    unpacked = {
        member["properties"]["code"]: member
        for parent in {atlas.entries[nearest].parent for nearest in mapped.values()}
        for member in atlas.family(parent)["features"]
    }
    return {code: unpacked[nearest] for code, nearest in mapped.items()}


def bounds(code: str) -> Box | None:
    """(west, south, east, north) of the division or of its nearest ancestor on the map."""
    atlas, mapped = _atlas(), _mapped(code)
    if mapped is not None:
        return atlas.entries[mapped].box
    if code.ljust(15, "0") != _NATION:
        return None
    west, south, east, north = zip(*(entry.box for entry in atlas.entries.values()), strict=True)
    return min(west), min(south), max(east), max(north)


@lru_cache(maxsize=512)
def _shapes(atlas: _Atlas, parent: str) -> "dict[str, BaseGeometry]":
    import shapely

    shapes = {
        member["properties"]["code"]: shapely.make_valid(shapely.geometry.shape(member["geometry"]))
        for member in atlas.family(parent)["features"]
    }
    shapely.prepare(list(shapes.values()))
    return shapes


def touching(geometry: "Mapping[str, Any] | BaseGeometry") -> tuple[str, ...]:
    """The smallest mapped divisions (counties) that a GeoJSON or shapely geometry touches."""
    import shapely

    shape = shapely.geometry.shape(dict(geometry)) if isinstance(geometry, Mapping) else geometry
    if shape.is_empty:
        return ()
    shape = shapely.make_valid(shape)
    atlas, (west, south, east, north) = _atlas(), shape.bounds
    return tuple(
        code
        for code, (parent, box) in atlas.entries.items()
        if box[0] <= east and box[2] >= west and box[1] <= north and box[3] >= south
        if code not in atlas.families and _shapes(atlas, parent)[code].intersects(shape)
    )


def locate(lon: float, lat: float) -> str | None:
    """The county at a point, or None at sea and abroad."""
    return next(iter(touching({"type": "Point", "coordinates": (lon, lat)})), None)


def collapse(codes: Iterable[str]) -> tuple[str, ...]:
    """Name a city for all of its counties, and a province for all of its cities."""
    result = set(codes)
    for parent, members in sorted(_atlas().families.items(), reverse=True):
        if parent != _NATION and result.issuperset(members):
            result.difference_update(members)
            result.add(parent)
    return tuple(sorted(result))
