"""Coordinate lists: `lat,lon lat,lon …` on the wire, (longitude, latitude) inside."""

import re
from dataclasses import dataclass
from typing import Literal

from shanhong.domain.findings import note, quoted, repair
from shanhong.domain.warnings import Shape
from shanhong.formats import xml
from shanhong.formats.alerts.fields import Fields
from shanhong.formats.values import BadValueError, plain
from shanhong.places import boundaries

Point = tuple[float, float]
_Form = Literal["polygon", "circle", "line", "points"]

MAX_POINTS = 100_000
_HALF_THE_EARTH_M = 20_038_000
_NUMBER = re.compile(r"[+-]?(?:\d{1,15}(?:\.\d{0,80})?|\.\d{1,80})(?:[eE][+-]?\d{1,2})?", re.ASCII)
_UNITS_M = {"km": 1000, "公里": 1000, "千米": 1000, "m": 1, "米": 1}
_RADIUS = re.compile(rf"(?P<number>\S{{1,100}}?) ?(?P<unit>{'|'.join(_UNITS_M)})?", re.IGNORECASE)
_FORMS: dict[str, _Form] = {
    "polygon": "polygon",
    "circle": "circle",
    "line": "line",
    "multiLine": "line",
    "multiPoint": "points",
}


@dataclass(frozen=True)
class Notation:
    """Where the dialects differ."""

    radius_unit_m: float = 1000
    open_polygon_is_line: bool = False
    either_order: bool = False
    approximate: bool = False


def read_shapes(area: Fields, notation: Notation) -> tuple[Shape, ...]:
    """Every shape of an area. A bad one is an error, and the others stand."""
    shapes: list[Shape] = []
    for name, form in _FORMS.items():
        for element in area.elements(name):
            if text := xml.text_of(element):
                try:
                    shapes += _Reader(area, element, notation).read(form, text)
                except BadValueError as failure:
                    area.findings.append(failure.finding(name, text, element.sourceline))
    return tuple(shapes)


def has_shape(area: Fields) -> bool:
    return any(map(xml.text_of, area.elements(*_FORMS)))


