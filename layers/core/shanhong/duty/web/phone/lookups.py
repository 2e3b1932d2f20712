"""The roster, the address book, plans and figures on a phone."""

from fastapi import Response

from shanhong.domain.errors import NotFoundError
from shanhong.duty.domain import catalogue, contacts, plans
from shanhong.duty.domain.roster import week_of
from shanhong.duty.services import directory, registers, roster
from shanhong.duty.web import views
from shanhong.duty.web.phone.screen import Field, OnScreen, phone_router

router = phone_router()

_DIALLING = {"links": views.links, "first_link": views.first_link}


@router.get("/roster")
def roster_week(screen: OnScreen, week: str = "") -> Response:
    shown = views.Week.of(screen.caller, week)
    phones = views.phones(directory.people(screen.caller), shown.names)
    return screen.render("roster", "值班动态", week=shown, names=shown.names, phones=phones)


@router.post("/roster/swaps")
def swap(
    screen: OnScreen,
    day: Field = "",
    leaving: Field = "",
    taking: Field = "",
    reason: Field = "",
    return_day: Field = "",
) -> Response:
    made = roster.swap(screen.caller, day, leaving, taking, reason, return_day)
    missing = directory.unreachable(screen.caller.office, [made[0].taking])
    said = f"已登记。通讯录中找不到{missing[0]}的手机号码，预警短信发不到此人" if missing else "已登记"
    return screen.done(f"/m/roster?week={week_of(made[0].day)[0]}", said)


@router.get("/contacts")
def address_book(screen: OnScreen) -> Response:
    units = directory.units(screen.caller.office)
    by_unit: dict[str, list[contacts.Person]] = {unit.name: [] for unit in units}
    for person in directory.people(screen.caller):
        by_unit.setdefault(person.unit, []).append(person)
    people = {unit: members for unit, members in by_unit.items() if members}
    return screen.render(
        "contacts", "通讯录", people=people, units=units, search_text=contacts.search_text, **_DIALLING
    )


@router.get("/plans")
def plan_list(screen: OnScreen, q: str = "") -> Response:
    found = [plan for plan in directory.all_plans(screen.caller.office) if plans.mentions(plan, q)]
    return screen.render("plans", "应急预案", back="/m", plans=found, words=q)


@router.get("/plan")
def one_plan(screen: OnScreen, name: str = "") -> Response:
    found = next((plan for plan in directory.all_plans(screen.caller.office) if plan.name == name), None)
    if found is None:
        raise NotFoundError("没有这份预案", "no such plan")
    return screen.render("plan", "预案", back="/m/plans", plan=found, **_DIALLING)


@router.get("/statistics")
def statistics(screen: OnScreen, month: str = "") -> Response:
    figures = registers.rows(screen.caller.office, catalogue.FIGURES)
    return screen.render(
        "statistics", "统计", back="/m", figures=figures, **views.month_page(screen.caller, month)
    )
