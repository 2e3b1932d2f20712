"""预警监视, the console's first page."""

from fastapi import Response

from shanhong.services import health, place_names
from shanhong.services.acknowledgements import MAX_STATION_ALARMS
from shanhong.web.boards import divisions, situation
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, console_router

router = console_router()
NAV = [NavItem("预警监视", "/console", group="监视", order=10, icon="monitor")]


@router.get("")
def monitor(view: Page) -> Response:
    found = situation.situation(view.region, view.user.region, view.now)
    return view.render(
        "console/monitor.html",
        title="预警监视",
        situation=found,
        warnings={warning.id: warning for warning in found.warnings},
        max_listed=situation.MAX_LISTED,
        max_stations=MAX_STATION_ALARMS,
        path_of=situation.path_of,
        seen_from=divisions.seen_from,
    )


@router.get("/silent-counties")
def silent_counties(view: Page) -> list[str]:
    """A county that has stopped reporting may have lost its line to the flood: its figures are old."""
    return [place_names.name(county) for county in health.silent_counties(view.region, view.now)]
