"""Sessions for scripts: the same cookie that the sign-in page sets."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel

from shanhong import clock
from shanhong.domain.users import User
from shanhong.services import audit
from shanhong.services.users import signin
from shanhong.services.users.sessions import SignedIn
from shanhong.web.access import PUBLIC, access_rule
from shanhong.web.shell import cookies

router = APIRouter(prefix="/v1/sessions", tags=["Users"])


class Credentials(BaseModel):
    username: str
    password: str


class PasswordChange(BaseModel):
    current: str
    new: str


class SessionOut(BaseModel):
    user: User
    csrf: str
    expires_at: datetime

    @classmethod
    def of(cls, who: SignedIn) -> "SessionOut":
        return cls(user=who.user, csrf=who.session.csrf, expires_at=who.session.expires_at)


_Who = Annotated[SignedIn, Depends(access_rule(cookies.required))]


@router.post("", status_code=201, dependencies=[PUBLIC])
def sign_in(body: Credentials, request: Request, response: Response) -> SessionOut:
    """Sets the session cookie. Every write made with it carries `csrf` in the header `X-CSRF-Token`."""
    token, who = signin.sign_in(body.username, body.password, clock.now(), cookies.client_ip(request))
    cookies.set_session(request, response, token)
    return SessionOut.of(who)


@router.get("/current")
def current_session(who: _Who) -> SessionOut:
    return SessionOut.of(who)


@router.delete("/current", status_code=204)
def sign_out(who: _Who, request: Request, response: Response) -> None:
    cookies.clear_session(request, response)
    audit.record(who.user, "退出登录", who.user.region, clock.now(), ip=cookies.client_ip(request))


@router.put("/current/password", status_code=204)
def change_password(who: _Who, body: PasswordChange, request: Request) -> None:
    """Ends every session of the user, this one included."""
    signin.change_password(who.user, body.current, body.new, clock.now(), cookies.client_ip(request))
