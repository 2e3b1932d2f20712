"""Who is on duty: the roster as planned, with swaps laid over it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from shanhong.domain.errors import InvalidError
from shanhong.domain.times import BEIJING


@dataclass(frozen=True)
class Swap:
    day: date
    leaving: str
    taking: str
    reason: str = ""


@dataclass(frozen=True)
class Shift:
    day: date
    officers: tuple[str, ...] = ()
    leader: str = ""
    chief: str = ""
    head: str = ""
    group: str = ""
    holiday: bool = False
    remark: str = ""
    swaps: tuple[Swap, ...] = ()

    @property
    def posts(self) -> list[tuple[str, str]]:
        """(post, name) for everyone on the shift, the most senior first."""
        leaders = [("政府领导", self.chief), ("带班领导", self.leader), ("防办领导", self.head)]
        return [pair for pair in leaders if pair[1]] + [("值班员", n) for n in self.officers]

    @property
    def names(self) -> list[str]:
        return [name for _, name in self.posts]

    @property
    def leader_on_duty(self) -> str:
        return self.leader or self.head or self.chief


def duty_day(now: datetime, handover_hour: int) -> date:
    """The day whose shift is on duty: at 3 a.m. that is still yesterday's."""
    return (now.astimezone(BEIJING) - timedelta(hours=handover_hour)).date()


def week_of(day: date) -> list[date]:
    monday = day - timedelta(days=day.weekday())
    return [monday + timedelta(days=n) for n in range(7)]


def day_in_week(week: str, today: date) -> date:
    """Annex A does not say how `week` is written, so each plain reading is taken."""
    text = week.strip().upper()
    try:
        day = _read_week(text, today)
    except ValueError:
        day = None
    if day is None or not 2000 <= day.year < 2100:
        raise InvalidError(
            f"无法识别的周“{week[:40]}”：请写该周的某一天（2026-07-18）、2026-W29，或留空表示本周",
            "write the week as one of its days (2026-07-18) or 2026-W29; empty means this week",
        )
    return day


def _read_week(text: str, today: date) -> date | None:
    if text in ("", "0"):
        return today
    if re.fullmatch(r"[+-]\d{1,3}", text):
        return today + timedelta(weeks=int(text))
    if re.fullmatch(r"\d{1,2}", text):
        return date.fromisocalendar(today.isocalendar().year, int(text), 1)
    if found := re.fullmatch(r"(\d{4})(?:-?W|年第)(\d{1,2})周?", text):
        return date.fromisocalendar(int(found[1]), int(found[2]), 1)
    found = re.fullmatch(r"(\d{4})[-/.年](\d{1,2})[-/.月](\d{1,2})日?(?:[ T].*)?", text)
    if found := found or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return date(*map(int, found.groups()))
    return None


def with_swaps(shift: Shift, swaps: Iterable[Swap]) -> Shift:
    """Swaps in the order they were made. One that a newer roster already reflects does nothing."""
    for swap in swaps:
        if swap.day == shift.day and swap.leaving in shift.names and swap.taking not in shift.names:
            shift = _swapped(shift, swap)
    return shift


def check_swap(shift: Shift | None, swap: Swap) -> None:
    if shift is None or swap.leaving not in shift.names:
        raise InvalidError(f"{swap.leaving} 不在 {swap.day} 的值班表上", "not on that day's roster")
    if swap.taking in shift.names:
        raise InvalidError(f"{swap.taking} 已在 {swap.day} 值班", "already on duty that day")


def _swapped(shift: Shift, swap: Swap) -> Shift:
    def after(name: str) -> str:
        return swap.taking if name == swap.leaving else name

    return replace(
        shift,
        officers=tuple(map(after, shift.officers)),
        leader=after(shift.leader),
        chief=after(shift.chief),
        head=after(shift.head),
        swaps=(*shift.swaps, swap),
    )
