"""Internal notices: a threshold was passed and the county has reported no warning of that level.

A notice is a prompt to ring the county. It is not a warning, and never reaches a feed or a partner.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain import regions
from shanhong.domain.stations import station_code
from shanhong.domain.thresholds import Crossing, Threshold
from shanhong.domain.times import iso
from shanhong.domain.warnings import HazardWarning, Kind, Level, Status, Step

FRESH = timedelta(hours=12)
"""A crossing older than this raises no notice."""

LAPSES_AFTER = timedelta(hours=3)


class NoticeState(StrEnum):
    OPEN = "open"
    WARNED = "warned"
    LAPSED = "lapsed"
    WITHDRAWN = "withdrawn"

    @property
    def chinese(self) -> str:
        return ("县级未报该级预警", "县级已报预警", "已过时效", "数据已更正")[list(NoticeState).index(self)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice:
    id: str
    region: str
    station: str
    station_name: str
    grade: str
    level: Level
    text: str
    first_at: datetime
    last_at: datetime
    raised_at: datetime
    state: NoticeState = NoticeState.OPEN
    warning_id: str | None = None


def review(
    notices: Iterable[Notice],
    crossings: Iterable[Crossing],
    warnings: Sequence[HazardWarning],
    names: Mapping[str, str],
    now: datetime,
) -> list[Notice]:
    """A county's notices as they stand now, new ones included.

    There is one for a station, division and level, however many of its thresholds were passed.
    """
    kept = list(notices)
    runs: dict[str, list[Crossing]] = {}
    for crossing in sorted(crossings, key=lambda crossing: crossing.at):
        notice = next((n for n in kept if _belongs(crossing, n, runs.get(n.id, []), warnings)), None)
        if notice is None:
            if crossing.at < now - FRESH or _answer(warnings, crossing.threshold, crossing.at):
                continue
            kept.append(notice := _raised(crossing, names, now))
        runs.setdefault(notice.id, []).append(crossing)
    return [_judged(notice, runs.get(notice.id, []), warnings, now) for notice in kept]


def _belongs(
    crossing: Crossing, notice: Notice, others: list[Crossing], warnings: Sequence[HazardWarning]
) -> bool:
    rule = crossing.threshold
    if (rule.station, rule.region, _rung(rule)) != (notice.station, notice.region, _rung(notice)):
        return False
    # Rain that returns after the county closed its warning is a new matter.
    if _answer(warnings, notice, notice.first_at) and not _answer(warnings, rule, crossing.at):
        return False
    last_at = max([notice.last_at, *(other.until for other in others)])
    return crossing.at <= last_at + LAPSES_AFTER and crossing.until >= notice.first_at - LAPSES_AFTER


def _answer(
    warnings: Iterable[HazardWarning], passed: Threshold | Notice, at: datetime
) -> HazardWarning | None:
    """Telling people to get ready is no answer to a threshold at which they must leave.

    A grade of the county's own has no known rank, so it takes a warning of that grade or a red one.
    """
    needed = Level.RED if passed.level is Level.UNKNOWN else passed.level
    for warning in _reported(warnings, passed, at):
        if any(said.level.rank >= needed.rank or said.grade == passed.grade for said in _since(warning, at)):
            return warning
    return None


def _reported(
    warnings: Iterable[HazardWarning], passed: Threshold | Notice, at: datetime
) -> Iterator[HazardWarning]:
    """The county's warnings for the place that were in force at the crossing, or came after it."""
    for warning in warnings:
        if (
            warning.kind is not Kind.FLASH_FLOOD
            or warning.status is not Status.ACTUAL
            or warning.ends_at < at
        ):
            continue
        # A station that protects three villages is answered for each only by that village's warning.
        if passed.region != regions.county_of(passed.region):
            if warning.concerns(passed.region):
                yield warning
        elif passed.station in map(station_code, warning.stations) or passed.region in warning.regions:
            yield warning


def _since(warning: HazardWarning, at: datetime) -> list[HazardWarning | Step]:
    """What stood at the crossing or was said later. A grade taken back before it does not count."""
    before = [step for step in warning.history if step.at <= at]
    return [*before[-1:], *(step for step in warning.history if step.at > at), warning]


def _rung(passed: Threshold | Notice) -> str:
    return passed.grade if passed.level is Level.UNKNOWN else passed.level


def _raised(crossing: Crossing, names: Mapping[str, str], now: datetime) -> Notice:
    rule = crossing.threshold
    identity = "|".join((rule.region, rule.station, _rung(rule), iso(crossing.at)))
    return Notice(
        id=f"n{rule.region[:6]}-{hashlib.blake2b(identity.encode(), digest_size=8).hexdigest()}",
        region=rule.region,
        station=rule.station,
        station_name=names.get(rule.station, rule.station),
        grade=rule.grade,
        level=rule.level,
        text="",
        first_at=crossing.at,
        last_at=crossing.until,
        raised_at=now,
    )


def _judged(notice: Notice, runs: list[Crossing], warnings: Sequence[HazardWarning], now: datetime) -> Notice:
    if notice.state is NoticeState.WARNED:
        return notice
    if runs:
        notice = replace(notice, text=_text(notice, runs), last_at=max(run.until for run in runs))
    elif notice.state is not NoticeState.OPEN:
        return notice
    if warning := _answer(warnings, notice, notice.first_at):
        return replace(notice, state=NoticeState.WARNED, warning_id=warning.id)
    if runs and (lower := next(_reported(warnings, notice, notice.first_at), None)):
        notice = replace(notice, text=f"{notice.text}。县级仅报{lower.grade or lower.level.chinese}")
    # Readings that came late still deserve a call, so the time runs from when the hub knew.
    if now - max(notice.last_at, notice.raised_at) > LAPSES_AFTER:
        return replace(notice, state=NoticeState.LAPSED)
    return replace(notice, state=NoticeState.OPEN if runs else NoticeState.WITHDRAWN)


def _text(notice: Notice, runs: list[Crossing]) -> str:
    highest = {
        (run.threshold.minutes, run.threshold.quantity, run.threshold.value): run
        for run in sorted(runs, key=lambda run: run.peak)
    }
    facts = "；".join(
        f"{run.threshold.measure} {run.peak:g} {quantity.unit}（指标 {value:g}）"
        for (_, quantity, value), run in sorted(highest.items())
    )
    return f"{notice.station_name} 达到{notice.grade}指标：{facts}"
