"""Signing in and out on a phone, and the user's own settings and device."""

import re
import secrets

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from shanhong import clock, places
from shanhong.domain.errors import ForbiddenError, UnauthenticatedError
from shanhong.domain.users import DEVICE_LIMIT, User
from shanhong.duty.services import devices, directory, offices, trail
from shanhong.duty.web.phone import screen as screens
from shanhong.duty.web.phone.screen import COOKIE_SECONDS, DEVICE_COOKIE, Field, OnScreen
from shanhong.services import audit
from shanhong.services.users import sessions, signin
from shanhong.web.access import PUBLIC
from shanhong.web.shell import cookies, templating

router = screens.phone_router()

_APP_PATH = re.compile(r"/m(/[\w%.-]+)*", re.ASCII)


@router.get("/login", dependencies=[PUBLIC])
def sign_in_form(request: Request, next: str = "") -> Response:
    return _form(request, 200, next)


@router.post("/login", dependencies=[PUBLIC])
def sign_in(
    request: Request, username: Field = "", password: Field = "", csrf: Field = "", next: Field = ""
) -> Response:
    now, ip, device = clock.now(), cookies.client_ip(request), _device(request)
    try:
        cookies.require_form_token(request, csrf)
        user = signin.check_password(username, password, now, ip)
        devices.admit_at_sign_in(user, device, now, ip)
    except (ForbiddenError, UnauthenticatedError) as refusal:
        return _form(request, refusal.status, next, username[:32], refusal.chinese)
    audit.record(user, "登录移动值班", user.region, now, ip=ip)
    response = RedirectResponse(templating.link(request, next if _APP_PATH.fullmatch(next) else "/m"), 303)
    return _with_session(request, response, user, device)


@router.post("/logout")
def sign_out(screen: OnScreen) -> Response:
    response = screen.done("/m/login")
    cookies.clear_session(screen.request, response)
    trail.record(screen.caller, "退出移动值班", "", office=screen.user.region)
    return response


@router.get("/me")
def me(screen: OnScreen) -> Response:
    caller = screen.caller
    codes = [caller.region, caller.office, *(office.region for office in offices.within(caller.region))]
    return screen.render(
        "me",
        "我的",
        back="/m",
        person=directory.own_entry(caller),
        binding=devices.binding_of(caller.username),
        offices={code: places.full_name(code) for code in codes},
        chosen_theme=screen.request.cookies.get(screens.THEME_COOKIE, ""),
    )


@router.post("/me")
def choose(screen: OnScreen, theme: Field = "", office: Field = "") -> Response:
    response = screen.done("/m/me")
    for name, value in ((screens.THEME_COOKIE, theme), (screens.OFFICE_COOKIE, office)):
        kept = value if re.fullmatch(r"[a-z0-9]{1,15}", value) else ""
        cookies.set_cookie(screen.request, response, name, kept, COOKIE_SECONDS if kept else 0)
    return response


@router.post("/me/bind")
def bind(screen: OnScreen, label: Field = "") -> Response:
    device = _device(screen.request)
    devices.bind(screen.caller, screen.user.username, device, label)
    return _with_session(screen.request, screen.done("/m/me", "已绑定本机"), screen.user, device)


@router.post("/me/unbind")
def unbind(screen: OnScreen) -> Response:
    device = _device(screen.request)
    devices.unbind(screen.caller, screen.user.username, device)
    return _with_session(screen.request, screen.done("/m/me", "已解除绑定"), screen.user, device)


def _form(request: Request, status: int, back: str, username: str = "", error: str = "") -> Response:
    token = cookies.form_token(request)
    response = screens.render(
        request, "login", "登录", status, csrf=token, next=back, username=username, error=error
    )
    cookies.keep_form_token(request, response, token)
    return response


def _device(request: Request) -> str:
    """A browser cannot read the IMEI, so the phone is given a random code to keep."""
    held = request.cookies.get(DEVICE_COOKIE, "")
    return held if re.fullmatch("[0-9a-f]{40}", held) else secrets.token_hex(20)


def _with_session(request: Request, response: Response, user: User, device: str) -> Response:
    """A new session in place of any old one. On the bound phone it outlasts a quiet night."""
    binding = devices.binding_of(user.username)
    if old := request.cookies.get(cookies.SESSION_COOKIE):
        sessions.end(old)
    token, _ = sessions.start(user, clock.now(), binding.device_sha256 if binding else "")
    cookies.set_session(request, response, token, int(DEVICE_LIMIT.total_seconds()) if binding else None)
    cookies.set_cookie(request, response, DEVICE_COOKIE, device, COOKIE_SECONDS)
    return response
