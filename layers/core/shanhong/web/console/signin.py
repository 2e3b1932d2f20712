"""Signing in and out, and one's own account."""

import re
from typing import Annotated

from fastapi import Form, Request, Response
from fastapi.responses import RedirectResponse

from shanhong import clock
from shanhong.domain.errors import ForbiddenError, UnauthenticatedError
from shanhong.domain.users import MIN_PASSWORD
from shanhong.services.users import accounts, roles, sessions, signin
from shanhong.web.access import PUBLIC
from shanhong.web.links import base_url
from shanhong.web.shell import cookies, templating
from shanhong.web.shell.pages import Page, console_router

router = console_router()

_CONSOLE_PATH = re.compile(r"/console(/[\w%-]+)*(\?[\x21-\x7e]*)?", re.ASCII)

_Field = Annotated[str, Form()]


def _form(request: Request, status: int, *, back: str, username: str = "", error: str = "") -> Response:
    token = cookies.form_token(request)
    response = templating.render(
        request,
        "console/login.html",
        status,
        title="登录值班台",
        first_run=accounts.none_yet(),
        site=base_url(request),
        min_password=MIN_PASSWORD,
        csrf=token,
        next=back,
        username=username,
        error=error,
    )
    cookies.keep_form_token(request, response, token)
    return response


@router.get("/login", dependencies=[PUBLIC])
def sign_in_form(request: Request, next: str = "") -> Response:
    return _form(request, 200, back=next)


@router.post("/login", dependencies=[PUBLIC])
def sign_in(
    request: Request, username: _Field = "", password: _Field = "", csrf: _Field = "", next: _Field = ""
) -> Response:
    try:
        cookies.require_form_token(request, csrf)
        token, _ = signin.sign_in(username, password, clock.now(), cookies.client_ip(request))
    except (ForbiddenError, UnauthenticatedError) as refusal:
        return _form(request, refusal.status, back=next, username=username[:32], error=refusal.chinese)
    path = next if _CONSOLE_PATH.fullmatch(next) else "/console"
    response = RedirectResponse(templating.link(request, path), 303)
    # Overwriting the cookie alone would leave the last shift's session good for anyone who had copied it.
    if earlier := request.cookies.get(cookies.SESSION_COOKIE):
        sessions.end(earlier)
    cookies.set_session(request, response, token)
    return response


@router.post("/logout")
def sign_out(view: Page) -> Response:
    response = view.redirect("/console/login")
    cookies.clear_session(view.request, response)
    view.audit("退出登录")
    return response


@router.get("/account")
def account(view: Page) -> Response:
    return view.render(
        "console/account.html",
        title="我的账号",
        role=roles.get(view.user.role),
        rights=roles.describe(view.user.rights),
        min_password=MIN_PASSWORD,
    )
