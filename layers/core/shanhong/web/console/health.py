"""平台运行: are the counties and agencies keeping the hub informed?"""

from fastapi import Response

from shanhong.domain import regions
from shanhong.domain.health import CountyHealth
from shanhong.services import health
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, console_router

router = console_router()
NAV = [NavItem("平台运行", "/console/health", group="运行", order=70, icon="pulse")]

_ROWS = 200


def _gravity(county: CountyHealth) -> tuple[int, ...]:
    troubles = (problem in county.problems for problem in ("silent", "offline", "errors", "late"))
    return *troubles, county.open_warnings, county.connection != "unknown"


@router.get("/health")
def platforms(view: Page, cursor: str = "") -> Response:
    # The nation's counties are too many for one look: it gets the silent ones and a choice of province.
    page = (
        None
        if view.region == regions.NATION
        else health.counties(view.region, view.now, limit=_ROWS, cursor=cursor)
    )
    counties = sorted(page.items, key=_gravity, reverse=True) if page else None
    whole = page is not None and not (page.next or cursor)
    return view.render(
        "console/health.html",
        title="平台运行",
        counties=counties,
        next=page.next if page else None,
        silent=[one.region for one in counties or () if one.silent]
        if whole
        else health.silent_counties(view.region, view.now),
        agencies=health.agencies(view.region, view.now),
        recent=health.RECENT_MESSAGES,
        season=health.season_start(),
    )
