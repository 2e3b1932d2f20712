"""Warnings and summaries."""

from typing import Any, Literal

from fastapi import APIRouter

from shanhong.domain.access import Principal
from shanhong.domain.errors import ForbiddenError, NotFoundError
from shanhong.domain.warnings import HazardWarning
from shanhong.formats.warning_json import step_json, summary_json, warning_json
from shanhong.services import listings, summaries
from shanhong.services.alerts import trail
from shanhong.services.county import queries
from shanhong.web.access import Caller
from shanhong.web.params import Filters, Now, Paging, Period, Region, page_json
from shanhong.web.routes.county import story_json

router = APIRouter(prefix="/v1", tags=["Warnings"])


def readable_warning(warning_id: str, principal: Principal) -> HazardWarning:
    if (warning := listings.get(warning_id)) is None:
        raise NotFoundError("没有这条预警", "no such warning")
    if not any(warning.concerns(region) for region in (principal.region, *principal.grants)):
        raise ForbiddenError("这条预警不涉及您的辖区", "this warning does not concern your region")
    return warning


@router.get("/warnings")
def list_warnings(
    wanted: Filters, paging: Paging, period: Period, now: Now, state: Literal["active", "all"] = "active"
) -> dict[str, Any]:
    """Warnings inside the region or covering it.

    `active` lists the most severe first. `all` lists the latest to end first, and takes `from` and `to`
    to pick those in force during a period.
    """
    if state == "active":
        page = listings.active_page(wanted, now, limit=paging.limit, cursor=paging.cursor)
    else:
        page = listings.in_force_page(
            wanted, period.since, period.until, limit=paging.limit, cursor=paging.cursor
        )
    return page_json(page, lambda warning: warning_json(warning, now))


@router.get("/warnings/{warning_id}")
def get_warning(warning_id: str, principal: Caller, now: Now) -> dict[str, Any]:
    """With its `history`, and the station alarms, texts, responses, feedback and damage linked to it."""
    warning = readable_warning(warning_id, principal)
    trail.read_warning(warning, principal, now)
    history = [step_json(step) for step in warning.history]
    return (
        warning_json(warning, now)
        | {"history": history}
        | story_json(queries.story(warning, principal.region))
    )


@router.get("/summary")
def get_summary(region: Region, period: Period, now: Now) -> dict[str, Any]:
    """Warnings active now, and the response and damage of a period: by default the last 7 days.

    A figure that nobody has reported is null. `children` goes one level down.
    """
    return summary_json(summaries.summary(region, now, period.since, period.until))
