"""Computed pictures that stand in for radar, a satellite and a camera. Each is stamped DEMO."""

import io
from typing import Any

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from infra.demo import cast

BBOX = (109.4, 26.9, 113.0, 29.5)

_SIZE = (540, 390)
# Greens to violet, well clear of the four warning colours.
_SHADES = ("#00000000", "#bee4c8aa", "#74c496dc", "#2c9678ff", "#126464ff", "#783c96ff")
_ECHO = np.array([ImageColor.getrgb(shade) for shade in _SHADES], dtype=np.uint8)


def _storm(hours_ago: float, spread: float) -> Any:
    """Cells that cross the demo's counties from the south-west, strongest about an hour ago."""
    west, south, east, north = BBOX
    lon, lat = np.meshgrid(np.linspace(west, east, _SIZE[0]), np.linspace(north, south, _SIZE[1]))
    lon, lat = lon + 0.16 * (hours_ago - 1), lat + 0.07 * (hours_ago - 1)
    field = np.zeros_like(lon)
    for county, mm in cast.COUNTIES.items():
        village = cast.villages(county)[0]
        x, y = lon - village.lon, lat - village.lat
        field += mm / 84 * np.exp(-((x + y) ** 2 / 0.2 + (y - 0.5 * x) ** 2 / 0.04) / spread)
    noise = np.random.default_rng(7).integers(120, 256, (26, 36), dtype=np.uint8)
    grain = np.asarray(Image.fromarray(noise).resize(_SIZE, Image.Resampling.BICUBIC)) / 200
    return field * grain * np.exp(-((hours_ago - 1) ** 2) / 8)


def _stamped(image: Image.Image, kind: str = "PNG") -> bytes:
    ImageDraw.Draw(image).text((10, image.height - 26), "DEMO - NOT OBSERVED", fill="#555", font_size=14)
    image.save(out := io.BytesIO(), kind)
    return out.getvalue()


def radar(hours_ago: float) -> bytes:
    return _stamped(Image.fromarray(_ECHO[np.digitize(_storm(hours_ago, 1), (0.06, 0.18, 0.38, 0.62, 0.9))]))


def clouds(hours_ago: float) -> bytes:
    cover = (np.clip(_storm(hours_ago, 3), 0, 1) * 230).astype(np.uint8)
    return _stamped(
        Image.fromarray(np.dstack([np.full_like(cover, tone) for tone in (96, 104, 118)] + [cover]))
    )


def flooded_valley() -> bytes:
    image = Image.new("RGB", (720, 480), "#c5cbd1")
    pen = ImageDraw.Draw(image)
    pen.polygon([(0, 210), (140, 90), (290, 190), (470, 70), (720, 220), (720, 480), (0, 480)], "#7f918c")
    pen.polygon([(0, 270), (200, 200), (420, 260), (620, 190), (720, 230), (720, 480), (0, 480)], "#5d736a")
    for left, top in ((110, 280), (300, 292), (500, 276)):
        pen.rectangle((left, top, left + 100, top + 70), "#e4e1da")
        pen.rectangle((left + 38, top + 18, left + 62, top + 70), "#6b6259")
        pen.polygon([(left - 12, top), (left + 50, top - 40), (left + 112, top)], "#454b52")
    pen.polygon([*((x, 334 + 5 * np.sin(x / 22)) for x in range(0, 721, 8)), (720, 480), (0, 480)], "#ab9c86")
    return _stamped(image, "JPEG")
