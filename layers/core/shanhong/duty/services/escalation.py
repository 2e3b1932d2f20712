"""Calling people when a red warning goes unanswered."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.acknowledgements import Call as Alarm
from shanhong.domain.warnings import HazardWarning, Level, WarningFilter
from shanhong.duty.domain.escalation import Call, Escalation, Stage, next_stage, whom
from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.offices import Notice, Office
from shanhong.duty.domain.texts import Text
from shanhong.duty.services import roster, texts, watch
from shanhong.duty.store.collections import ESCALATIONS, NOTICES, TEXTS
from shanhong.services import audit
from shanhong.store.collection import Key

_MOST_REMEMBERED = 200_000

# Escalations that have reached the leader never change again, and late in a storm they are nearly all.
_ended: set[Key] = set()


@dataclass(frozen=True)
class Alarmed:
    """An office, and by episode the red warnings that it may yet be called about."""

    office: Office
    warnings: Mapping[str, HazardWarning]


@dataclass(frozen=True)
class Due:
    """One call a stage however many warnings: a storm must not bury the phone in messages."""

    alarmed: Alarmed
    stage: Stage
    since: datetime
    escalations: Sequence[Escalation]


def calls_about(office: str, warning: HazardWarning) -> list[tuple[Call, Text | None]]:
    escalation = ESCALATIONS.get(Key(office, _episode(warning)))
    return [(each, TEXTS.get(Key(office, each.text_id))) for each in (escalation.calls if escalation else ())]


def unanswered(offices: Sequence[Office], region: str, now: datetime) -> list[Alarmed]:
    """Those of the offices, all inside `region`, that may yet be called about a red warning."""
    if len(_ended) > _MOST_REMEMBERED:
        _ended.clear()
    enrolled = {office.region for office in offices}
    inside: dict[str, set[str]] = defaultdict(set)
    for code in enrolled:
        for above in regions.lineage(code):
            inside[above].add(code)
    waiting: dict[str, dict[str, HazardWarning]] = defaultdict(dict)
    for each in watch.active(WarningFilter(region, min_level=Level.RED), now):
        concerned, episode = {regions.NATION}, _episode(each.warning)
        for code in each.warning.regions:
            concerned.update(regions.lineage(code), inside.get(code, ()))
        for code in (concerned & enrolled) - {answer.region for answer in each.answers}:
            if Key(code, episode) not in _ended:
                waiting[code][episode] = each.warning
    return [Alarmed(office, waiting[office.region]) for office in offices if office.region in waiting]


def review(alarmed: Sequence[Alarmed], now: datetime) -> list[Due]:
    """Start the clock on warnings seen for the first time, and say which calls are due."""
    keys = [Key(each.office.region, episode) for each in alarmed for episode in each.warnings]
    known = ESCALATIONS.get_many(keys)
    fresh = {key: Escalation(key.partition, key.sort, now) for key in keys if key not in known}
    ESCALATIONS.put_many(fresh.values())
    known |= fresh
    return [due for each in alarmed for due in _due(each, known, now)]


def call(due: Due, now: datetime) -> None:
    office, episodes = due.alarmed.office, [each.episode for each in due.escalations]
    names = whom(due.stage, roster.on_duty(office, now))
    made = Call(due.stage, now, names, digest(due.stage, *sorted(episodes)))
    first, several = due.alarmed.warnings[episodes[0]], len(episodes) > 1
    what = f"{places.name(first.home) or ''} {first.headline[:120]}".strip()
    what += f" 等 {len(episodes)} 条" if several else ""
    said = f"{first.level.chinese}预警{'已通知值班员，仍' if due.stage == 'leader' else ''}无人确认：{what}"
    link = "/m/warnings" if several else f"/m/warnings/{first.id}"
    NOTICES.put(Notice(office.region, made.text_id, now, said, link, names))
    outcome = "没有排班，无人可通知"
    if names:
        text = texts.send_once(
            office.region, made.text_id, f"{said}。请立即登录移动值班平台确认。", names, now
        )
        outcome = f"{'、'.join(names)}：短信{texts.deliver(text, now).summary}"
    audit.record("系统", "红色预警逐级通知", office.region, now, target=what, detail=outcome)
    ESCALATIONS.put_many(replace(each, calls=(*each.calls, made)) for each in due.escalations)


def _due(alarmed: Alarmed, known: Mapping[Key, Escalation], now: datetime) -> list[Due]:
    by_stage: dict[Stage, list[tuple[datetime, Escalation]]] = defaultdict(list)
    for episode in alarmed.warnings:
        key = Key(alarmed.office.region, episode)
        if (step := next_stage(known[key], alarmed.office)) is None:
            _ended.add(key)
        elif step.at <= now:
            by_stage[step.stage].append((step.at, known[key]))
    return [
        Due(alarmed, stage, min(at for at, _ in found), [escalation for _, escalation in found])
        for stage, found in by_stage.items()
    ]


def _episode(warning: HazardWarning) -> str:
    return digest(warning.id, warning.level, Alarm.of(warning).since.timestamp())
