"""Users and their roles. An admin manages those inside its own region."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, StringConstraints

from shanhong.domain.users import Account, Right, UserRole
from shanhong.formats.values import parse_region
from shanhong.services import audit
from shanhong.services.users import accounts, roles
from shanhong.web.access import Admin
from shanhong.web.params import Now, Paging, Period, Region, page_json, parsed
from shanhong.web.shell.cookies import client_ip

router = APIRouter(prefix="/v1", tags=["Users"])

_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40)]


class _Body(BaseModel):
    # A misspelt `disabled` must not be answered with 200.
    model_config = ConfigDict(extra="forbid")


class NewUser(_Body):
    username: str
    name: _Name
    password: str
    role: _Name
    region: str
    rights: frozenset[Right] = frozenset()


class UserChange(_Body):
    name: _Name | None = None
    password: str | None = None
    role: _Name | None = None
    region: str | None = None
    rights: frozenset[Right] | None = None
    disabled: bool | None = None


class RoleIn(_Body):
    name: _Name
    rights: frozenset[Right]


class UserOut(BaseModel):
    """`rights` are the user's own, on top of the role's."""

    username: str
    name: str
    role: str
    region: str
    rights: list[Right]
    disabled: bool
    created_at: datetime


def _shown(account: Account) -> UserOut:
    return UserOut(
        username=account.username,
        name=account.name,
        role=account.role,
        region=account.region,
        rights=sorted(account.extra_rights),
        disabled=account.disabled,
        created_at=account.created_at,
    )


@router.post("/users", status_code=201)
def create_user(body: NewUser, admin: Admin, now: Now, request: Request) -> UserOut:
    """`role` is `admin`, `leader`, `officer`, `viewer`, or the id of a role of your own."""
    account = accounts.create(
        admin,
        username=body.username,
        name=body.name,
        password=body.password,
        role=body.role,
        region=parsed("region", body.region, parse_region),
        extra_rights=body.rights,
        now=now,
        ip=client_ip(request),
    )
    return _shown(account)


@router.get("/users")
def list_users(_: Admin, region: Region, paging: Paging) -> dict[str, Any]:
    return page_json(accounts.page(region, limit=paging.limit, cursor=paging.cursor), _shown)


@router.patch("/users/{username}")
def change_user(username: str, body: UserChange, admin: Admin, now: Now, request: Request) -> UserOut:
    """Takes effect at the user's next request. A new password, or `disabled`, ends every session."""
    changes = accounts.Changes(
        name=body.name,
        role=body.role,
        region=None if body.region is None else parsed("region", body.region, parse_region),
        extra_rights=body.rights,
        disabled=body.disabled,
        password=body.password,
    )
    return _shown(accounts.change(admin, username, changes, now, client_ip(request)))


@router.post("/users/{username}/unlock", status_code=204)
def unlock_user(username: str, admin: Admin, now: Now, request: Request) -> None:
    accounts.unlock(admin, username, now, client_ip(request))


@router.delete("/users/{username}", status_code=204)
def delete_user(username: str, admin: Admin, now: Now, request: Request) -> None:
    accounts.delete(admin, username, now, client_ip(request))


@router.get("/roles")
def list_roles(_: Admin, region: Region) -> dict[str, Any]:
    return {"items": roles.concerning(region), "next": None}


@router.post("/roles", status_code=201)
def create_role(body: RoleIn, admin: Admin, now: Now, request: Request) -> UserRole:
    """The role belongs to your region."""
    return roles.create(admin, body.name, body.rights, now, client_ip(request))


@router.put("/roles/{role_id}")
def change_role(role_id: str, body: RoleIn, admin: Admin, now: Now, request: Request) -> UserRole:
    return roles.change(admin, role_id, body.name, body.rights, now, client_ip(request))


@router.delete("/roles/{role_id}", status_code=204)
def delete_role(role_id: str, admin: Admin, now: Now, request: Request) -> None:
    roles.delete(admin, role_id, now, client_ip(request))


@router.get("/audit")
def audit_log(_: Admin, region: Region, period: Period, paging: Paging, q: str = "") -> dict[str, Any]:
    """Newest first. `q` is looked for in the actor, action, target, detail and address."""
    found = audit.search(
        region, limit=paging.limit, cursor=paging.cursor, since=period.since, until=period.until, text=q
    )
    return page_json(found, lambda entry: entry)
