"""How values read on a page or in an export. An unknown value is a dash, never a zero."""

from datetime import datetime
from urllib.parse import quote

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import Kind, Level, State
from shanhong.services import place_names

UNKNOWN = "—"
KINDS = {Kind.FLASH_FLOOD: "山洪", Kind.WEATHER: "气象", Kind.EMERGENCY: "突发事件", Kind.HYDROLOGY: "水情"}
STATES = {
    State.ACTIVE: "生效中",
    State.CLOSED: "已解除",
    State.SUPERSEDED: "已被替代",
    State.EXPIRED: "已到期",
}


def time(moment: datetime | str | None, pattern: str = "%Y-%m-%d %H:%M") -> str:
    if not moment:
        return UNKNOWN
    return in_beijing(datetime.fromisoformat(moment) if isinstance(moment, str) else moment).strftime(pattern)


def number(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:,.3f}".rstrip("0").rstrip(".")


def place(code: str) -> str:
    return place_names.name(regions.normalise(code))


def station_path(station: str, county: str) -> str:
    return f"/console/water/stations/{quote(station, safe='')}?region={county}"


def full_place(code: str) -> str:
    code = regions.normalise(code)
    below_county = [own for own in regions.lineage(code) if own != regions.county_of(own)]
    return places.full_name(regions.county_of(code)) + place_names.joined(below_county)


FIGURES = {
    "work_groups": ("下派工作组", "个"),
    "work_group_members": ("工作组人员", "人"),
    "rescuers": ("投入人员", "人"),
    "to_evacuate": ("需转移", "人"),
    "evacuated": ("已转移", "人"),
    "trapped": ("受围困", "人"),
    "rescued": ("已解救", "人"),
    "dead": ("死亡", "人"),
    "missing": ("失踪", "人"),
    "houses_collapsed": ("倒塌房屋", "间"),
}

FILTERS = {
    "time": time,
    "short_time": lambda moment: time(moment, "%m-%d %H:%M"),
    "exact_time": lambda moment: time(moment, "%Y-%m-%d %H:%M:%S"),
    "time_input": lambda moment: time(moment, "%Y-%m-%dT%H:%M") if moment else "",
    "date": lambda moment: time(moment, "%Y-%m-%d"),
    "number": number,
    "short_code": lambda code: regions.prefix(code).ljust(6, "0"),
    "place": place,
    "full_place": full_place,
    "level_key": lambda level: Level(level).value,
    "level_name": lambda level: Level(level).chinese,
    "state_name": lambda state: STATES[State(state)],
    "kind_name": lambda kind: KINDS[Kind(kind)],
}
