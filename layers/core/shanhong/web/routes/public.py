"""The public's pages. They are whole without JavaScript, which adds the map and keeps them fresh."""

import re
from collections import Counter
from collections.abc import Callable, Coroutine
from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.advice import advice
from shanhong.domain.errors import HubError
from shanhong.domain.warnings import Kind, Level, State, WarningFilter
from shanhong.formats.feeds.entry import Entry, place_names
from shanhong.places import boundaries
from shanhong.services.public import entries, overview
from shanhong.web import feeds
from shanhong.web.access import PUBLIC
from shanhong.web.links import base_url
from shanhong.web.params import Now, PublicFilters
from shanhong.web.shell.templating import link, render

_PAGE_SIZE = 30


class Style(StrEnum):
    LIST = "list"
    TICKER = "ticker"
    MAP = "map"
    BADGE = "badge"


# Style: (name, width, height).
_FRAMES = {
    Style.LIST: ("列表", "100%", 360),
    Style.TICKER: ("滚动条", "100%", 48),
    Style.MAP: ("地图", "100%", 420),
    Style.BADGE: ("徽标", "280", 72),
}


class _PageRoute(APIRoute):
    """A mistyped link gets a page that leads back to the warnings, not JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            try:
                return await handle(request)
            except HubError as error:
                status, detail = error.status, error.chinese
            except RequestValidationError:
                status, detail = 400, "链接有误"
            return render(request, "public/error.html", status, {"frame-ancestors": "*"}, title=detail)

        return handle_as_page


router = APIRouter(include_in_schema=False, dependencies=[PUBLIC], route_class=_PageRoute)


def _query(wanted: WarningFilter) -> dict[str, str]:
    """The filter as the shortest query that gives it again."""
    query = {
        "region": regions.prefix(wanted.region),
        "kind": ",".join(kind for kind in Kind if kind in wanted.kinds),
        "min_level": "" if wanted.min_level is Level.UNKNOWN else wanted.min_level.value,
    }
    return {name: value for name, value in query.items() if value}


def _standing(wanted: WarningFilter, found: list[Entry]) -> dict[str, Any]:
    return {
        "wanted": wanted,
        "query": _query(wanted),
        # Not the `place` filter: a village's name comes from base data, which needs a key.
        "place": places.name(wanted.region) or "所选地区",
        "total": len(found),
        "by_level": Counter(entry.level for entry in found),
    }


def _named(codes: tuple[str, ...] | list[str]) -> dict[str, str]:
    return {regions.prefix(code): places.name(code) or code for code in codes}


def _concerns(entry: Entry, region: str) -> bool:
    return any(regions.overlaps(region, code) for code in entry.regions)


@router.get("/")
def home(
    request: Request,
    wanted: PublicFilters,
    now: Now,
    q: str = "",
    page: Annotated[int, Query(ge=1)] = 1,
) -> Response:
    q = q.strip()[:60]
    matches = places.search(q)
    found = entries.active(wanted, now)
    if q:  # villages and rivers are in no table, but warnings name them
        found = [entry for entry in found if q in entry.headline or q in entry.area or q in entry.description]
    if len(matches) == 1 and all(_concerns(entry, matches[0]) for entry in found):
        return RedirectResponse(link(request, "/", region=regions.prefix(matches[0])), 303)
    pages = max(1, -(-len(found) // _PAGE_SIZE))
    page = min(page, pages)
    drawing = overview.drawing(wanted.region, found)
    return render(
        request,
        "public/home.html",
        **_standing(wanted, found),
        title=f"{places.full_name(wanted.region)}当前预警",
        now=now,
        q=q,
        matches={regions.prefix(code): places.full_name(code) for code in matches},
        trail=_named((regions.NATION, *places.lineage(wanted.region))),
        below=_named(places.children(wanted.region)),
        kinds=list(Kind),
        entries=found[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE],
        unplaced=entries.unplaced(wanted, now)[:_PAGE_SIZE],
        page=page,
        pages=pages,
        drawing=drawing,
    )


@router.get("/nearby")
def nearby(
    request: Request,
    lon: Annotated[float, Query(ge=-180, le=180)],
    lat: Annotated[float, Query(ge=-90, le=90)],
) -> Response:
    if county := boundaries.locate(lon, lat):
        return RedirectResponse(link(request, "/", region=regions.prefix(county)), 303)
    return render(request, "public/error.html", 404, title="未能确定您所在的区县，请按地名查找")


@router.get("/warnings/{warning_id}")
def warning(request: Request, warning_id: str, now: Now) -> Response:
    notice = entries.notice(warning_id, now)
    entry = notice.entry
    home = regions.county_of(regions.common_ancestor(entry.regions))
    # An ended warning keeps its place on the map, but not its colour.
    drawn = entry if notice.state is State.ACTIVE else replace(entry, level=Level.UNKNOWN)
    return render(
        request,
        "public/warning.html",
        title=entry.headline,
        now=now,
        notice=notice,
        entry=entry,
        partial=any(not places.name(code) and places.name(regions.county_of(code)) for code in entry.regions),
        divisions=place_names(entry.regions),
        advice=advice(entry.kind, entry.hazard, entry.level),
        trail=_named((regions.NATION, *places.lineage(home))),
        drawing=overview.drawing(overview.surroundings(entry), [drawn]) | {"marks": [], "focus": True},
    )


@router.get("/embed/{style}")
def embed(request: Request, style: Style, wanted: PublicFilters, now: Now) -> Response:
    found = entries.active(wanted, now)
    return render(
        request,
        f"public/embed/{style}.html",
        csp={"frame-ancestors": "*"},
        **_standing(wanted, found),
        title="公开预警",
        now=now,
        style=style,
        entries=found[:_PAGE_SIZE],
        drawing=overview.drawing(wanted.region, found) if style is Style.MAP else None,
    )


@router.get("/subscribe")
def subscribe(
    request: Request,
    wanted: PublicFilters,
    tier: Annotated[list[str] | None, Query()] = None,
    style: Style = Style.LIST,
) -> Response:
    """`tier` is the form's province, city and county; a later one may be left from before a change."""
    region = regions.NATION if tier else wanted.region
    for code in (text.ljust(15, "0") for text in tier or () if re.fullmatch(r"\d{2,6}", text)):
        region = code if code in places.children(region) else region
    line = (regions.NATION, *places.lineage(region))
    query = _query(replace(wanted, region=region))
    suffix = f"?{urlencode(query, safe=',')}" if query else ""
    return render(
        request,
        "public/subscribe.html",
        title="订阅与嵌入",
        wanted=wanted,
        tiers=[_named(below) for code in line if (below := places.children(code))],
        chosen=_named(line),
        kinds=list(Kind),
        levels=(Level.BLUE, Level.YELLOW, Level.ORANGE, Level.RED),
        feeds={
            form.label: f"{base_url(request)}/feeds/{name}{suffix}" for name, form in feeds.FORMATS.items()
        },
        style=style,
        frames=_FRAMES,
        query=query,
        source=f"{base_url(request)}/embed/{style}{suffix}",
    )
