"""The first draft of a flash report. A figure that nobody reported is said to be so, never given as 0."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.bulletins import Section, Table
from shanhong.domain.records import DAMAGE_FIGURES, EFFORT_FIGURES, RESPONSE_FIGURES
from shanhong.domain.stations import Station
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import HazardWarning, Level, State
from shanhong.formats.feeds.entry import KIND_NAMES
from shanhong.formats.text import printable
from shanhong.services import place_names
from shanhong.services.bulletins.facts import Facts

_MOST_ROWS, _LONGEST_CELL = 20, 60
_UNKNOWN = "—"
_FIGURES = {
    "work_groups": ("下派工作组", "个"),
    "work_group_members": ("工作组人员", "人"),
    "rescuers": ("投入抢险人员", "人"),
    "to_evacuate": ("需转移", "人"),
    "evacuated": ("已转移", "人"),
    "trapped": ("洪水围困", "人"),
    "rescued": ("已解救", "人"),
    "dead": ("死亡", "人"),
    "missing": ("失踪", "人"),
    "houses_collapsed": ("倒塌房屋", "间"),
}
_STATES = {
    State.ACTIVE: "生效中",
    State.CLOSED: "已解除",
    State.SUPERSEDED: "已被替代",
    State.EXPIRED: "已到期",
}
_WATER_STATES = {
    "above_guaranteed": "超保证",
    "above_warning": "超警戒",
    "above_limit": "超汛限",
    "normal": "正常",
}


def sections(facts: Facts) -> tuple[Section, ...]:
    return (
        _water(facts),
        _warnings(facts),
        _response(facts),
        _damage(facts),
        Section("next", "五、下一步工作", ""),
    )


def place(code: str, within: str = regions.NATION) -> str:
    """A division's name from below `within` down, such as 安化县东坪镇 in a city's report."""
    real = places.lineage(code)
    line = [each for each in regions.lineage(code) if each in real or regions.is_county_or_below(each)]
    below = [each for each in line if not regions.contains(each, within)]
    return printable(place_names.joined(below) or place_names.name(code))


def levels(facts: Facts) -> dict[str, Level]:
    """The highest level in each county, or in each larger division that was warned as a whole."""
    highest: dict[str, Level] = {}
    for warning in facts.warnings:
        for code in _inside(warning, facts.region):
            highest.setdefault(regions.county_of(code), warning.level)
    return highest


def rainfall(facts: Facts) -> tuple[tuple[str, float], ...]:
    ranks = (rank for rank in facts.water.wettest if rank.total_mm)
    return tuple((_station(rank.station, facts.region), rank.total_mm) for rank in ranks)


def _station(station: Station, region: str) -> str:
    """With its county, where the report covers several: stations' names repeat."""
    county = None if regions.is_county_or_below(region) else places.name(regions.county_of(station.region))
    return _cell(f"{county or ''}{station.name or station.code}")


def _area(warning: HazardWarning, region: str) -> str:
    """Down to the county in a larger region's report; the headline names the village."""
    codes = _inside(warning, region)
    if not regions.is_county_or_below(region):
        codes = list(dict.fromkeys(map(regions.county_of, codes)))
    return "、".join(place(code, region) for code in codes[:_MOST_ROWS])


def _inside(warning: HazardWarning, region: str) -> list[str]:
    """The parts of the region that a warning names; the region itself if the warning covers it."""
    named = (code for code in warning.regions if regions.overlaps(code, region))
    return list(dict.fromkeys(code if regions.contains(region, code) else region for code in named))


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return f"{in_beijing(value):%m-%d %H:%M}"
    text = " ".join(printable("" if value is None else str(value)).split()) or _UNKNOWN
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 1]}…"


def _decimal(value: float | None, digits: int) -> str | None:
    return None if value is None else f"{value:.{digits}f}"


def _caption(caption: str, total: int) -> str:
    return f"{caption}（共{total}项，列前{_MOST_ROWS}项）" if total > _MOST_ROWS else caption


def _table(caption: str, columns: Mapping[str, int], rows: Sequence[Iterable[object]]) -> tuple[Table, ...]:
    """One table, or none if there are no rows."""
    cells = tuple(tuple(map(_cell, row)) for row in rows)
    return (Table(caption, tuple(columns), tuple(columns.values()), cells),) if rows else ()


def _water(facts: Facts) -> Section:
    water = facts.water
    rain = [
        (
            rank.station.name or rank.station.code,
            place(rank.station.region, facts.region),
            _decimal(rank.total_mm, 1),
            *(_decimal(rank.max_mm.get(window), 1) for window in ("1h", "3h", "24h")),
        )
        for rank in water.wettest
    ]
    limits = [(river, river.warning_level) for river in water.rivers] + [
        (reservoir, reservoir.flood_limit) for reservoir in water.reservoirs
    ]
    gauged = [
        (
            _station(state.station, facts.region),
            _decimal(state.peak.value if state.peak else None, 2),
            state.peak.at if state.peak else None,
            _decimal(limit, 2),
            _WATER_STATES.get(state.peak_status),
            _decimal(state.level, 2),
        )
        for state, limit in sorted(limits, key=lambda pair: not pair[0].peak_status.startswith("above"))
    ]
    rain_columns = {"测站": 5, "所在地": 6, "累计": 3, "最大1小时": 4, "最大3小时": 4, "最大24小时": 4}
    level_columns = {"测站": 6, "最高水位": 3, "出现时间": 4, "警戒或汛限": 3, "最高时": 3, "最新水位": 3}
    tables = _table("雨量最大的测站（毫米）", rain_columns, rain)
    tables += _table(_caption("河道和水库水位（米）", len(gauged)), level_columns, gauged[:_MOST_ROWS])
    return Section("water", "一、雨水情", printable(water.paragraph), tables)


