"""The session cookie, and the token that must come with it on every write."""

import re
import secrets

from fastapi import Request, Response

from shanhong import clock
from shanhong.domain.access import Principal
from shanhong.domain.errors import ForbiddenError, UnauthenticatedError
from shanhong.domain.users import SESSION_LIMIT
from shanhong.services.users import sessions
from shanhong.services.users.sessions import SignedIn

SESSION_COOKIE = "shanhong_session"
CSRF_HEADER = "X-CSRF-Token"

# A sign-in form has no session to be tied to, so it is tied to a cookie of its own.
_FORM_COOKIE = "shanhong_form"
_FORM_TOKEN = re.compile(r"[\w-]{32}", re.ASCII)
_READS = ("GET", "HEAD", "OPTIONS")
_FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")


def current(request: Request) -> SignedIn | None:
    """Who is signed in. It makes no CSRF check: a route that writes calls `require_csrf` as well."""
    token = request.cookies.get(SESSION_COOKIE)
    return sessions.resume(token, clock.now()) if token else None


def session_principal(request: Request) -> Principal | None:
    """For the API, where a write carries the token in a header."""
    signed_in = current(request)
    if signed_in is None:
        return None
    require_csrf(request, signed_in.session.csrf, request.headers.get(CSRF_HEADER, ""))
    return signed_in.user.principal


def required(request: Request) -> SignedIn:
    """A dependency for API routes that only a person may call, never a key."""
    signed_in = current(request)
    if signed_in is None:
        raise UnauthenticatedError("请先登录", "sign in first")
    require_csrf(request, signed_in.session.csrf, request.headers.get(CSRF_HEADER, ""))
    return signed_in


async def csrf_sent(request: Request) -> str:
    """A dependency: the token in the header, or in a form's field `csrf`."""
    if header := request.headers.get(CSRF_HEADER):
        return header
    if request.headers.get("content-type", "").startswith(_FORMS):
        return str((await request.form()).get("csrf", ""))
    return ""


def require_csrf(request: Request, expected: str, sent: str) -> None:
    if request.method in _READS:
        return
    if not (expected and secrets.compare_digest(expected.encode(), sent.encode(errors="replace"))):
        raise ForbiddenError(
            "页面已过期，请刷新后重试", "the CSRF token is missing or wrong; reload the page"
        )


def set_cookie(request: Request, response: Response, name: str, value: str, seconds: int | None) -> None:
    response.set_cookie(
        name,
        value,
        max_age=seconds,
        path=request.scope.get("root_path") or "/",
        secure=request.url.scheme == "https",
        httponly=True,
        samesite="lax",
    )


def set_session(request: Request, response: Response, token: str, seconds: int | None = None) -> None:
    set_cookie(request, response, SESSION_COOKIE, token, seconds or int(SESSION_LIMIT.total_seconds()))


def clear_session(request: Request, response: Response) -> None:
    """Ends the request's session and removes its cookie."""
    if token := request.cookies.get(SESSION_COOKIE):
        sessions.end(token)
    set_cookie(request, response, SESSION_COOKIE, "", 0)


def form_token(request: Request) -> str:
    """The CSRF token for a sign-in form. The response that shows the form calls `keep_form_token`."""
    held = request.cookies.get(_FORM_COOKIE, "")
    return held if _FORM_TOKEN.fullmatch(held) else secrets.token_urlsafe(24)


def keep_form_token(request: Request, response: Response, token: str) -> None:
    set_cookie(request, response, _FORM_COOKIE, token, None)


def require_form_token(request: Request, sent: str) -> None:
    require_csrf(request, request.cookies.get(_FORM_COOKIE, ""), sent)


def client_ip(request: Request) -> str:
    return request.client.host if request.client else ""
