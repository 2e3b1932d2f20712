"""A region's rain, rivers and reservoirs, and its internal notices."""

import json
from datetime import timedelta
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response

from shanhong.domain.errors import InvalidError
from shanhong.formats.values import parse_decimal
from shanhong.services.water import isohyets, notices
from shanhong.store.paging import to_cursor
from shanhong.web.params import Now, Paging, Region, page_json, parsed
from shanhong.web.water.params import Surveyed, sliced
from shanhong.web.water.wire import shown

router = APIRouter(prefix="/v1", tags=["Rain and water"])

_MOST_LEVELS = 12
_MOST_FRAMES_A_PAGE = 48
# A page stops at the frame that passes this, well short of what Lambda can return.
_FRAME_BYTES_A_PAGE = 2_000_000

_Radius = Annotated[float, Query(ge=2, le=100, description="How far a gauge speaks for its surroundings.")]


async def _levels(
    levels: Annotated[
        str, Query(description="Millimetres, as in 10,25,50; by default the rain grades.")
    ] = "",
) -> list[float]:
    found = sorted({parsed("levels", part, parse_decimal) for part in levels.split(",") if part.strip()})
    if len(found) > _MOST_LEVELS or (found and found[0] < 0.1):
        raise InvalidError(
            f"levels 最多 {_MOST_LEVELS} 个，且不小于 0.1",
            f"give at most {_MOST_LEVELS} levels, each 0.1 or more",
        )
    return found


_Levels = Annotated[list[float], Depends(_levels)]


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


@router.get("/rain/stations")
def rank_gauges(
    survey: Surveyed,
    paging: Paging,
    by: Literal["total", "30m", "1h", "3h", "6h", "12h", "24h"] = "total",
    catchment: Annotated[str, Query(description="A `code` from /v1/rain/catchments.")] = "",
) -> dict[str, Any]:
    """Wettest first, with grade and comparison with each station's record."""
    return page_json(sliced(survey.ranked(by, catchment), paging.limit, paging.cursor), shown)


@router.get("/rain/regions")
def rank_divisions(survey: Surveyed, paging: Paging) -> dict[str, Any]:
    """The region's subdivisions by the mean of their gauges."""
    return page_json(sliced(survey.rain_by_division(), paging.limit, paging.cursor), shown)


@router.get("/rain/catchments")
def rank_catchments(survey: Surveyed, paging: Paging) -> dict[str, Any]:
    """Small catchments, or rivers for stations that have none, by the mean of their gauges."""
    return page_json(sliced(survey.rain_by_catchment(), paging.limit, paging.cursor), shown)


@router.get("/rain/isohyets")
def get_isohyets(
    survey: Surveyed, levels: _Levels, radius_km: _Radius = isohyets.DEFAULT_RADIUS_KM
) -> Response:
    """GeoJSON bands (`from_mm`, `to_mm`) and lines (`mm`); blank where no gauge is near."""
    return Response(_compact(isohyets.rain_map(survey, radius_km, levels)), media_type="application/geo+json")


@router.get("/rain/frames")
def list_frames(
    survey: Surveyed,
    paging: Paging,
    levels: _Levels,
    step: Annotated[int, Query(ge=5, le=10_080, description="Minutes a frame.")] = 60,
    radius_km: _Radius = isohyets.DEFAULT_RADIUS_KM,
) -> Response:
    """Isohyets for each step from `from` on, for animation. A page may be short and still have a `next`."""
    length = timedelta(minutes=step)
    steps = range(-((survey.start - survey.end) // length))
    page = sliced(steps, min(paging.limit, _MOST_FRAMES_A_PAGE), paging.cursor)
    periods = [
        (survey.start + n * length, min(survey.start + (n + 1) * length, survey.end)) for n in page.items
    ]
    texts: list[str] = []
    for frame in isohyets.frames(survey, periods, radius_km, levels or isohyets.levels_for(length)):
        texts.append(_compact(frame))
        if sum(map(len, texts)) > _FRAME_BYTES_A_PAGE:
            break
    cursor = page.next if len(texts) == len(periods) else to_cursor(str(page.items[len(texts)]))
    return Response(
        f'{{"items":[{",".join(texts)}],"next":{_compact(cursor)}}}', media_type="application/json"
    )


@router.get("/rivers")
def list_rivers(survey: Surveyed, paging: Paging) -> dict[str, Any]:
    """Each river station's last reading and peak against its limits, the gravest first."""
    return page_json(sliced(survey.rivers, paging.limit, paging.cursor), shown)


@router.get("/reservoirs")
def list_reservoirs(survey: Surveyed, paging: Paging) -> dict[str, Any]:
    """Each reservoir's last reading and peak against the flood limit of the day, the gravest first."""
    return page_json(sliced(survey.reservoirs, paging.limit, paging.cursor), shown)


@router.get("/notices")
def list_notices(
    region: Region, paging: Paging, now: Now, state: Literal["open", "all"] = "open"
) -> dict[str, Any]:
    """Thresholds passed where the county has reported no warning of that level."""
    page = notices.page(region, now, only_open=state == "open", limit=paging.limit, cursor=paging.cursor)
    return page_json(page, shown)
