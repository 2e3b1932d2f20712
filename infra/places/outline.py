"""A division as a source of boundaries describes it."""

from dataclasses import dataclass

from shapely import contains_xy
from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True)
class Outline:
    code: str
    name: str
    shape: BaseGeometry
    label_point: tuple[float, float] | None = None

    @property
    def centre(self) -> tuple[float, float]:
        """A point inside the division: a feed reader puts its marker there."""
        if self.label_point and contains_xy(self.shape, *self.label_point):
            return self.label_point
        parts = getattr(self.shape, "geoms", [self.shape])
        inside = max(parts, key=lambda part: part.area).representative_point()
        return round(inside.x, 4), round(inside.y, 4)
