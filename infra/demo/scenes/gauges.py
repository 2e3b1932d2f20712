"""Invented gauges, rivers and reservoirs for the demo's counties, sent as a hydrology centre would."""

import json
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from infra.demo import cast
from infra.demo.stage import Demo
from shanhong import places
from shanhong.places import boundaries

ORDER = 15

_Row = dict[str, object]

_SPACING = 0.11  # degrees between gauges
_STORM_RADIUS = 0.24
_DRIFT_AN_HOUR = 0.04
_RIVERS = ("示例北河", "示例中河", "示例南河")
# Of the flood's height, for each hour before the present one, the latest last.
_FLOOD = (0.0,) * 16 + (0.02, 0.05, 0.12, 0.25, 0.46, 0.72, 0.91, 1.0)


@dataclass(frozen=True, slots=True)
class _Gauge:
    code: str
    name: str
    county: str
    lon: float
    lat: float
    kind: str = "PP"

    def registration(self) -> _Row:
        river = _RIVERS[(self.lat < 28.3) + (self.lat < 27.9)]
        place = {"LGTD": self.lon, "LTTD": self.lat, "ADDVCD": self.county}
        return {"STCD": self.code, "STNM": self.name, "RVNM": river, "STTP": self.kind, **place}


def play(demo: Demo) -> None:
    token = demo.key("agency", "43", "演示水文中心")
    hour = demo.now.replace(minute=0, second=0)

    def send(table: str, rows: list[_Row]) -> None:
        demo.submit(f"/v1/telemetry/{table}", json.dumps(rows, default=str).encode(), token)

    villages = [village for county in cast.COUNTIES for village in cast.villages(county)]
    # The counties report the storm at their villages themselves; the dry hours before it come from here.
    own = [_Gauge(v.station, f"{v.name}站", v.county, v.lon, v.lat) for v in villages]
    gauges = [gauge for county in cast.COUNTIES for gauge in _gauges(county)]
    rivers = [_beside(county, 81, "示例河口", "ZQ", 0.16) for county in cast.COUNTIES]
    reservoirs = [_beside(county, 91, "示例水库", "RR", -0.17) for county in cast.COUNTIES]
    send("ST_STBPRP_B", [gauge.registration() for gauge in (*own, *gauges, *rivers, *reservoirs)])
    demo.settle()
    send("ST_RVFCCH_B", [{"STCD": river.code, "WRZ": 96.5, "GRZ": 98.0} for river in rivers])
    send(
        "ST_RSVRFSR_B",
        [{"STCD": one.code, "FSLTDZ": 162, "BGMD": "0101", "EDMD": "1231"} for one in reservoirs],
    )
    # The last gauge stays silent, as one always does.
    send("ST_PPTN_R", [row for gauge in gauges[:-1] for row in _rain(gauge, hour)])
    dry = [hour - timedelta(hours=back) for back in range(len(cast.STORM), 24)]
    send("ST_PPTN_R", [{"STCD": gauge.code, "TM": end, "DRP": 0, "INTV": 1} for gauge in own for end in dry])
    send("ST_RIVER_R", [_river(river.code, *step) for river in rivers for step in _flood(river, hour)])
    send("ST_RSVR_R", [_reservoir(one.code, *step) for one in reservoirs for step in _flood(one, hour)])
    for county in cast.COUNTIES:
        demo.call("POST", "/v1/heartbeat", demo.county_key(county), params={"software": "演示平台"})
    demo.say("\nThe demo back-dates its messages, so 平台运行 shows its senders as late.")


def _prefix(county: str) -> str:
    return cast.villages(county)[0].station[:6]


def _centre(county: str) -> tuple[float, float]:
    return places.centre(county) or (0.0, 0.0)


def _beside(county: str, number: int, name: str, kind: str, east: float) -> _Gauge:
    lon, lat = _centre(county)
    return _Gauge(f"{_prefix(county)}{number}", name, county, round(lon + east, 4), lat, kind)


def _gauges(county: str) -> list[_Gauge]:
    """A rough grid inside the county's boundary."""
    chance, (lon, lat) = random.Random(county), _centre(county)
    spots = [
        (
            round(lon + (x + chance.uniform(-0.3, 0.3)) * _SPACING, 4),
            round(lat + (y + chance.uniform(-0.3, 0.3)) * _SPACING, 4),
        )
        for y in range(4, -5, -1)
        for x in range(-6, 7)
        if abs(x) + abs(y) > 1
    ]
    inside = [spot for spot in spots if (boundaries.locate(*spot) or "").startswith(county)]
    return [
        _Gauge(f"{_prefix(county)}{n + 10}", f"示例{n}号站", county, *spot)
        for n, spot in enumerate(inside[:60], 1)
    ]


def _rain(gauge: _Gauge, hour: datetime) -> Iterator[_Row]:
    """A cell of rain drifts in from the west and peaks over each county's villages."""
    shares = (0.0,) * (24 - len(cast.STORM)) + cast.STORM
    peak = shares.index(max(shares))
    for index, share in enumerate(shares):
        lon = gauge.lon - 0.06 + (peak - index) * _DRIFT_AN_HOUR
        strength = max(
            worst * 0.8 * math.exp(-((math.dist((lon, gauge.lat), _centre(county)) / _STORM_RADIUS) ** 2))
            for county, worst in cast.COUNTIES.items()
        )
        end = hour - timedelta(hours=len(shares) - 1 - index)
        yield {"STCD": gauge.code, "TM": end, "DRP": round(share * (strength + 2) * 2) / 2, "INTV": 1}


def _flood(gauge: _Gauge, hour: datetime) -> Iterator[tuple[datetime, float]]:
    size = cast.COUNTIES[gauge.county] / max(cast.COUNTIES.values())
    for back, share in enumerate(reversed(_FLOOD)):
        yield hour - timedelta(hours=back), share * size


def _river(code: str, at: datetime, flood: float) -> _Row:
    return {"STCD": code, "TM": at, "Z": round(92.4 + 5.9 * flood, 2), "Q": round(45 + 1650 * flood**1.6)}


def _reservoir(code: str, at: datetime, flood: float) -> _Row:
    flows = {"INQ": round(6 + 310 * flood), "OTQ": round(6 + 170 * flood**2)}
    return {
        "STCD": code,
        "TM": at,
        "RZ": round(160.2 + 2.4 * flood, 2),
        "W": round(18 + 3.1 * flood, 2),
        **flows,
    }
