"""What one typed row of each table says."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from shanhong.domain import regions
from shanhong.domain.findings import Finding, UnreadableError, error, note, quoted
from shanhong.domain.messages import OUTSIDE_REGION
from shanhong.domain.observations import Quantity
from shanhong.domain.records import Reading
from shanhong.domain.stations import FloodSeason, RiverLimits, Site, StationFile
from shanhong.formats.telemetry import tables

_DAY_ENDS = time(8)
# A flow can be negative, so no bound keeps these out.
_NO_READING = (-999, -9999, -99999)

Fact = Reading | StationFile


@dataclass(frozen=True, slots=True)
class StationRow:
    """A row whose station is known, with who sent it and when."""

    code: str
    scope: str
    received_at: datetime
    line: int
    cells: dict[str, Any]

    def reading(self, item: str, quantity: Quantity, value: float, minutes: int = 0) -> Reading | Finding:
        if value in _NO_READING:
            # A station with no flow meter may write this on every row; its levels are still needed.
            return error(
                "out-of-range",
                f"{item} {value:g} 是缺测标记，请留空",
                f"{value:g} marks a missing {quantity}; leave it empty",
                self.line,
            )
        at = self.cells["TM"].replace(microsecond=0)
        return Reading(
            self.scope, self.code, item, quantity.unit, minutes, at, float(value), self.received_at
        )

    def refusal(self, code: str, chinese: str, english: str) -> UnreadableError:
        return UnreadableError(error(code, chinese, english, self.line))


def _site(row: StationRow) -> list[Fact | Finding]:
    cells = row.cells
    region = cells["ADDVCD"] or row.scope
    if not regions.overlaps(row.scope, region):
        raise row.refusal(
            OUTSIDE_REGION,
            f"ADDVCD {region} 不在您的辖区 {row.scope} 之内",
            f"ADDVCD {region} is outside your region {row.scope}",
        )
    if (cells["LGTD"] is None) != (cells["LTTD"] is None):
        raise row.refusal("bad-position", "LGTD 和 LTTD 须同时填写", "give both LGTD and LTTD, or neither")
    located = bool(cells["LGTD"] or cells["LTTD"])  # 0, 0 is what databases hold for "not surveyed"
    site = Site(
        stated_at=row.received_at,
        region=region if regions.contains(row.scope, region) else row.scope,
        name=_one_line(cells["STNM"]),
        kind=(cells["STTP"] or "").upper(),
        river=_one_line(cells["RVNM"]),
        river_system=_one_line(cells["HNNM"]),
        basin=_one_line(cells["BSNM"]),
        address=_one_line(cells["STLC"]),
        lon=cells["LGTD"] if located else None,
        lat=cells["LTTD"] if located else None,
    )
    return [StationFile(row.code, row.scope, site=site)]


def _one_line(text: str | None) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text or "").split())


def _rain(row: StationRow) -> list[Fact | Finding]:
    found: list[Fact | Finding] = []
    if (daily := row.cells["DYP"]) is not None:
        if row.cells["TM"].time() == _DAY_ENDS:
            found.append(row.reading("降雨", Quantity.RAIN, daily, 24 * 60))
        else:
            remark = error if row.cells["DRP"] is None else note
            found.append(
                remark(
                    "daily-total",
                    "DYP 是 08:00 至 08:00 的日雨量，TM 不是 08:00 时不采用",
                    "DYP is the total from 08:00 to 08:00, and is left out where TM is not 08:00",
                    row.line,
                )
            )
    if (depth := row.cells["DRP"]) is not None:
        minutes = _minutes(row)
        found.append(row.reading("降雨", Quantity.RAIN, depth, minutes))
        if minutes == 50:
            found.append(
                note(
                    "interval",
                    "INTV 0.50 是 50 分钟；半小时请写 0.30",
                    "INTV 0.50 is 50 minutes; half an hour is 0.30",
                    row.line,
                )
            )
    return found


def _minutes(row: StationRow) -> int:
    interval = row.cells["INTV"]
    hours, minutes = divmod(round((interval or 0) * 100), 100)
    # The tolerance lets in 0.30000001, from a database column of single precision.
    if not (hours or minutes) or minutes >= 60 or abs(hours + minutes / 100 - interval) > 1e-4:
        shown = quoted("" if interval is None else f"{interval:g}")
        raise row.refusal(
            "bad-interval",
            f"INTV 的值 {shown} 不是时段长；请写成“小时.分钟”：0.05 为 5 分钟，0.30 为 30 分钟，1 为 1 小时",
            f"INTV is {shown}: DRP needs its period as hours.minutes, so 0.05, 0.30 or 1",
        )
    return hours * 60 + minutes


def _gauged(**items: tuple[str, Quantity]) -> Callable[[StationRow], list[Fact | Finding]]:
    return lambda row: [
        row.reading(*item, row.cells[column])
        for column, item in items.items()
        if row.cells[column] is not None
    ]


def _river_limits(row: StationRow) -> list[Fact | Finding]:
    # Station tables hold 0 where a limit was never set; taken as a limit it would always be passed.
    wrz, wrq, grz, grq = (row.cells[column] or None for column in ("WRZ", "WRQ", "GRZ", "GRQ"))
    for low, high, names in ((wrz, grz, ("WRZ", "GRZ")), (wrq, grq, ("WRQ", "GRQ"))):
        if low is not None and high is not None and low > high:
            raise row.refusal(
                "bad-limits",
                f"警戒值 {names[0]} {low:g} 高于保证值 {names[1]} {high:g}，请核对",
                f"{names[0]} {low:g} is above {names[1]} {high:g}; are the columns swapped?",
            )
    limits = RiverLimits(
        stated_at=row.received_at,
        warning_level=wrz,
        warning_flow=wrq,
        guaranteed_level=grz,
        guaranteed_flow=grq,
    )
    return [StationFile(row.code, row.scope, limits=limits)]


def _flood_limit(row: StationRow) -> list[Fact | Finding]:
    if not (level := row.cells["FSLTDZ"]):
        return []
    begins, ends = _month_day(row, "BGMD"), _month_day(row, "EDMD")
    season = FloodSeason(stated_at=row.received_at, begins=begins, ends=ends, level=level)
    return [StationFile(row.code, row.scope, seasons=(season,))]


def _month_day(row: StationRow, column: str) -> str:
    text = row.cells[column]
    match = re.fullmatch(r"(\d\d)(\d\d)", text) or re.fullmatch(r"(\d\d?)[-/月](\d\d?)日?", text)
    try:
        if match:
            return f"{date(2000, int(match[1]), int(match[2])):%m%d}"
    except ValueError:
        pass
    raise row.refusal(
        "bad-day",
        f"{column} 的值 {quoted(text)} 不是月日，请写成 0601",
        f"{column} is {quoted(text)}: write the month and day as 0601",
    )


_TREND = ("水势", Quantity.TREND)
READERS: dict[str, Callable[[StationRow], list[Fact | Finding]]] = {
    tables.STATIONS.id: _site,
    tables.RAIN.id: _rain,
    tables.RIVERS.id: _gauged(Z=("水位", Quantity.LEVEL), Q=("流量", Quantity.FLOW), WPTN=_TREND),
    tables.RESERVOIRS.id: _gauged(
        RZ=("库水位", Quantity.LEVEL),
        INQ=("入库流量", Quantity.INFLOW),
        W=("蓄水量", Quantity.STORAGE),
        OTQ=("出库流量", Quantity.OUTFLOW),
        RWPTN=_TREND,
    ),
    tables.RIVER_LIMITS.id: _river_limits,
    tables.FLOOD_LIMITS.id: _flood_limit,
}
