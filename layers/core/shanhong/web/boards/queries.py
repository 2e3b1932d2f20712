"""Warnings, station alarms, responses, evacuation and damage by region and period."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from shanhong.domain import totals
from shanhong.domain.records import (
    DAMAGE_FIGURES,
    EFFORT_FIGURES,
    RESPONSE_FIGURES,
    Damage,
    Feedback,
    level_of,
)
from shanhong.domain.warnings import HazardWarning, Level, State, Status, WarningFilter
from shanhong.services import listings, summaries
from shanhong.services.county import queries
from shanhong.services.county.queries import Query, every
from shanhong.web.boards.divisions import subdivision
from shanhong.web.boards.results import Cell, Column, Division, Link, Result, Sheet, Stat, Where, capped
from shanhong.web.shell import wording

_COLOURS = (Level.RED, Level.ORANGE, Level.YELLOW, Level.BLUE)
_PLACE = (Column("政区"), Column("政区代码", export_only=True))
_RESTATING = (
    "合计不是明细之和：同一政区时段重叠的报告只计最新一次，"
    "各级取本级数字与下级之和中较大的一个。“—”表示未报。"
)


def warnings(query: Query, wanted: WarningFilter, state: State | None, now: datetime) -> Result:
    in_force = listings.in_force(wanted, query.since, query.until)
    found = capped(
        each for each in in_force if each.status is Status.ACTUAL and state in (None, each.state(now))
    )
    found.sort(key=lambda each: each.starts_at, reverse=True)
    columns = (
        Column("等级"),
        Column("最高等级", export_only=True),
        Column("预警"),
        Column("类别", nowrap=True),
        *_PLACE,
        *map(Column, ("开始时间", "结束时间")),
        Column("状态", nowrap=True),
        Column("范围", nowrap=True),
        Column("内容", export_only=True),
    )
    rows = [
        (
            each.level,
            _peak(each),
            Link(each.headline, f"/console/warnings/{each.id}"),
            wording.KINDS[each.kind],
            *_place(query, each.extent),
            each.starts_at,
            None if each.state(now) is State.ACTIVE else each.ends_at,
            wording.STATES[each.state(now)],
            "公开" if each.public else "内部",
            each.description,
        )
        for each in found
    ]
    graded = [(each.regions, _peak(each)) for each in found]
    note = (
        "列出这段时间内生效过的预警，不含测试和演习；"
        "按曾达到的最高等级统计，涉及多个政区的预警在合计中只计一次。"
    )
    return _by_level(query, "预警", graded, Sheet("预警明细", columns, rows), note)


def station_alarms(query: Query) -> Result:
    found = capped(every(queries.alarms, query))
    columns = (
        Column("等级"),
        Column("超警指标", nowrap=True),
        Column("测站"),
        Column("名称"),
        *_PLACE,
        *map(Column, ("开始时间", "结束时间", "说明")),
    )
    rows = [
        (
            level_of(alarm.grade),
            alarm.grade,
            Link(alarm.station, wording.station_path(alarm.station, alarm.reporter)),
            alarm.name,
            *_place(query, alarm.reporter),
            alarm.starts_at,
            alarm.ends_at,
            alarm.description,
        )
        for alarm in (each.record for each in found)
    ]
    graded = [((each.record.reporter,), level_of(each.record.grade)) for each in found]
    return _by_level(
        query,
        "测站超警",
        graded,
        Sheet("测站超警明细", columns, rows),
        "按最近一次上报的时间查询。测站超警按县上报，不能按乡镇或村查询。",
    )


def responses(query: Query) -> Result:
    found = capped(every(queries.responses, query))
    columns = (
        Column("等级"),
        Column("响应", nowrap=True),
        *_PLACE,
        *map(Column, ("启动时间", "结束时间", "指挥", "措施")),
        Column("关联预警编号"),
        Column("备注", export_only=True),
    )
    rows = [
        (
            level_of(each.record.grade),
            each.record.grade,
            *_place(query, each.record.region),
            each.record.starts_at,
            each.record.ends_at,
            each.record.commander,
            "\n".join(f"{measure.department}：{measure.measure}" for measure in each.record.measures),
            [Link(link.rpartition("-")[2], f"/console/warnings/{link}") for link in each.links] or None,
            each.record.remark,
        )
        for each in found
    ]
    graded = [((each.record.region,), level_of(each.record.grade)) for each in found]
    return _by_level(query, "响应", graded, Sheet("响应明细", columns, rows), "按响应启动的时间查询。")


def evacuation(query: Query) -> Result:
    found = summaries.feedback(query.region, query.since, query.until)
    return _counts(query, "转移救援", (*EFFORT_FIGURES, *RESPONSE_FIGURES), found)


def damage(query: Query) -> Result:
    return _counts(query, "灾情", DAMAGE_FIGURES, summaries.damage(query.region, query.since, query.until))


def _peak(warning: HazardWarning) -> Level:
    return max((warning.level, *(step.level for step in warning.history)), key=lambda level: level.rank)


def _place(query: Query, code: str) -> tuple[Where, str]:
    return Where(query.region, code), code


def _division(code: str) -> tuple[Division, str]:
    return Division(wording.place(code), code), code


def _by_level(
    query: Query, name: str, graded: Sequence[tuple[Iterable[str], Level]], details: Sheet, note: str
) -> Result:
    overall = Counter(level for _, level in graded)
    levels = sorted({*_COLOURS, *overall}, key=lambda level: -level.rank)
    below: dict[str, Counter[Level]] = defaultdict(Counter)
    for codes, level in graded:
        inside = {child for code in codes if (child := subdivision(query.region, code))}
        for child in inside or {query.region}:
            below[child][level] += 1

    def cells(counts: Counter[Level]) -> list[Cell]:
        return [counts.total(), *(counts[level] for level in levels)]

    columns = [
        *_PLACE,
        *(Column(text, numeric=True) for text in ("合计", *(each.chinese for each in levels))),
    ]
    rows = [
        [*(("本级及以上", code) if code == query.region else _division(code)), *cells(counts)]
        for code, counts in sorted(below.items(), key=lambda pair: (-pair[1].total(), pair[0]))
    ]
    stats = [Stat(name, overall.total(), "次"), *(Stat(each.chinese, overall[each], "次") for each in levels)]
    return Result(stats, Sheet("分政区统计", columns, rows, ["合计", None, *cells(overall)]), details, note)


def _counts(query: Query, name: str, figures: Sequence[str], found: Sequence[Feedback | Damage]) -> Result:
    counted = totals.counted(found)
    own = totals.standing_figures(counted)
    reporting = (code for code, reported in own.items() if reported)
    children = sorted({child for code in reporting if (child := subdivision(query.region, code))})
    numbers = [Column(wording.FIGURES[figure][0], numeric=True) for figure in figures]

    def cells(code: str) -> list[int | None]:
        total = totals.total(code, own)
        return [total.get(figure) for figure in figures]

    overall = cells(query.region)
    named = zip((wording.FIGURES[figure] for figure in figures), overall, strict=True)
    stats = [Stat(label, value, unit) for (label, unit), value in named]
    by_division = [[*_division(child), *cells(child)] for child in children]
    columns = (
        *_PLACE,
        Column("统计开始"),
        Column("统计结束"),
        *numbers,
        Column("说明"),
        Column("计入", nowrap=True),
    )
    rows = [
        (
            *_place(query, row.region),
            row.starts_at,
            row.ends_at,
            *(row.figures.get(figure) for figure in figures),
            row.others if isinstance(row, Feedback) else row.description,
            "已被续报替代" if row.figures and not standing else "计入",
        )
        for row, standing in capped(sorted(counted, key=lambda pair: pair[0].ends_at, reverse=True))
    ]
    return Result(
        stats,
        Sheet("分政区统计", [*_PLACE, *numbers], by_division, ["合计", None, *overall]),
        Sheet(f"{name}明细", columns, rows),
        _RESTATING,
    )
