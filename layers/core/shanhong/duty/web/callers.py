"""From a signed-in user or a key to a `Caller`."""

from datetime import datetime

from fastapi import Request

from shanhong.domain.access import Principal, Role
from shanhong.domain.users import Right, User, username_of
from shanhong.duty.domain.callers import Caller
from shanhong.services.users import accounts
from shanhong.web.shell import cookies


def of_user(request: Request, user: User, office: str, now: datetime) -> Caller:
    return Caller(
        id=user.principal.id,
        name=user.name,
        username=user.username,
        region=user.region,
        office=office,
        rights=user.rights,
        now=now,
        ip=cookies.client_ip(request),
    )


def of_principal(request: Request, principal: Principal, office: str, now: datetime) -> Caller:
    """An admin key may do anything in its region, under the key's name. Other keys only read."""
    if (username := username_of(principal)) and (user := accounts.get(username)):
        return of_user(request, user, office, now)
    return Caller(
        id=principal.id,
        name=principal.name,
        region=principal.region,
        office=office,
        rights=frozenset(Right if principal.role is Role.ADMIN else ()),
        now=now,
        ip=cookies.client_ip(request),
    )
