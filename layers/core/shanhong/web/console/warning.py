"""A warning's own page."""

from dataclasses import asdict, replace
from datetime import timedelta

from fastapi import Response

from shanhong.domain import regions
from shanhong.domain.acknowledgements import Call, Source
from shanhong.domain.warnings import HazardWarning
from shanhong.services import acknowledgements
from shanhong.services.alerts import attachments, trail
from shanhong.services.basedata import assets
from shanhong.services.county import queries
from shanhong.services.water import story as station_story
from shanhong.services.water.story import StationStory
from shanhong.web.basedata.panels import warning_panels
from shanhong.web.basedata.transfer import PICTURES, storage_csp
from shanhong.web.boards import timeline
from shanhong.web.routes.warnings import readable_warning
from shanhong.web.shell.pages import Page, View, console_router

router = console_router()

_MOST_STATIONS = 8
_LEAD_IN = timedelta(hours=6)
_LONGEST = timedelta(days=7)


@router.get("/warnings/{warning_id}")
def warning_page(view: Page, warning_id: str) -> Response:
    warning, office = readable_warning(warning_id, view.principal), view.user.region
    trail.read_warning(warning, view.principal, view.now)
    stations = _stations(view, warning)
    call, answers = Call.of(warning), acknowledgements.history(Source.WARNING, warning.id)
    # One's own chain of command, above and below; not the neighbours'.
    related = [answer for answer in answers if regions.overlaps(office, answer.region)]
    story, media = queries.story(warning, office), assets.media_for(warning, office)
    return replace(view, region=warning.extent if view.principal.covers(warning.extent) else office).render(
        "console/warning.html",
        title="预警详情",
        warning=warning,
        call=call,
        answer=next((each for each in answers if each.region == office and each.answers(call)), None),
        events=timeline.events(warning, story, stations, related, media, view.now),
        stations=stations,
        area=_area(warning),
        attachments=attachments.of_warning(warning),
        pictures=PICTURES,
        basedata=warning_panels(warning, view.principal),
        csp=storage_csp(),
    )


def _area(warning: HazardWarning) -> dict[str, object] | None:
    """For the map of an alert. A village's warning has the map of its escape routes instead."""
    if not warning.shapes and (not warning.regions or warning.extent != warning.home):
        return None
    shapes = [asdict(shape) for shape in warning.shapes]
    return {"region": warning.home, "level": warning.level, "codes": warning.regions, "shapes": shapes}


def _stations(view: View, warning: HazardWarning) -> list[StationStory]:
    if not view.principal.covers(warning.extent):
        return []
    start = warning.starts_at - _LEAD_IN
    end = max(warning.starts_at, min(view.now, warning.ends_at + _LEAD_IN, start + _LONGEST))
    # To the whole hour, so that the charts are not redrawn at every refresh.
    end = end.replace(minute=0, second=0, microsecond=0) + timedelta(hours=1)
    found = (
        station_story.story(warning.home, code, start, end) for code in warning.stations[:_MOST_STATIONS]
    )
    return [_for_warning(story, warning) for story in found if story]


def _for_warning(story: StationStory, warning: HazardWarning) -> StationStory:
    """One gauge may guard several villages, each with limits of its own."""
    rules = tuple(rule for rule in story.thresholds if warning.concerns(rule.region))
    return replace(
        story, thresholds=rules, crossings=tuple(c for c in story.crossings if c.threshold in rules)
    )
