"""Rendering pages, each under a content security policy that allows nothing inline and nothing outside."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from shanhong import settings
from shanhong.web.shell import assets, wording

_POLICY = {
    "default-src": "'self'",
    "img-src": "'self' data: blob:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'self'",
    "frame-ancestors": "'none'",
}

# Jinja gives an imported macro no context, so the globals that macros use find the request here.
_rendering: ContextVar[Mapping[str, Any]] = ContextVar("rendering")


@dataclass(frozen=True, slots=True)
class Tiles:
    """The operator's base map, as a Leaflet URL template. Without one, maps show boundaries alone."""

    url: str
    credit: str

    @property
    def origin(self) -> str:
        """The source to allow for images; Leaflet's `{s}` stands for any subdomain."""
        parts = urlsplit(self.url)
        first, _, rest = parts.netloc.partition(".")
        host = f"*.{rest}" if "{" in first else parts.netloc
        return f"{parts.scheme}://{host}" if host and parts.scheme else host


def tiles() -> Tiles:
    return Tiles(settings.current().tile_url, settings.current().tile_credit)


def link(request: Request, path: str, /, **query: object) -> str:
    """A path on this site, under the stage prefix if there is one. Empty parameters are left out."""
    pairs = {name: value for name, value in query.items() if value not in (None, "")}
    root: str = request.scope.get("root_path", "")
    return root + path + (f"?{urlencode(pairs, doseq=True)}" if pairs else "")


def own_path(request: Request) -> str:
    """The request's path without the stage prefix."""
    path: str = request.scope["path"]
    root = link(request, "")
    return path.removeprefix(root) if path.startswith(f"{root}/") else path


def render(
    request: Request,
    template: str,
    /,
    status: int = 200,
    csp: Mapping[str, str] | None = None,
    **context: Any,
) -> HTMLResponse:
    """`csp` replaces or adds directives of the content security policy."""
    context["request"] = request
    token = _rendering.set(context)
    try:
        html = environment().get_template(template).render(context)
    finally:
        _rendering.reset(token)
    policy = {**_POLICY, **(csp or {})}
    policy["img-src"] = f"{policy['img-src']} {tiles().origin}".strip()
    headers = {
        "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "strict-origin-when-cross-origin",
        "Cache-Control": "no-store",
    }
    return HTMLResponse(html, status, headers)


class _CurrentView:
    def __getattr__(self, name: str) -> Any:
        return getattr(_rendering.get({}).get("view"), name)


def _url(path: str, /, **query: object) -> str:
    return link(_rendering.get()["request"], path, **query)


def _here(path: str | None = None, /, **changes: object) -> str:
    """This page's query, changed; on this page or on another path."""
    request = _rendering.get()["request"]
    query = {name: request.query_params.getlist(name) for name in request.query_params}
    return link(request, path or own_path(request), **{**query, **changes})


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=FileSystemLoader(Path(__file__).parent.parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters.update(wording.FILTERS)
    jinja.globals.update(
        url=_url,
        here=_here,
        static=lambda name: _url(assets.path_of(name)),
        tiles=tiles,
        words=wording,
        view=_CurrentView(),
    )
    return jinja
