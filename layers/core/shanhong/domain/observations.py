"""What a station measured, once corrections are applied and items and units are understood."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple
from unicodedata import normalize

from shanhong.domain.rainfall import RainSeries
from shanhong.domain.records import Reading


class Quantity(StrEnum):
    RAIN = "rain"
    LEVEL = "level"
    FLOW = "flow"
    INFLOW = "inflow"
    OUTFLOW = "outflow"
    STORAGE = "storage"
    TREND = "trend"

    @property
    def chinese(self) -> str:
        return _SPELLINGS[self][0][0]

    @property
    def unit(self) -> str:
        return next(iter(_SPELLINGS[self][1]))


_FLOWS = {"m³/s": 1.0, "m^3/s": 1, "立方米/秒": 1, "立方米每秒": 1, "l/s": 0.001}
# The names of each quantity, and its units as multiples of the first.
_SPELLINGS: dict[Quantity, tuple[tuple[str, ...], dict[str, float]]] = {
    Quantity.RAIN: (
        ("降雨", "雨量", "降雨量", "降水", "降水量", "时段雨量", "时段降雨量", "时段降水量", "R", "P", "DRP"),
        {"mm": 1, "毫米": 1, "cm": 10, "厘米": 10},
    ),
    Quantity.LEVEL: (
        ("水位", "河道水位", "库水位", "水库水位", "Z", "RZ"),
        {"m": 1, "米": 1, "cm": 0.01, "厘米": 0.01, "mm": 0.001, "毫米": 0.001},
    ),
    Quantity.FLOW: (("流量", "Q"), _FLOWS),
    Quantity.INFLOW: (("入库流量", "INQ"), _FLOWS),
    Quantity.OUTFLOW: (("出库流量", "下泄流量", "OTQ"), _FLOWS),
    Quantity.STORAGE: (("蓄水量", "W"), {"10⁶m³": 1, "百万立方米": 1, "万m³": 0.01, "万立方米": 0.01}),
    Quantity.TREND: (("水势", "WPTN"), {"": 1}),
}


Row = tuple[str, str, str, int, datetime, float, datetime]
"""A `Reading` without its region: station, item, unit, minutes, at, value, reported at."""


class Point(NamedTuple):
    at: datetime
    value: float


def _folded(text: str) -> str:
    return "".join(normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=1024)
def understand(item: str, unit: str) -> tuple[Quantity, float] | None:
    """The quantity that an item names and the factor to its usual unit. None if either is unknown."""
    for quantity, (names, units) in _SPELLINGS.items():
        if _folded(item) in map(_folded, names):
            factors = {"": 1.0} | {_folded(name): factor for name, factor in units.items()}
            factor = factors.get(_folded(unit))
            return None if factor is None else (quantity, factor)
    return None


def row_of(one: Reading) -> Row:
    return one.station, one.item, one.unit, one.minutes, one.at, one.value, one.reported_at


@lru_cache(maxsize=1024)
def _subject(item: str, unit: str, minutes: int) -> tuple[str, int]:
    """What a reading speaks of, however it is spelt. A level has no period, whatever its DT says."""
    if (known := understand(item, unit)) is None:
        return f"{item} {unit}", minutes
    return known[0].value, minutes if known[0] is Quantity.RAIN else 0


def _precedence(row: Row) -> tuple[datetime, float, str, str]:
    return row[6], row[5], row[1], row[2]


class Observations:
    """One station's readings. Of two for the same item and period, the later report stands.

    A province's day is tens of thousands of readings, so they stay plain rows until they are asked for.
    """

    def __init__(
        self, readings: Iterable[Reading] = (), *, rows: Iterable[tuple[str, list[Row]]] = ()
    ) -> None:
        """`rows` are further readings, under the region of their sender."""
        standing: dict[tuple[datetime, tuple[str, int]], tuple[str, Row]] = {}
        for region, some in (*((one.region, [row_of(one)]) for one in readings), *rows):
            for row in some:
                key = row[4], _subject(row[1], row[2], row[3])
                if (rival := standing.get(key)) is None or _precedence(row) >= _precedence(rival[1]):
                    standing[key] = region, row
        self._rows = [standing[key] for key in sorted(standing)]
        self._values: defaultdict[Quantity, list[tuple[datetime, int, float]]] = defaultdict(list)
        for _, (_, item, unit, minutes, at, value, _) in self._rows:
            if known := understand(item, unit):
                self._values[known[0]].append((at, minutes, value * known[1]))

    def __len__(self) -> int:
        return len(self._rows)

    @cached_property
    def readings(self) -> list[Reading]:
        return [Reading(region, *row) for region, row in self._rows]

    @cached_property
    def rain(self) -> RainSeries:
        return RainSeries(self._values[Quantity.RAIN])

    def has(self, *quantities: Quantity) -> bool:
        return any(self._values[quantity] for quantity in quantities)

    def points(self, quantity: Quantity) -> list[Point]:
        return [Point(at, round(value, 6)) for at, _, value in self._values[quantity]]