@dataclass(frozen=True)
class _Reader:
    area: Fields
    element: xml.Element
    notation: Notation

    def read(self, form: _Form, text: str) -> list[Shape]:
        spaced = " ".join(plain(text).replace(";", " ").split())
        tokens = re.sub(" ?, ?", ",", spaced).split()
        if len(tokens) == 1:
            tokens = _at_commas(form, tokens[0])
        if len(tokens) > MAX_POINTS:
            raise _bad(f"超过 {MAX_POINTS} 个点，请简化", f"more than {MAX_POINTS} points; simplify it")
        if form == "polygon" and ("(" in spaced or ")" in spaced):
            return [self._polygon(self._points(ring)) for ring in self._rings(tokens)]
        if form == "circle":
            return [self._circle(tokens)]
        points = self._points(tokens)
        if form == "points":
            return [self._shape("point", [point]) for point in points]
        return [self._polygon(points) if form == "polygon" else self._line(points)]

    def _shape(
        self,
        kind: Literal["point", "line", "polygon", "circle"],
        points: list[Point],
        radius: float | None = None,
    ) -> Shape:
        return Shape(kind, tuple(points), radius, self.notation.approximate)

    def _rings(self, tokens: list[str]) -> list[list[str]]:
        """Brackets left over from WKT, where each opens another ring."""
        self.area.findings.append(
            repair(
                "brackets",
                "polygon 含有括号，已按其分成多个多边形；请每个 polygon 只写一个环",
                "polygon holds brackets and was split at them; write one ring in each polygon",
                self.element.sourceline,
            )
        )
        rings: list[list[str]] = [[]]
        for token in tokens:
            if "(" in token and rings[-1]:
                rings.append([])
            if bare := re.sub("[()]", "", token).strip(","):
                rings[-1].append(bare)
        return [ring for ring in rings if ring] or [[]]

    def _circle(self, tokens: list[str]) -> Shape:
        stated = _RADIUS.fullmatch(" ".join(tokens[1:]))
        if stated is None:
            raise _bad("应写成“纬度,经度 半径”", 'write it as "lat,lon radius"')
        unit_m = _UNITS_M.get((stated["unit"] or "").lower(), self.notation.radius_unit_m)
        centre, radius = self._points(tokens[:1]), _number(stated["number"]) * unit_m
        if not 0 <= radius <= _HALF_THE_EARTH_M:
            raise _bad("半径不合理，请核对单位", "the radius is impossible; check its unit")
        return self._shape("circle", centre, round(radius, 3)) if radius else self._shape("point", centre)

    def _line(self, points: list[Point]) -> Shape:
        return self._shape("line", points) if len(set(points)) > 1 else self._shape("point", points[:1])

    def _polygon(self, points: list[Point]) -> Shape:
        closed = points[0] == points[-1]
        if not closed and self.notation.open_polygon_is_line:
            return self._line(points)
        if len(set(points)) < 3:
            self.area.findings.append(
                note(
                    "thin-polygon",
                    "polygon 不足 3 个不同的点，按线或点处理；请补全顶点",
                    "polygon has fewer than 3 distinct points and is taken as a line or point; add the rest",
                    self.element.sourceline,
                )
            )
            return self._line(points)
        if not closed:
            self.area.findings.append(
                repair(
                    "open-polygon",
                    "polygon 首尾不是同一个点，已自动闭合；请在末尾重复第一个点",
                    "polygon was open and has been closed; end it with its first point",
                    self.element.sourceline,
                )
            )
        return self._shape("polygon", points if closed else [*points, points[0]])

    def _points(self, tokens: list[str]) -> list[Point]:
        pairs = [_pair(token) for token in tokens]
        if not pairs:
            raise _bad("没有坐标", "it has no coordinates")
        # SZDB/Z 128 states no order, and China's latitudes and longitudes share no value.
        if self.notation.either_order and all(
            72 <= first <= 136 and 0 <= second <= 55 for first, second in pairs
        ):
            return pairs
        for lat, lon in pairs:
            if abs(lat) > 90:
                raise _bad(
                    f"纬度 {lat:g} 超过 90 度，经纬度是否写反？应先写纬度",
                    f"latitude {lat:g} is past 90; are the two swapped? Latitude comes first",
                )
            if abs(lon) > 360:
                raise _bad(f"经度 {lon:g} 超出范围", f"longitude {lon:g} is out of range")
        # Pacific issuers count on past 180 to keep a shape in one piece.
        return [(lon if abs(lon) <= 180 else round((lon + 180) % 360 - 180, 9), lat) for lat, lon in pairs]


def _pair(token: str) -> Point:
    parts = token.strip(",").split(",")
    if len(parts) != 2:
        raise _bad(
            "坐标应写成“纬度,经度”，点与点用空格分隔", 'write points as "lat,lon", with spaces between'
        )
    return _number(parts[0]), _number(parts[1])


def _at_commas(form: _Form, text: str) -> list[str]:
    """Commas alone between the points, where they can be paired in only one way."""
    numbers = text.strip(",").split(",")
    pairs = [",".join(numbers[at : at + 2]) for at in range(0, len(numbers), 2)]
    ring = form == "polygon" and len(pairs) > 3 and pairs[0] == pairs[-1]
    return pairs if ring or (form == "circle" and len(numbers) == 3) else [text]


def _number(text: str) -> float:
    """As GIS programs print them: with an exponent, or with every digit of a double."""
    if not _NUMBER.fullmatch(text):
        raise _bad(f"{quoted(text)} 不是数字", f"{quoted(text)} is not a number")
    return float(text)


def _bad(chinese: str, english: str) -> BadValueError:
    return BadValueError("bad-shape", chinese, english)


def divisions_under(shapes: tuple[Shape, ...]) -> list[str]:
    """The counties that the shapes touch. shapely loads only if there is a shape."""
    if not shapes:
        return []
    from shanhong.formats.alerts.geometry import footprints

    return sorted({code for footprint in footprints(shapes) for code in boundaries.touching(footprint)})


def decimal(value: float) -> str:
    """Never in exponent form, which no dialect allows."""
    return f"{value:.7f}".rstrip("0").rstrip(".")


def write_points(points: tuple[Point, ...]) -> str:
    return " ".join(f"{decimal(lat)},{decimal(lon)}" for lon, lat in points)


def write_circle(shape: Shape, unit_m: float) -> str:
    """A circle, or a point as a circle of radius 0."""
    return f"{write_points(shape.points[:1])} {decimal((shape.radius_m or 0) / unit_m)}"
