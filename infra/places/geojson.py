"""Reads an operator's own boundaries from GeoJSON."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from infra.errors import CommandError
from infra.places.outline import Outline
from shanhong import places
from shanhong.domain import regions
from shanhong.formats.text import printable
from shanhong.formats.values import BadValueError, parse_region

_CODE_KEYS = ("code", "adcode", "adcd", "gb", "pac")
_NAME_KEYS = ("name", "adnm")
_CHINA = "156"  # ISO 3166, which Tianditu puts before each code


def read(paths: Iterable[Path]) -> tuple[list[Outline], BaseGeometry | None]:
    """Divisions, and any lines (the maritime boundary). Parts that share a code are joined."""
    parts: dict[str, list[BaseGeometry]] = {}
    names: dict[str, str] = {}
    lines: list[BaseGeometry] = []
    for path in paths:
        for number, feature in enumerate(_features(path), 1):
            where = f"{path}, feature {number}"
            shape = _shape(feature, where)
            if "LineString" in shape.geom_type:
                lines += list(shapely.get_parts(shape))
                continue
            properties = {key.lower(): value for key, value in (feature.get("properties") or {}).items()}
            code = _code(properties, where)
            names[code] = _first(properties, _NAME_KEYS) or places.name(code) or code
            parts.setdefault(code, []).append(shape)
    if not parts:
        raise CommandError("the files hold no polygons")
    outlines = [Outline(code, names[code], shapely.union_all(shapes)) for code, shapes in parts.items()]
    return outlines + _missing_parents(outlines), shapely.MultiLineString(lines) if lines else None


def _features(path: Path) -> list[dict[str, Any]]:
    try:
        data = path.read_bytes()
        try:
            features: list[dict[str, Any]] = list(json.loads(data)["features"])
        except UnicodeDecodeError:
            features = list(json.loads(data.decode("gb18030"))["features"])
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise CommandError(f"{path} is in neither UTF-8 nor GBK; save it as UTF-8") from None
    except json.JSONDecodeError as error:
        raise CommandError(f"{path} is not JSON: {error}") from None
    except (KeyError, TypeError):
        raise CommandError(f"{path} is not a GeoJSON FeatureCollection") from None
    return features


def _shape(feature: dict[str, Any], where: str) -> BaseGeometry:
    try:
        shape = shapely.force_2d(shapely.from_geojson(json.dumps(feature["geometry"])))
    except (shapely.errors.ShapelyError, KeyError, TypeError):
        raise CommandError(f"{where} has no readable geometry") from None
    west, south, east, north = shape.bounds
    if not (-180 <= west <= east <= 180 and -90 <= south <= north <= 90):
        raise CommandError(f"{where} is not in longitude and latitude; convert it to CGCS2000 or WGS84")
    if "LineString" in shape.geom_type:
        return shape
    mended = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if "Polygon" not in mended.geom_type or mended.is_empty:
        raise CommandError(f"{where} is a {shape.geom_type} that encloses no area")
    return mended


def _first(properties: dict[str, Any], keys: Iterable[str]) -> str:
    text = next((str(properties[key]) for key in keys if properties.get(key)), "")
    return " ".join(printable(text).split())


def _code(properties: dict[str, Any], where: str) -> str:
    text = _first(properties, _CODE_KEYS).removesuffix(".0")
    if len(text) == 9 and text == _first(properties, ["gb"]):
        text = text.removeprefix(_CHINA)
    try:
        code = parse_region(text)
    except BadValueError:
        code = regions.NATION
    if code == regions.NATION:
        raise CommandError(
            f"{where} needs a division code in one of {', '.join(_CODE_KEYS)}; it has {text!r}"
        )
    return code


def _missing_parents(outlines: list[Outline]) -> list[Outline]:
    """A file of counties alone still gives maps of their cities and provinces."""
    given = {outline.code for outline in outlines}
    members: dict[str, list[BaseGeometry]] = {}
    for outline in outlines:
        for parent in set(places.lineage(outline.code)) - given:
            members.setdefault(parent, []).append(outline.shape)
    return [Outline(code, places.name(code) or code, shapely.union_all(m)) for code, m in members.items()]
