"""Look-ups: people, units, plans and the month's figures."""

import calendar
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time

from shanhong.domain.errors import InvalidError
from shanhong.domain.times import BEIJING
from shanhong.duty.domain import catalogue, contacts, plans
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.contacts import Person, Unit
from shanhong.duty.domain.statistics import Statistics, summarise
from shanhong.duty.domain.texts import address
from shanhong.duty.services import offices, registers, reports, roster
from shanhong.duty.store.collections import TEXTS


def everyone(office: str) -> list[Person]:
    return [Person(**row) for row in registers.rows(office, catalogue.PEOPLE)]


def called(office: str, entries: Iterable[str]) -> list[Person]:
    """Everyone whom a few roster entries may mean, without reading the whole book."""
    names = {entry[: end.start()] for entry in entries for end in re.finditer(r"[（(]|$", entry)}
    rows = (row for name in names for row in registers.rows_keyed(office, catalogue.PEOPLE, name))
    return list(dict.fromkeys(Person(**row) for row in rows))


def own_entry(caller: Caller) -> Person | None:
    return _entry_of(caller, everyone(caller.region))


def people(caller: Caller) -> list[Person]:
    """Those whom the caller's rank lets them see. A caller who is not in the book has the lowest."""
    office, book = offices.get(caller.office), everyone(caller.office)
    own = _entry_of(caller, book) if caller.office == caller.region else own_entry(caller)
    shift = roster.on_duty(office, caller.now)
    seniority = own.seniority if own else contacts.LOWEST_RANK
    return contacts.visible(book, seniority, office.reach, shift.names if shift else ())


def unreachable(office: str, names: Sequence[str]) -> list[str]:
    """Those of the names that a text would not reach."""
    return [recipient.name for recipient in address(names, called(office, names)) if not recipient.number]


def units(office: str) -> list[Unit]:
    return [Unit(**row) for row in registers.rows(office, catalogue.UNITS)]


def all_plans(office: str) -> list[plans.Plan]:
    return plans.assemble(
        [plans.Passage(**row) for row in registers.rows(office, catalogue.PASSAGES)],
        [plans.Commander(**row) for row in registers.rows(office, catalogue.COMMANDERS)],
        [plans.ResponseLevel(**row) for row in registers.rows(office, catalogue.LEVELS)],
        [plans.Task(**row) for row in registers.rows(office, catalogue.TASKS)],
    )


def statistics(caller: Caller, month: str = "") -> Statistics:
    """`month` is written 2026-07; empty means this one."""
    month = month or f"{caller.now:%Y-%m}"
    if not re.fullmatch(r"20\d\d-(0[1-9]|1[0-2])", month, re.ASCII):
        raise InvalidError("月份应写成 2026-07", "write the month as 2026-07")
    first = date.fromisoformat(f"{month}-01")
    last = first.replace(day=calendar.monthrange(first.year, first.month)[1])
    since, until = datetime.combine(first, time.min, BEIJING), datetime.combine(last, time.max, BEIJING)
    return summarise(
        month,
        reports.of_office(caller.office, since, until),
        list(roster.between(caller.office, first, last).values()),
        list(TEXTS.within(caller.office, since, until, label=lambda label: label == caller.office)),
    )


def _entry_of(caller: Caller, book: list[Person]) -> Person | None:
    return next((p for p in book if p.account and p.account.casefold() == caller.username.casefold()), None)
