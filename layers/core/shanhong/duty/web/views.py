"""What the phone's and the console's pages both prepare for their templates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from shanhong.duty.domain import catalogue, contacts
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.offices import Office
from shanhong.duty.domain.roster import Shift, day_in_week, duty_day
from shanhong.duty.services import directory, offices, registers, roster, texts


@dataclass(frozen=True)
class Week:
    office: Office
    today: date
    shifts: dict[date, Shift | None]

    @classmethod
    def of(cls, caller: Caller, week: str) -> "Week":
        office = offices.get(caller.office)
        today = duty_day(caller.now, office.handover_hour)
        return cls(office, today, roster.week(caller.office, day_in_week(week, today)))

    @property
    def previous(self) -> date:
        return min(self.shifts) - timedelta(weeks=1)

    @property
    def next(self) -> date:
        return min(self.shifts) + timedelta(weeks=1)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for shift in self.shifts.values() if shift for name in shift.names))

    @property
    def choices(self) -> dict[date, str]:
        return {
            day: f"{day.month}月{day.day}日 {'、'.join(s.officers)}" for day, s in self.shifts.items() if s
        }


@dataclass(frozen=True)
class TextDesk:
    obstacle: str
    groups: dict[str, str]
    phrases: list[str]

    @classmethod
    def of(cls, caller: Caller) -> "TextDesk":
        groups = registers.rows(caller.office, catalogue.GROUPS)
        return cls(
            texts.obstacle(),
            {row["name"]: f"{row['name']}（{row['members'].count('、') + 1} 人）" for row in groups},
            [row["text"] for row in registers.rows(caller.office, catalogue.PHRASES)],
        )


def month_page(caller: Caller, month: str) -> dict[str, Any]:
    figures = directory.statistics(caller, month)
    first = date.fromisoformat(f"{figures.month}-01")
    return {
        "month": figures,
        "previous": f"{first - timedelta(days=1):%Y-%m}",
        "next": f"{first + timedelta(days=31):%Y-%m}",
    }


def phones(book: Sequence[contacts.Person], names: Iterable[str]) -> dict[str, str]:
    """A tel: link for each of the names that is in the book."""
    found = {name: contacts.named(book, name) for name in names}
    return {name: first_link(person.mobile, person.office_phone) for name, person in found.items() if person}


def links(cell: str) -> list[tuple[str, str]]:
    """Each number in a cell with its tel: link."""
    return [(number, f"tel:{contacts.dial(number)}") for number in contacts.numbers(cell)]


def first_link(*cells: str) -> str:
    return next((link for cell in cells for _, link in links(cell)), "")
