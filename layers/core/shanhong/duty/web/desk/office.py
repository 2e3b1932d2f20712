"""The week, plans, texts, figures and settings at the desk."""

from fastapi import Response

from shanhong.domain.users import Right
from shanhong.duty.domain import plans
from shanhong.duty.domain.offices import LIMITS
from shanhong.duty.services import devices, directory, offices, texts
from shanhong.duty.web import views
from shanhong.duty.web.desk.common import caller_of, render
from shanhong.services.users import accounts
from shanhong.web.shell.pages import Page, console_router

router = console_router()


@router.get("/duty/roster")
def roster_week(view: Page, week: str = "") -> Response:
    shown = views.Week.of(caller_of(view), week)
    unreachable = directory.unreachable(view.region, shown.names)
    return render(view, "roster", "值班动态", week=shown, unreachable=unreachable)


@router.get("/duty/plans")
def plan_tree(view: Page, q: str = "", name: str = "") -> Response:
    found = [plan for plan in directory.all_plans(view.region) if plans.mentions(plan, q)]
    chosen = next((plan for plan in found if plan.name == name), found[0] if found else None)
    return render(view, "plans", "预案", plans=found, plan=chosen, words=q)


@router.get("/duty/sms")
def text_desk(view: Page, cursor: str | None = None) -> Response:
    caller = caller_of(view)
    return render(
        view, "texts", "短信", page=texts.recent(caller, 20, cursor), desk=views.TextDesk.of(caller)
    )


@router.get("/duty/roster/statistics")
def statistics(view: Page, month: str = "") -> Response:
    return render(view, "statistics", "值班动态", **views.month_page(caller_of(view), month))


@router.get("/duty/roster/settings")
def settings(view: Page) -> Response:
    users = accounts.within(view.region) if view.user.can(Right.ADMINISTER) else []
    return render(
        view,
        "settings",
        "值班动态",
        office=offices.get(view.region),
        limits=LIMITS,
        obstacle=texts.obstacle(),
        users=users,
        bindings=devices.bindings_of(user.username for user in users),
        release=offices.release(),
    )
