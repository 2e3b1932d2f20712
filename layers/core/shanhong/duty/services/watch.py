"""An office's live warnings, and calling people when a red one goes unanswered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import get_args

from shanhong import places
from shanhong.domain.acknowledgements import Acknowledgement
from shanhong.domain.acknowledgements import Call as Alarm
from shanhong.domain.errors import NotFoundError
from shanhong.domain.totals import countable
from shanhong.domain.warnings import HazardWarning, Level, Status, WarningFilter
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.escalation import Call, Escalation, Stage, stage_due, whom
from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.offices import Notice, Office
from shanhong.duty.domain.texts import Text
from shanhong.duty.services import roster, texts
from shanhong.duty.store.collections import ESCALATIONS, NOTICES, TEXTS
from shanhong.services import acknowledgements, audit, listings
from shanhong.store.collection import Key


@dataclass(frozen=True)
class Watched:
    warning: HazardWarning
    answers: tuple[Acknowledgement, ...]

    @property
    def answer(self) -> Acknowledgement | None:
        return next(iter(self.answers), None)

    @property
    def is_alarming(self) -> bool:
        return not self.answers and self.warning.level.rank >= Level.RED.rank


def live(caller: Caller) -> list[Watched]:
    """Most severe first, and of one level the unacknowledged first."""
    found = _watched(_active(WarningFilter(caller.office), caller.now), caller.office, caller.region)
    return sorted(found, key=lambda each: (-each.warning.level.rank, bool(each.answers)))


def one(caller: Caller, warning_id: str) -> Watched:
    warning = listings.get(warning_id)
    if warning is None or warning.status is not Status.ACTUAL or not warning.concerns(caller.region):
        raise NotFoundError("辖区内没有这条预警", "no such warning in your region")
    return _watched([warning], caller.office, caller.region)[0]


def calls_about(office: str, warning: HazardWarning) -> list[tuple[Call, Text | None]]:
    escalation = ESCALATIONS.get(Key(office, _episode(warning)))
    return [(call, TEXTS.get(Key(office, call.text_id))) for call in (escalation.calls if escalation else ())]


def red_warnings(region: str, now: datetime) -> list[Watched]:
    """With every office's acknowledgements, for `escalate` to pick its own from."""
    return _watched(_active(WarningFilter(region, min_level=Level.RED), now))


def escalate(office: Office, reds: Sequence[Watched], now: datetime) -> int:
    """Take each red warning that the office has not acknowledged a step further. Returns the calls made."""
    waiting = {
        Key(office.region, _episode(each.warning)): each.warning
        for each in reds
        if each.warning.concerns(office.region) and all(a.region != office.region for a in each.answers)
    }
    known = ESCALATIONS.get_many(waiting)
    fresh = [Escalation(office.region, key.sort, now) for key in waiting if key not in known]
    ESCALATIONS.put_many(fresh)
    made = 0
    for stage in get_args(Stage):
        if due := [each for each in (*known.values(), *fresh) if stage_due(each, office, now) == stage]:
            # One text a stage however many warnings: a storm must not bury the phone in messages.
            call = _call(office, stage, [waiting[ESCALATIONS.key(each)] for each in due], now)
            ESCALATIONS.put_many(replace(each, calls=(*each.calls, call)) for each in due)
            made += 1
    return made


def _call(office: Office, stage: Stage, warnings: Sequence[HazardWarning], now: datetime) -> Call:
    names = whom(stage, roster.on_duty(office, now))
    call = Call(stage, now, names, digest(stage, *sorted(map(_episode, warnings))))
    first = warnings[0]
    what = f"{places.name(first.home) or ''} {first.headline[:120]}".strip()
    what += f" 等 {len(warnings)} 条" if len(warnings) > 1 else ""
    said = f"{first.level.chinese}预警{'已通知值班员，仍' if stage == 'leader' else ''}无人确认：{what}"
    link = f"/m/warnings/{first.id}" if len(warnings) == 1 else "/m/warnings"
    NOTICES.put(Notice(office.region, call.text_id, now, said, link, names))
    outcome = "没有排班，无人可通知"
    if names:
        text = texts.send_once(
            office.region, call.text_id, f"{said}。请立即登录移动值班平台确认。", names, now
        )
        outcome = f"{'、'.join(names)}：短信{texts.deliver(text, now).summary}"
    audit.record("系统", "红色预警逐级通知", office.region, now, target=what, detail=outcome)
    return call


def _active(wanted: WarningFilter, now: datetime) -> list[HazardWarning]:
    return countable(listings.active(wanted, now), now)


def _watched(warnings: Sequence[HazardWarning], *offices: str) -> list[Watched]:
    """With the acknowledgements of `offices`, or of every office if none is named."""
    calls = [Alarm.of(warning) for warning in warnings]
    standing = acknowledgements.standing(calls)
    return [
        Watched(warning, tuple(a for a in standing.get(call, ()) if not offices or a.region in offices))
        for warning, call in zip(warnings, calls, strict=True)
    ]


def _episode(warning: HazardWarning) -> str:
    return digest(warning.id, warning.level, Alarm.of(warning).since.timestamp())
