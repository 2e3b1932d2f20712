"""A county's nine layers, drawn around its invented villages, as shapefiles with GBK attributes."""

import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import shapefile
import shapely

from infra.demo import cast
from infra.demo.cast import Village
from shanhong.places import boundaries

Feature = tuple[Any, Mapping[str, str]]  # a shapely geometry and its attributes

_METRE = 1 / 105_000  # in degrees, near enough at this latitude
_WGS84 = (
    b'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    b'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def shapefile_parts(name: str, features: Sequence[Feature], encoding: str = "gbk") -> dict[str, bytes]:
    parts: dict[str, Any] = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(encoding=encoding, **parts) as writer:
        for field in features[0][1]:
            writer.field(field, "C", 60)
        for geometry, attributes in features:
            writer.shape(json.loads(shapely.to_geojson(geometry)))
            writer.record(*attributes.values())
    return {f"{name}.{ending}": part.getvalue() for ending, part in parts.items()} | {f"{name}.prj": _WGS84}


def layer_files(county: str) -> dict[str, bytes]:
    villages = cast.villages(county)
    layers: dict[str, list[Feature]] = {}
    drawn = [*(one for village in villages for one in _village(village)), *_townships(villages)]
    for name, geometry, attributes in drawn:
        layers.setdefault(name, []).append((geometry, attributes))
    return {
        path: part
        for name, features in layers.items()
        for path, part in shapefile_parts(name, features).items()
    }


def _townships(villages: list[Village]) -> Iterator[tuple[str, Any, dict[str, str]]]:
    county = shapely.from_geojson(json.dumps(boundaries.feature(villages[0].county)))
    for code in dict.fromkeys(village.township for village in villages):
        own = [village for village in villages if village.township == code]
        seats, name = shapely.MultiPoint([(one.lon, one.lat) for one in own]), own[0].township_name
        yield "townbound", seats.convex_hull.buffer(4200 * _METRE, 3) & county, {"ADCD": code, "ADNM": name}
        zone = {"FZTCD": code[:9], "FZNM": f"{name}防治区", "CLASS": "1"}
        yield "hazardarea", seats.convex_hull.buffer(2000 * _METRE, 3) & county, zone


def _village(village: Village) -> Iterator[tuple[str, Any, dict[str, str]]]:
    turn = int(village.station[-1]) * 0.7

    def at(east: float, north: float) -> tuple[float, float]:
        """Metres from the seat, with each village's valley running its own way."""
        x, y = east * math.cos(turn) - north * math.sin(turn), east * math.sin(turn) + north * math.cos(turn)
        return village.lon + x * _METRE, village.lat + y * _METRE

    def stream(start: int, end: int, aside: float = 0) -> Any:
        return shapely.LineString(
            [at(x, aside - 260 + 90 * math.sin(x / 220)) for x in range(start, end, 50)]
        )

    code, short, name = village.code, village.station[-4:], village.name
    yield "governpoint", shapely.Point(at(0, 0)), {"GB": "311108", "ADCD": code, "ADNM": name}
    school = {"GB": "340101", "ADCD": code, "UNITCODE": short, "NAME": f"{name}小学"}
    yield "unitpoint", shapely.Point(at(120, 420)), school
    yield "reservior", shapely.Point(at(-1300, -200)), {"RSCD": short, "RSNM": f"{name}山塘"}
    yield "dike", stream(-800, 800, 110), {"DKCD": short, "DKNM": f"{name}护岸"}
    refuge = {"SECD": f"{code}01", "ADCD": code, "NAME": f"{name}小学安置点"}
    yield "securityarea", shapely.Point(at(120, 420)).buffer(110 * _METRE, 2), refuge
    for number, (start, end) in enumerate(((-750, -100), (250, 700)), 1):
        area, middle = stream(start, end), (start + end) / 2
        yield "dangerarea", area.buffer(85 * _METRE, 3), {"DACD": f"{code}{number:02d}", "ADCD": code}
        path = shapely.LineString([area.centroid, at(middle * 0.9, 40), at(middle * 0.4, 190), at(120, 330)])
        yield (
            "evacuateroad",
            path,
            {"RDCD": f"{code}{number:02d}", "ADCD": code, "NAME": f"后山便道 {number}"},
        )
