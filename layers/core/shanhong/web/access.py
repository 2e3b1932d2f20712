"""Access rules. Every route depends on one, and a test fails if any does not."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from fastapi.security import HTTPBearer

from shanhong.domain import regions
from shanhong.domain.access import Principal, Role
from shanhong.domain.errors import ForbiddenError
from shanhong.services import keys
from shanhong.store.grants import regions_granted_to
from shanhong.web.shell.cookies import session_principal

F = TypeVar("F", bound=Callable[..., Any])

_rules: set[Callable[..., Any]] = set()
_bearer = HTTPBearer(auto_error=False, scheme_name="key", description="A token from POST /v1/keys")


def access_rule(dependency: F) -> F:
    _rules.add(dependency)
    return dependency


def is_access_rule(dependency: Callable[..., Any] | None) -> bool:
    return dependency in _rules


@access_rule
async def _anyone() -> None:
    """The route shows public warnings or nothing of anyone's."""


@access_rule
def caller(request: Request, _documented: Annotated[object, Depends(_bearer)] = None) -> Principal:
    """A key, or else a signed-in user. Every role may read inside its region."""
    header = request.headers.get("authorization")
    principal = (session_principal(request) if header is None else None) or keys.authenticate(header)
    if principal.region == regions.NATION:
        return principal
    return replace(principal, grants=regions_granted_to(principal.region))


PUBLIC = Depends(_anyone)
Caller = Annotated[Principal, Depends(caller)]


def allow(*roles: Role, right: str | None = None) -> Callable[[Principal], Principal]:
    """A key of one of these roles, an admin, or a signed-in user who holds the right."""

    @access_rule
    def allowed(principal: Caller) -> Principal:
        if right is not None and right in principal.rights:
            return principal
        if not roles and right is None:
            return principal
        if principal.username and principal.role is not Role.ADMIN:
            raise ForbiddenError("您没有执行此操作的权限", f"this takes the right `{right or 'administer'}`")
        principal.require_role(*roles)
        return principal

    return allowed


Admin = Annotated[Principal, Depends(allow(Role.ADMIN))]
