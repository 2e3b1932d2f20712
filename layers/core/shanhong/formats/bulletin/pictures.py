"""The report's map and chart as PNG, the same in the docx, the PDF and the console."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from shanhong.domain import regions
from shanhong.domain.bulletins import Bulletin
from shanhong.domain.warnings import Level
from shanhong.formats.bulletin import font
from shanhong.places import boundaries

_WIDTH, _MAP_HEIGHT, _MARGIN, _LEGEND = 1600, 1000, 30, 60
_INK, _GREY, _LAND = "#171c23", "#7b8591", "#f2f3f5"
_FILLS = {
    Level.BLACK: "#444444",
    Level.RED: "#e0575d",
    Level.ORANGE: "#f7a158",
    Level.YELLOW: "#f9da5c",
    Level.BLUE: "#6ba1e4",
    Level.WHITE: "#ffffff",
    Level.UNKNOWN: "#aab1ba",
}

_Point = tuple[float, float]
_Projection = Callable[[Sequence[float]], _Point]


@dataclass(frozen=True, slots=True)
class Picture:
    caption: str
    png: bytes
    aspect: float
    """Height over width."""


def for_section(bulletin: Bulletin, key: str) -> Picture | None:
    if key == "warnings":
        return _warning_map(bulletin.region, bulletin.levels)
    if key == "water" and bulletin.rainfall:
        return _rain_chart(bulletin.rainfall)
    return None


def _warning_map(region: str, levels: Mapping[str, Level]) -> Picture | None:
    base, box = boundaries.children(region), boundaries.bounds(region)
    if not base["features"] or box is None:
        return None
    image = Image.new("RGB", (_WIDTH, _MAP_HEIGHT + _LEGEND), "white")
    pen, project = ImageDraw.Draw(image), _projection(box)
    for feature in base["features"]:
        _fill(pen, feature, project, _LAND)
    outlines = boundaries.features(levels)
    for code, level in sorted(levels.items(), key=lambda pair: pair[1].rank):
        warned = outlines.get(code)
        # A county that the map lacks would otherwise colour its whole city.
        if warned and (warned["properties"]["code"] == code or not regions.is_county_or_below(code)):
            _fill(pen, warned, project, _FILLS[level])
    borders = [ring for feature in base["features"] for ring in _shells(feature)]
    for line in borders + base.get("lines", {}).get("coordinates", []):
        pen.line([project(point) for point in line], _GREY, 2)
    _label(pen, base["features"], project)
    _legend(pen, [level for level in _FILLS if level in levels.values()])
    return _picture("预警分布图（各地在统计时段内的最高级别）", image)


def _projection(box: boundaries.Box) -> _Projection:
    west, south, east, north = box
    squeeze = math.cos(math.radians((south + north) / 2))
    scale = min(
        (_WIDTH - 2 * _MARGIN) / ((east - west) * squeeze), (_MAP_HEIGHT - 2 * _MARGIN) / (north - south)
    )
    return lambda point: (
        _WIDTH / 2 + (point[0] - (west + east) / 2) * squeeze * scale,
        _MAP_HEIGHT / 2 - (point[1] - (south + north) / 2) * scale,
    )


def _shells(feature: boundaries.GeoJson) -> Iterator[list[list[float]]]:
    return (polygon[0] for polygon in feature["geometry"]["coordinates"])


def _fill(pen: ImageDraw.ImageDraw, feature: boundaries.GeoJson, project: _Projection, colour: str) -> None:
    for shell, *holes in feature["geometry"]["coordinates"]:
        outline = [project(point) for point in shell]
        # A hole is another division, and must keep its own colour: walk in, round it and back out.
        for hole in holes:
            outline += [*map(project, hole), outline[0]]
        pen.polygon(outline, colour)


def _label(pen: ImageDraw.ImageDraw, features: Sequence[boundaries.GeoJson], project: _Projection) -> None:
    face = ImageFont.truetype(font.PATH, 26 if len(features) < 25 else 18)
    taken: list[tuple[float, float, float, float]] = []
    for properties in (feature["properties"] for feature in features):
        at, name = project(properties["centre"]), properties["name"]
        left, top, right, bottom = box = pen.textbbox(at, name, face, "mm")
        if not any(left < b[2] and right > b[0] and top < b[3] and bottom > b[1] for b in taken):
            taken.append(box)
            pen.text(at, name, _INK, face, "mm", stroke_width=2, stroke_fill="white")


def _legend(pen: ImageDraw.ImageDraw, levels: Sequence[Level]) -> None:
    face, y = ImageFont.truetype(font.PATH, 24), _MAP_HEIGHT + _LEGEND // 2
    for place, level in enumerate(levels):
        x = _MARGIN + 130 * place
        pen.rectangle((x, y - 13, x + 34, y + 13), _FILLS[level], _GREY)
        pen.text((x + 44, y), level.chinese, _INK, face, "lm")
    pen.text((_WIDTH - _MARGIN, y), f"示意图  {boundaries.credit()}", _GREY, face.font_variant(size=20), "rm")


def _rain_chart(rainfall: Sequence[tuple[str, float]]) -> Picture:
    row, left, right = 50, 400, _WIDTH - 160
    image = Image.new("RGB", (_WIDTH, row * len(rainfall) + 20), "white")
    pen, face = ImageDraw.Draw(image), ImageFont.truetype(font.PATH, 28)
    most = max(millimetres for _, millimetres in rainfall) or 1
    for place, (name, millimetres) in enumerate(rainfall):
        y, end = 10 + row * place + row // 2, left + (right - left) * millimetres / most
        pen.text((left - 16, y), name if len(name) <= 13 else f"{name[:12]}…", _INK, face, "rm")
        pen.rectangle((left, y - 15, end, y + 15), _GREY)
        pen.text((end + 14, y), f"{millimetres:.1f}", _INK, face, "lm")
    return _picture("累计雨量对比（毫米）", image)


def _picture(caption: str, image: Image.Image) -> Picture:
    png = BytesIO()
    image.save(png, "PNG")
    return Picture(caption, png.getvalue(), image.height / image.width)
