"""One warning's story as a single line of events."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from shanhong.domain.acknowledgements import Acknowledgement
from shanhong.domain.basedata.assets import Asset
from shanhong.domain.records import Damage, Feedback, Stage, level_of
from shanhong.domain.warnings import HazardWarning, Level, State, Step
from shanhong.services.county.queries import Listed, Story
from shanhong.services.water.story import StationStory
from shanhong.web.shell import wording


@dataclass(frozen=True, slots=True)
class Event:
    at: datetime
    kind: str
    title: str
    lines: Sequence[str] = ()
    level: Level | None = None
    figures: Sequence[tuple[str, int, str]] = ()
    restated: bool = False
    media: Asset | None = None
    path: str = ""


def events(
    warning: HazardWarning,
    story: Story,
    stations: Sequence[StationStory],
    answers: Iterable[Acknowledgement],
    media: Iterable[Asset],
    now: datetime,
) -> list[Event]:
    """Oldest first; at one instant, cause before effect."""
    names = {each.station.code: each.station.name for each in stations}
    found = [
        *_crossings(stations),
        *_station_alarms(story, names),
        *_steps(warning.history),
        *_texts(story),
        *map(_acknowledgement, answers),
        *_responses(story),
        # One response may answer several villages' warnings; this page is about one of them.
        *(_count(each) for each in story.feedback if warning.concerns(each.record.region)),
        *map(_count, story.damage),
        *(
            Event(each.at, "现场", each.title or each.filename, [each.description], media=each)
            for each in media
        ),
        *_ending(warning, now),
    ]
    return sorted(found, key=lambda event: event.at)


def _crossings(stations: Iterable[StationStory]) -> Iterator[Event]:
    """One event for a station and time: a single reading often passes several thresholds."""
    for story in stations:
        passed: dict[datetime, list[str]] = defaultdict(list)
        distinct = {
            (run.at, run.threshold.measure, run.threshold.value): run for run in reversed(story.crossings)
        }
        for run in sorted(distinct.values(), key=lambda run: run.threshold.minutes):
            rule, unit = run.threshold, run.threshold.quantity.unit
            value, limit = wording.number(run.value), wording.number(rule.value)
            passed[run.at].append(f"{rule.measure} {value} {unit}，{rule.grade}指标为 {limit} {unit}")
        for at, lines in passed.items():
            yield Event(at, "雨水情", f"{story.station.name} 达到预警指标", lines)


def _station_alarms(story: Story, names: dict[str, str]) -> Iterator[Event]:
    for listed in story.alarms:
        name, grade = names.get(listed.record.station, listed.record.station), None
        for alarm in listed.history:
            if alarm.grade != grade:
                at = alarm.reported_at if grade else alarm.starts_at
                yield Event(at, "测站", f"{name} 超{alarm.grade}", [alarm.description], level_of(alarm.grade))
            grade = alarm.grade
        if listed.record.ends_at:
            yield Event(listed.record.ends_at, "测站", f"{name} 超警结束")


def _steps(history: Sequence[Step]) -> Iterator[Event]:
    """Each says only what is new since the one before."""
    for before, step in zip((None, *history), history, strict=False):
        stage = (
            step.stage if step.stage in tuple(Stage) and (not before or before.stage != step.stage) else ""
        )
        made_public = "向公众发布" if step.public and not (before and before.public) else ""
        words = step.description if not before or step.description != before.description else ""
        lines = ["，".join(filter(None, (stage, made_public))), words, step.details.get("remark", "")]
        yield Event(step.at, "预警", _change(before, step), lines, None if step.closed else step.level)


def _change(before: Step | None, step: Step) -> str:
    grade = step.grade or step.level.chinese
    if step.closed:
        return "预警解除"
    if before is None:
        return f"发布{grade}预警"
    if step.level is before.level:
        return "预警更新"
    return f"{'升级' if step.level.rank > before.level.rank else '降级'}为{grade}"


def _texts(story: Story) -> Iterator[Event]:
    for text in (listed.record for listed in story.texts):
        how = " · ".join(filter(None, (text.sender, text.medium, text.audience)))
        yield Event(text.sent_at or text.reported_at, "消息", how or "预警消息", [text.content])


def _acknowledgement(answer: Acknowledgement) -> Event:
    return Event(
        answer.at, "值班", f"{wording.place(answer.region)} {answer.name} 确认{answer.level.chinese}报警"
    )


def _responses(story: Story) -> Iterator[Event]:
    for listed in story.responses:
        place, grade = wording.place(listed.record.region), None
        told: set[str] = set()
        for response in listed.history:
            said = [f"指挥：{response.commander}" if response.commander else ""]
            said += [*(f"{each.department}：{each.measure}" for each in response.measures), response.remark]
            news = [line for line in said if line and line not in told]
            if grade is None:
                yield Event(response.starts_at, "响应", f"{place} 启动{response.grade}响应", news)
            elif news or response.grade != grade:
                yield Event(response.reported_at, "响应", f"{place} {response.grade}响应续报", news)
            grade = response.grade
            told.update(news)
        if listed.record.ends_at:
            yield Event(listed.record.ends_at, "响应", f"{place} 响应结束")


def _count(listed: Listed[Feedback] | Listed[Damage]) -> Event:
    row = listed.record
    kind, words = (
        ("转移", [row.others]) if isinstance(row, Feedback) else ("灾情", [row.description, row.remark])
    )
    start, end = (wording.time(moment, "%m-%d %H:%M") for moment in (row.starts_at, row.ends_at))
    title = f"{wording.place(row.region)}（{start} 至 {end}）"
    figures = [
        (label, row.figures[name], unit)
        for name, (label, unit) in wording.FIGURES.items()
        if name in row.figures
    ]
    return Event(
        row.counted_at or row.reported_at, kind, title, words, figures=figures, restated=listed.restated
    )


def _ending(warning: HazardWarning, now: datetime) -> Iterator[Event]:
    state = warning.state(now)
    if state is State.SUPERSEDED:
        yield Event(
            warning.ends_at, "预警", "被新的预警替代", path=f"/console/warnings/{warning.superseded_by}"
        )
    elif state is State.EXPIRED:
        yield Event(warning.ends_at, "预警", "预警到期", ["发布单位没有报告解除，到期不代表危险已经过去。"])
