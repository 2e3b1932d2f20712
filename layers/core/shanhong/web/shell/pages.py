"""The access rule of console pages, and a router whose refusals are pages too."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute

from shanhong import clock
from shanhong.domain.errors import HubError, InvalidError, UnauthenticatedError
from shanhong.domain.users import Right
from shanhong.formats.values import parse_region
from shanhong.web.access import access_rule
from shanhong.web.shell import cookies, templating
from shanhong.web.shell.view import Period, View, parameter

__all__ = ["Page", "Period", "View", "console_router", "page"]

_TITLES = {403: "无权访问", 404: "没有找到", 409: "内容已被改动", 503: "暂时无法处理"}


def page(right: Right | None = None) -> Callable[..., View]:
    """Signed in, holding the right if one is named, and looking inside the user's own region."""

    def view(request: Request, csrf: Annotated[str, Depends(cookies.csrf_sent)]) -> View:
        signed_in = cookies.current(request)
        if signed_in is None:
            raise UnauthenticatedError("请先登录", "sign in first")
        user, session = signed_in
        cookies.require_csrf(request, session.csrf, csrf)
        if right:
            user.require(right)
        region = parameter(request, "region", parse_region) or user.region
        user.principal.require_region(region)
        return View(request, user, region, clock.now(), session.csrf)

    return access_rule(view)


Page = Annotated[View, Depends(page())]


def _refusal(request: Request, error: HubError) -> Response:
    if isinstance(error, UnauthenticatedError):
        wanted = f"{templating.own_path(request)}?{request.url.query}".rstrip("?")
        back = wanted if request.method == "GET" and wanted != "/console" else None
        return RedirectResponse(templating.link(request, "/console/login", next=back), 303)
    title = _TITLES.get(error.status, "无法完成")
    return templating.render(request, "console/error.html", error.status, title=title, detail=error.chinese)


class _PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            if request.headers.get("accept") == "application/json":  # a page's script: it wants the problem
                return await handle(request)
            try:
                return await handle(request)
            except HubError as error:
                return _refusal(request, error)
            except RequestValidationError as invalid:
                names = "、".join(str(problem["loc"][-1]) for problem in invalid.errors())
                return _refusal(request, InvalidError(f"以下内容缺失或有误：{names}", f"invalid: {names}"))

        return handle_as_page


def console_router() -> APIRouter:
    return APIRouter(prefix="/console", include_in_schema=False, route_class=_PageRoute)