def _warnings(facts: Facts) -> Section:
    warnings = facts.warnings
    by_level = Counter(warning.level for warning in warnings)
    by_kind = Counter(warning.kind for warning in warnings)
    text = "统计时段内没有预警。"
    if warnings:
        kinds = "、".join(
            f"{name}预警{by_kind[kind]}条" for kind, name in KIND_NAMES.items() if by_kind[kind]
        )
        text = f"统计时段内共有预警{len(warnings)}条（{kinds}），按最高级别计，{_by_level(by_level)}。"
    if internal := sum(not warning.public for warning in warnings):
        text += f"其中{internal}条未对外发布。"
    if facts.summary.active:
        text += f"截至成稿时，正在生效的预警{facts.summary.active}条：{_by_level(facts.summary.by_level)}。"
    else:
        text += "截至成稿时，没有正在生效的预警。"
    rows = [
        (
            warning.level.chinese,
            warning.headline,
            _area(warning, facts.region),
            warning.starts_at,
            _STATES[warning.state(facts.now)],
        )
        for warning in warnings[:_MOST_ROWS]
    ]
    columns = {"最高级别": 3, "预警": 9, "区域": 5, "开始时间": 4, "现状": 3}
    tables = _warnings_by_place(facts, list(by_level)) + _table(
        _caption("预警一览", len(warnings)), columns, rows
    )
    return Section("warnings", "二、预警情况", text, tables)


def _by_level(counts: Mapping[Level, int]) -> str:
    return "、".join(f"{level.chinese}{counts[level]}条" for level in reversed(Level) if counts.get(level))


def _warnings_by_place(facts: Facts, shown: Sequence[Level]) -> tuple[Table, ...]:
    counts: dict[str, Counter[Level]] = {}
    for warning in facts.warnings:
        below = {regions.child_towards(facts.region, code) for code in _inside(warning, facts.region)}
        for code in below:
            counts.setdefault(code or facts.region, Counter())[warning.level] += 1
    rows = [
        (
            "全境" if code == facts.region else place_names.name(code),
            *(n[level] for level in shown),
            n.total(),
        )
        for code, n in sorted(counts.items())
    ]
    columns = {"地区": 5, **{level.chinese: 2 for level in shown}, "小计": 2}
    return _table("各地预警条数（跨地区的预警在各地分别计入）", columns, rows) if len(rows) > 1 else ()


def _response(facts: Facts) -> Section:
    grades = Counter(_cell(response.grade) for response in facts.responses).most_common(_MOST_ROWS)
    text = "统计时段内未接到启动应急响应的报告。"
    if grades:
        text = f"各地启动应急响应{len(facts.responses)}次（{'、'.join(f'{g}{n}次' for g, n in grades)}）。"
    text += _stated(facts.summary.figures, EFFORT_FIGURES, "") + _stated(
        facts.summary.figures, RESPONSE_FIGURES, "未接到人员转移情况的报告。"
    )
    rows = [
        (place(r.region, facts.region), r.grade, r.starts_at, r.ends_at) for r in facts.responses[:_MOST_ROWS]
    ]
    started = _table(
        _caption("应急响应", len(facts.responses)), {"地区": 6, "级别": 3, "启动时间": 3, "结束时间": 3}, rows
    )
    return Section("response", "三、响应情况", text, started + _figures(facts, "人员转移", RESPONSE_FIGURES))


def _damage(facts: Facts) -> Section:
    text = _stated(facts.summary.figures, DAMAGE_FIGURES, "")
    text = f"据各地初步上报，{text}" if text else "统计时段内未接到灾情报告。"
    return Section("damage", "四、灾害情况", text, _figures(facts, "灾情统计", DAMAGE_FIGURES))


def _stated(figures: Mapping[str, int], names: Sequence[str], otherwise: str) -> str:
    known = [f"{_FIGURES[name][0]}{figures[name]}{_FIGURES[name][1]}" for name in names if name in figures]
    unknown = [_FIGURES[name][0] for name in names if name not in figures]
    if not known:
        return otherwise
    return "，".join(known) + (f"；{'、'.join(unknown)}数尚未上报。" if unknown else "。")


def _figures(facts: Facts, caption: str, names: Sequence[str]) -> tuple[Table, ...]:
    labelled = [(place_names.name(child.region), child) for child in facts.summary.children]
    rows = [
        (label, *(summary.figures.get(name) for name in names))
        for label, summary in (*labelled, ("合计", facts.summary))
        if any(name in summary.figures for name in names)
    ]
    columns = {"地区": 4, **{"{}（{}）".format(*_FIGURES[name]): 3 for name in names}}
    return _table(f"{caption}（合计取本级上报数与下级之和中的较大者；{_UNKNOWN} 为未上报）", columns, rows)
