"""What counties report besides warnings and readings. Each list is newest first."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends

from shanhong.domain.records import Damage, Feedback, StationAlarm
from shanhong.formats.county.views import record_json
from shanhong.services.county import queries
from shanhong.services.county.queries import Listed, Query, Story
from shanhong.web.params import Paging, Period, Region, page_json

router = APIRouter(prefix="/v1", tags=["County records"])


async def _query(region: Region, period: Period, paging: Paging) -> Query:
    return Query(region, period.since, period.until, paging.limit, paging.cursor)


_Query = Annotated[Query, Depends(_query)]


def listed_json(listed: Listed[Any]) -> dict[str, Any]:
    record = listed.record
    shown = {"id": listed.id} | record_json(record)
    if not isinstance(record, StationAlarm):
        shown["responses" if isinstance(record, Feedback) else "warnings"] = list(listed.links)
    if isinstance(record, Feedback | Damage):
        return shown | {"restated": listed.restated}
    return shown | {"history": [record_json(report) for report in listed.history]}


def story_json(story: Story) -> dict[str, Any]:
    parts = ("alarms", "texts", "responses", "feedback", "damage")
    return {part: [listed_json(listed) for listed in getattr(story, part)] for part in parts}


@router.get("/alarms")
def list_station_alarms(query: _Query, state: Literal["all", "open"] = "all") -> dict[str, Any]:
    """Station alarms (table 25), by the time of their latest report."""
    return page_json(queries.alarms(query, open_only=state == "open"), listed_json)


@router.get("/texts")
def list_texts_sent(query: _Query) -> dict[str, Any]:
    """Warning texts that counties have sent (table 29)."""
    return page_json(queries.texts(query), listed_json)


@router.get("/responses")
def list_responses(query: _Query) -> dict[str, Any]:
    """Responses and each department's measures (tables 31 and 32), by their start."""
    return page_json(queries.responses(query), listed_json)


@router.get("/feedback")
def list_feedback(query: _Query) -> dict[str, Any]:
    """Evacuation and rescue figures (table 33). Do not add rows up: `/v1/summary` has the totals."""
    return page_json(queries.feedback(query), listed_json)


@router.get("/damage")
def list_damage(query: _Query) -> dict[str, Any]:
    """Casualties and houses (table 34). Do not add rows up: `/v1/summary` has the totals."""
    return page_json(queries.damage(query), listed_json)
