"""Isohyets: gauge totals interpolated onto a grid and contoured as GeoJSON.

Flash-flood rain is local, so a gauge speaks only for its surroundings. The interpolation is
Shepard's with a radius (Franke and Little's weights): exact at a gauge, never outside the range
of the gauges nearby, and blank where none is within the radius.

This module loads numpy and contourpy: import it inside the function that needs it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import contourpy
import numpy as np
from numpy.typing import NDArray

_KM_PER_DEGREE = 111.2
_CELLS_PER_RADIUS = 12

_Floats = NDArray[np.float64]


class Surface:
    """The grid and weights for a set of gauges, shared by every frame of an animation."""

    def __init__(
        self, positions: Sequence[tuple[float, float]], radius_km: float, max_cells: int = 160_000
    ) -> None:
        """`positions` holds the longitude and latitude of one gauge or more."""
        lons, lats = np.array(positions, dtype=np.float64).T
        reach_y = radius_km / _KM_PER_DEGREE
        reach_x = reach_y / np.cos(np.radians(np.clip(lats, -80, 80)))
        west, east = (lons - reach_x).min(), (lons + reach_x).max()
        south, north = lats.min() - reach_y, lats.max() + reach_y
        step = max(reach_y / _CELLS_PER_RADIUS, math.sqrt((east - west) * (north - south) / max_cells))
        # On a very wide map a gauge must still reach the cells around it.
        stretch = max(1.0, float(step) / reach_y)
        reach_x, reach_y = reach_x * stretch, reach_y * stretch
        self.radius_km = round(radius_km * stretch, 1)
        self._x: _Floats = np.arange(west - step, east + 2 * step, step)
        self._y: _Floats = np.arange(south - step, north + 2 * step, step)
        self._patches = [
            self._patch(lon, lat, reach, reach_y) for lon, lat, reach in zip(lons, lats, reach_x, strict=True)
        ]

    def features(self, totals: Sequence[float | None], levels: Sequence[float]) -> list[dict[str, Any]]:
        """Bands from each level to the next and a line at each. A None total is left out."""
        contours = contourpy.contour_generator(
            self._x,
            self._y,
            self._grid(totals),
            fill_type=contourpy.FillType.OuterOffset,
            line_type=contourpy.LineType.Separate,
        )
        return [*_bands(contours, levels), *_lines(contours, levels)]

    def _patch(
        self, lon: float, lat: float, reach_x: float, reach_y: float
    ) -> tuple[tuple[slice, slice], _Floats]:
        columns = slice(*np.searchsorted(self._x, (lon - reach_x, lon + reach_x)))
        rows = slice(*np.searchsorted(self._y, (lat - reach_y, lat + reach_y)))
        distance = np.hypot(
            (self._x[columns] - lon)[np.newaxis, :] / reach_x,
            (self._y[rows] - lat)[:, np.newaxis] / reach_y,
        )
        if distance.size:
            # The nearest cell takes the gauge's own value, or the grid would shave off the peaks.
            distance.flat[distance.argmin()] = 0
        return (rows, columns), (np.maximum(1 - distance, 0) / (distance + 1e-6)) ** 2

    def _grid(self, totals: Sequence[float | None]) -> _Floats:
        weighted = np.zeros((len(self._y), len(self._x)))
        weights = np.zeros_like(weighted)
        for (cells, weight), total in zip(self._patches, totals, strict=True):
            if total is not None:
                weighted[cells] += weight * total
                weights[cells] += weight
        blank = np.full_like(weighted, np.nan)
        grid: _Floats = np.divide(weighted, weights, out=blank, where=weights > 0)
        return grid.round(3)


def _edge(level: float) -> float:
    # contourpy's bands exclude their lower level, but 50.0 mm is already 暴雨.
    return level - 0.0005


def _bands(contours: Any, levels: Sequence[float]) -> Iterator[dict[str, Any]]:
    for lower, upper in zip(levels, [*levels[1:], math.inf], strict=True):
        outlines, offsets = contours.filled(_edge(lower), _edge(upper))
        polygons = [
            [_coordinates(ring) for ring in np.split(points, starts[1:-1])]
            for points, starts in zip(outlines, offsets, strict=True)
        ]
        if polygons:
            to_mm = upper if math.isfinite(upper) else None
            yield _feature("MultiPolygon", polygons, kind="band", from_mm=lower, to_mm=to_mm)


def _lines(contours: Any, levels: Sequence[float]) -> Iterator[dict[str, Any]]:
    for level in levels:
        if lines := [_coordinates(line) for line in contours.lines(_edge(level))]:
            yield _feature("MultiLineString", lines, kind="line", mm=level)


def _coordinates(points: _Floats) -> Any:
    return np.round(points, 4).tolist()


def _feature(shape: str, coordinates: list[Any], **properties: object) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
