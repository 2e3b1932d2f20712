"""The access rule of the app's pages, and a router whose refusals fit a phone."""

from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from fastapi.routing import APIRoute

from shanhong import clock
from shanhong.domain import regions
from shanhong.domain.errors import HubError, InvalidError, UnauthenticatedError
from shanhong.domain.users import User
from shanhong.duty.domain.callers import Caller
from shanhong.duty.services import devices
from shanhong.duty.web import callers
from shanhong.web.access import access_rule
from shanhong.web.shell import cookies, templating

DEVICE_COOKIE = "shanhong_device"
OFFICE_COOKIE = "shanhong_office"
THEME_COOKIE = "shanhong_phone_theme"
# The longest that browsers keep a cookie. Each sign-in starts it again.
COOKIE_SECONDS = 400 * 24 * 3600

Field = Annotated[str, Form()]

_TABS = ("/m/warnings", "/m/reports", "/m/roster", "/m/contacts")
_TITLES = {403: "无权操作", 404: "没有找到", 409: "内容已被改动"}


@dataclass(frozen=True)
class Screen:
    request: Request
    user: User
    caller: Caller
    csrf: str

    @property
    def is_copy(self) -> bool:
        """The page is wanted for offline use: it says so, and holds no token and no form."""
        return "copy" in self.request.query_params

    @property
    def tab(self) -> str:
        return next((tab for tab in _TABS if templating.own_path(self.request).startswith(tab)), "/m")

    def render(self, name: str, title: str, **context: Any) -> Response:
        return render(self.request, name, title, screen=self, **context)

    def done(self, path: str, said: str = "") -> Response:
        """Go on to `path`: by redirect, or by telling the page's script, which then shows `said`."""
        address = templating.link(self.request, path)
        return JSONResponse({"next": address, "said": said}) if _by_script(self.request) else _to(address)


def render(request: Request, name: str, title: str, status: int = 200, **context: Any) -> Response:
    theme = request.cookies.get(THEME_COOKIE)
    if theme not in ("dark", "light"):
        theme = "light" if 7 <= clock.now().hour < 19 else "dark"
    return templating.render(request, f"duty/m/{name}.html", status, title=title, theme=theme, **context)


def _screen(request: Request, csrf: Annotated[str, Depends(cookies.csrf_sent)]) -> Screen:
    signed_in = cookies.current(request)
    if signed_in is None:
        raise UnauthenticatedError("请先登录", "sign in first")
    user, session = signed_in
    cookies.require_csrf(request, session.csrf, csrf)
    # On every request, so that a session begun at the console, or before the binding, opens nothing here.
    binding = devices.binding_of(user.username)
    device = request.cookies.get(DEVICE_COOKIE, "")
    if (binding and not binding.admits(device)) or (session.device and not binding):
        raise UnauthenticatedError("设备绑定已改变，请重新登录", "the device binding changed; sign in again")
    return Screen(
        request, user, callers.of_user(request, user, _office(request, user), clock.now()), session.csrf
    )


OnScreen = Annotated[Screen, Depends(access_rule(_screen))]


def _office(request: Request, user: User) -> str:
    with suppress(ValueError):
        if user.principal.covers(chosen := regions.normalise(request.cookies.get(OFFICE_COOKIE, ""))):
            return chosen
    return user.region


def _by_script(request: Request) -> bool:
    return request.headers.get("accept") == "application/json"


def _to(address: str) -> Response:
    return RedirectResponse(address, 303)


def _refusal(request: Request, error: HubError) -> Response:
    if _by_script(request):
        raise error
    if isinstance(error, UnauthenticatedError):
        wanted = templating.own_path(request)
        back = wanted if request.method == "GET" and wanted != "/m" else None
        return _to(templating.link(request, "/m/login", next=back))
    return render(request, "error", _TITLES.get(error.status, "无法完成"), error.status, detail=error.chinese)


class _PhoneRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_on_phone(request: Request) -> Response:
            try:
                return await handle(request)
            except RequestValidationError:
                return _refusal(request, InvalidError("地址或填写的内容有误", "a bad address or field"))
            except HubError as error:
                return _refusal(request, error)

        return handle_on_phone


def phone_router() -> APIRouter:
    return APIRouter(prefix="/m", include_in_schema=False, route_class=_PhoneRoute)
