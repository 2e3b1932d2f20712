"""雨水工情: rain, rivers, reservoirs, threshold notices and cameras."""

from fastapi import Response

from shanhong.domain import ranking, regions
from shanhong.domain.errors import InvalidError
from shanhong.formats.values import parse_time, parse_whole
from shanhong.services import readings
from shanhong.services.basedata import rows
from shanhong.services.water import knowledge, notices
from shanhong.services.water.story import story_of
from shanhong.services.water.survey import Survey
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, Period, View, console_router
from shanhong.web.water.params import sliced, window

router = console_router()
NAV = [NavItem("雨水工情", "/console/water", group="监视", order=20, icon="rain")]

_TITLE = "雨水工情"
_ROWS = 50
_ORDERS = {
    "total": "累计",
    "30m": "30 分钟",
    "1h": "1 小时",
    "3h": "3 小时",
    "6h": "6 小时",
    "12h": "12 小时",
    "24h": "24 小时",
}


def _period(view: View) -> Period:
    since, until = (
        view.parameter(name, lambda text: parse_time(text, date_only=True)) for name in ("from", "to")
    )
    hours = view.parameter("hours", lambda text: parse_whole(text, digits=4))
    return Period(*window(since, until, view.now, hours or 24))


def _complete(period: Period) -> float:
    """The coverage of a gauge that has missed nothing but the hour that is not over yet."""
    return 1 - 3600 / max((period.end - period.start).total_seconds(), 3600)


def _too_wide(view: View, period: Period, refusal: InvalidError) -> Response:
    """The page keeps its region and period controls, which are the way out."""
    return view.render("console/water/too_wide.html", title=_TITLE, period=period, cause=refusal.chinese)


@router.get("/water")
def rain(view: Page, by: str = "total", catchment: str = "", cursor: str = "") -> Response:
    period = _period(view)
    try:
        survey = Survey(view.region, *period)
    except InvalidError as refusal:
        return _too_wide(view, period, refusal)
    ranks = survey.rain
    return view.render(
        "console/water/rain.html",
        title=_TITLE,
        period=period,
        gauges=len(ranks),
        mean_mm=ranking.mean_mm(ranks) if ranks else None,
        most_mm=ranks[0].total_mm if ranks else None,
        most_hourly_mm=survey.ranked("1h")[0].max_mm["1h"] if ranks else None,
        by_grade=ranking.by_grade(ranks),
        divisions=survey.rain_by_division(),
        several_counties=not regions.is_county_or_below(view.region),
        catchments=survey.rain_by_catchment()[:_ROWS],
        catchment=catchment,
        orders=_ORDERS,
        by=by,
        page=sliced(survey.ranked(by, catchment), _ROWS, cursor),
        complete=_complete(period),
        silent=survey.silent_gauges,
        notices=len(notices.open_notices(view.region, view.now)),
    )


def _water(view: View, kind: str, cursor: str) -> Response:
    period = _period(view)
    try:
        states = getattr(Survey(view.region, *period), kind)
    except InvalidError as refusal:
        return _too_wide(view, period, refusal)
    page = sliced(states, _ROWS, cursor)
    return view.render(f"console/water/{kind}.html", title=_TITLE, period=period, states=states, page=page)


@router.get("/water/rivers")
def rivers(view: Page, cursor: str = "") -> Response:
    return _water(view, "rivers", cursor)


@router.get("/water/reservoirs")
def reservoirs(view: Page, cursor: str = "") -> Response:
    return _water(view, "reservoirs", cursor)


@router.get("/water/notices")
def threshold_notices(view: Page, cursor: str = "") -> Response:
    one_county = regions.is_county_or_below(view.region)
    return view.render(
        "console/water/notices.html",
        title=_TITLE,
        current=notices.open_notices(view.region, view.now),
        page=notices.page(view.region, view.now, only_open=False, limit=_ROWS, cursor=cursor),
        unusable=knowledge.unusable_rules(regions.county_of(view.region)) if one_county else [],
    )


@router.get("/water/cameras")
def cameras(view: Page, cursor: str = "") -> Response:
    return view.render(
        "console/water/cameras.html",
        title=_TITLE,
        page=rows.page("Camera_B", view.region, limit=_ROWS, cursor=cursor),
        # Streams come from the works' own servers.
        csp={"media-src": "https: http:"},
    )


@router.get("/water/stations/{stcd}")
def station(view: Page, stcd: str) -> Response:
    period = _period(view)
    found, _ = readings.find_station(stcd, view.principal, view.region, period)
    return view.render(
        "console/water/station.html",
        title=found.name,
        period=period,
        story=story_of(found, *period),
        orders=_ORDERS,
    )
