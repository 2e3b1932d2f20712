"""系统管理: users, roles, divisions, keys, alarm settings and the audit log."""

from collections import Counter
from typing import Annotated

from fastapi import Depends, Response

from shanhong.domain.access import Role
from shanhong.domain.users import MIN_PASSWORD, Right
from shanhong.services import acknowledgements, audit, keys
from shanhong.services.users import accounts, roles, signin
from shanhong.web.boards.divisions import subdivision
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import View, console_router, page

router = console_router()
NAV = [NavItem("系统管理", "/console/system", group="系统", order=90, icon="shield", right=Right.ADMINISTER)]

_Admin = Annotated[View, Depends(page(Right.ADMINISTER))]
_RIGHTS = {right: right.chinese for right in Right}
_KEY_ROLES = {
    Role.COUNTY: "县级平台（上报）",
    Role.AGENCY: "气象、国土等部门（发布预警）",
    Role.PARTNER: "协作单位（订阅）",
    Role.VIEWER: "只读",
    Role.ADMIN: "管理员",
}


def _render(view: View, tab: str, **context: object) -> Response:
    return view.render(
        f"console/system/{tab}.html", title="系统管理", rights=_RIGHTS, min_password=MIN_PASSWORD, **context
    )


def _role_names(view: View) -> dict[str, str]:
    return {role.id: role.name for role in roles.concerning(view.region)}


@router.get("/system")
def users(view: _Admin) -> Response:
    found = sorted(accounts.stored_within(view.region), key=lambda each: (each.region, each.username))
    locked = signin.locked((account.username for account in found), view.now)
    return _render(view, "users", accounts=found, locked=locked, roles=_role_names(view))


@router.get("/system/users/{username}")
def user(view: _Admin, username: str) -> Response:
    account = accounts.managed(view.principal, username)
    locked = bool(signin.locked([account.username], view.now))
    return _render(view, "user", account=account, locked=locked, roles=_role_names(view))


@router.get("/system/roles")
def user_roles(view: _Admin) -> Response:
    return _render(view, "roles", roles=roles.concerning(view.region))


@router.get("/system/regions")
def divisions(view: _Admin) -> Response:
    people = (account.region for account in accounts.stored_within(view.region) if not account.disabled)
    live = [key for key in keys.page(view.region, limit=10_000).items if key.revoked_at is None]
    return _render(
        view,
        "regions",
        users=Counter(subdivision(view.region, code) for code in people),
        keys=Counter(subdivision(view.region, key.region) for key in live),
        senders=Counter(subdivision(view.region, key.region) for key in live if key.role is Role.COUNTY),
    )


@router.get("/system/keys")
def api_keys(view: _Admin) -> Response:
    found = keys.page(view.region, limit=100, cursor=view.parameter("cursor", str))
    return _render(view, "keys", page=found, key_roles=_KEY_ROLES)


@router.get("/system/alarms")
def alarm_settings(view: _Admin) -> Response:
    return _render(view, "alarms", settings=acknowledgements.alarm_settings(view.region))


@router.get("/system/audit")
def audit_log(view: _Admin) -> Response:
    period, text = view.period(), view.parameter("q", str) or ""
    cursor = view.parameter("cursor", str)
    found = audit.search(
        view.region, limit=100, cursor=cursor, since=period.start, until=period.end, text=text
    )
    return _render(view, "audit", page=found, period=period, text=text)
