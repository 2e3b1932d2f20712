"""Writes outlines as the zip file that `shanhong.places.boundaries` reads."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import shapely
from shapely.geometry.base import BaseGeometry

from infra.places.outline import Outline
from shanhong.places.boundaries import FORMAT_VERSION

_NATION = "0" * 15
# In degrees. Divisions with children are only drawn; the smallest ones also decide who is warned.
_PROVINCE_TOLERANCE, _CITY_TOLERANCE, _LEAF_TOLERANCE = 0.05, 0.012, 0.003
_ISLET_DEGREES = 0.05


def write(outlines: Sequence[Outline], path: Path, credit: str, lines: BaseGeometry | None = None) -> None:
    codes = {outline.code for outline in outlines}
    families: dict[str, list[Outline]] = {}
    for outline in sorted(outlines, key=lambda outline: outline.code):
        families.setdefault(_parent(outline.code, codes), []).append(outline)
    index: list[object] = []
    with ZipFile(path, "w") as archive:
        for parent, members in families.items():
            features = _features(parent, members, set(families))
            collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
            if parent == _NATION and lines is not None:
                parts = [_rounded(part) for part in shapely.get_parts(lines)]
                collection["lines"] = {"type": "MultiLineString", "coordinates": parts}
            if parent != _NATION:
                collection["outline"] = _outline(features)
            _add(archive, f"{parent}.json", collection)
            index += [(f["properties"]["code"], parent, f["bbox"]) for f in features]
        contents = {"version": FORMAT_VERSION, "credit": credit, "divisions": index}
        _add(archive, "index.json", contents)


def _parent(code: str, known: set[str]) -> str:
    ancestors = (code[:digits].ljust(15, "0") for digits in (12, 9, 6, 4, 2))
    return next((up for up in ancestors if up != code and up in known), _NATION)


def _features(parent: str, members: list[Outline], parents: set[str]) -> list[dict[str, Any]]:
    if parent == _NATION:
        tolerance = _PROVINCE_TOLERANCE
    else:
        tolerance = _CITY_TOLERANCE if any(m.code in parents for m in members) else _LEAF_TOLERANCE
    # Simplified together, so that neighbours keep a common border with no slivers between.
    shapes = shapely.coverage_simplify([member.shape for member in members], tolerance)
    features = []
    for member, shape in zip(members, shapely.orient_polygons(shapes), strict=True):
        leaf = member.code not in parents
        if leaf and tolerance > _LEAF_TOLERANCE:
            shape = shapely.orient_polygons(shapely.simplify(member.shape, _LEAF_TOLERANCE / 3))
        polygons = [[_rounded(ring) for ring in shapely.get_rings(part)] for part in shapely.get_parts(shape)]
        lons, lats = zip(*(point for polygon in polygons for point in polygon[0]), strict=True)
        features.append(
            {
                "type": "Feature",
                "bbox": [min(lons), min(lats), max(lons), max(lats)],
                "properties": {
                    "code": member.code,
                    "name": member.name,
                    "centre": member.centre,
                    "leaf": leaf,
                },
                "geometry": {"type": "MultiPolygon", "coordinates": polygons},
            }
        )
    return features


def _outline(features: list[dict[str, Any]]) -> dict[str, Any]:
    """Round the children as drawn here: the parent's own outline is coarser, and cuts across them."""
    whole = shapely.union_all([shapely.make_valid(shapely.geometry.shape(f["geometry"])) for f in features])
    parts = (part for part in shapely.get_parts(whole) if part.geom_type == "Polygon")
    polygons = [[_rounded(part.exterior)] for part in shapely.orient_polygons(list(parts))]
    return {"type": "MultiPolygon", "coordinates": polygons}


def _rounded(line: BaseGeometry) -> list[list[float]]:
    # No island may vanish from the map, however small.
    decimals = 5 if line.length < _ISLET_DEGREES else 3
    points: list[list[float]] = shapely.get_coordinates(line).round(decimals).tolist()
    return points


def _add(archive: ZipFile, name: str, content: object) -> None:
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    # ZipInfo's fixed default date makes the same input give the same bytes.
    archive.writestr(ZipInfo(name), text, ZIP_DEFLATED, 9)
