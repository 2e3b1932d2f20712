"""The roster by day and week, and swaps."""

from datetime import date, datetime

from shanhong.domain.errors import ForbiddenError
from shanhong.domain.users import Right
from shanhong.duty.domain import catalogue
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.contacts import stands_for
from shanhong.duty.domain.offices import Office
from shanhong.duty.domain.registers import Row, names
from shanhong.duty.domain.roster import Shift, Swap, check_swap, duty_day, week_of, with_swaps
from shanhong.duty.formats.cells import read_row
from shanhong.duty.services import offices, registers, trail


def between(office: str, first: date, last: date) -> dict[date, Shift]:
    made = registers.entries(office, catalogue.SWAPS, (first, last))
    swaps = [_swap(entry.row) for entry in sorted(made, key=lambda e: (e.row["made_at"], e.updated_at))]
    shifts = (
        with_swaps(_shift(row), swaps) for row in registers.rows(office, catalogue.SHIFTS, (first, last))
    )
    return {shift.day: shift for shift in shifts}


def week(office: str, day: date) -> dict[date, Shift | None]:
    """Monday to Sunday. A day that nobody is rostered for is there, as None: a gap must show."""
    days = week_of(day)
    shifts = between(office, days[0], days[-1])
    return {each: shifts.get(each) for each in days}


def today(caller: Caller) -> date:
    return duty_day(caller.now, offices.get(caller.office).handover_hour)


def on_duty(office: Office, now: datetime) -> Shift | None:
    day = duty_day(now, office.handover_hour)
    return between(office.region, day, day).get(day)


def swap(
    caller: Caller, day: str, leaving: str, taking: str, reason: str = "", return_day: str = ""
) -> list[Swap]:
    """替班: `taking` stands in on `day`. With `return_day` it is 换班: `leaving` takes that day."""
    turns = [(day, leaving, taking), *([(return_day, taking, leaving)] if return_day else [])]
    shared = {"reason": reason, "made_at": caller.now.isoformat()}
    rows = [
        read_row(catalogue.SWAPS.columns, {"day": when, "leaving": out, "taking": into} | shared)
        for when, out, into in turns
    ]
    first, *_ = swaps = [_swap(row) for row in rows]
    if not caller.can(Right.MANAGE_DUTY):
        caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
        if not stands_for(first.leaving, caller.name) or min(s.day for s in swaps) < today(caller):
            raise ForbiddenError("只能调换自己今后的班次", "you may swap only your own shifts, from today on")
    for each in swaps:
        check_swap(between(caller.office, each.day, each.day).get(each.day), each)
    registers.write(caller, catalogue.SWAPS, rows)
    said = "；".join(f"{s.day.month}月{s.day.day}日 {s.taking} 替 {s.leaving} 值班" for s in swaps)
    trail.record(caller, "换班" if return_day else "替班", str(first.day), said)
    trail.notify(caller, caller.office, said, f"/m/roster?week={first.day}")
    return swaps


def _shift(row: Row) -> Shift:
    return Shift(
        day=date.fromisoformat(row["day"]),
        officers=names(row["officers"]),
        leader=row["leader"],
        chief=row["chief"],
        head=row["head"],
        group=row["group"],
        holiday=bool(row["holiday"]),
        remark=row["remark"],
    )


def _swap(row: Row) -> Swap:
    return Swap(date.fromisoformat(row["day"]), row["leaving"], row["taking"], row["reason"])
