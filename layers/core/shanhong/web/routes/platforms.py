"""The health of county platforms and agencies."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query

from shanhong import places
from shanhong.domain.access import Principal, Role
from shanhong.services import health
from shanhong.web.access import allow
from shanhong.web.params import Now, Paging, Region, page_json
from shanhong.web.water.params import sliced
from shanhong.web.water.wire import shown

router = APIRouter(prefix="/v1", tags=["Platform health"])


@router.post("/heartbeat")
def post_heartbeat(
    sender: Annotated[Principal, Depends(allow(Role.COUNTY))],
    region: Region,
    now: Now,
    software: Annotated[str, Query(max_length=100, description="The platform's name and version.")] = "",
) -> Any:
    """Say that a county's platform is running, every 5 minutes. `at` in the answer is the hub's clock."""
    return shown(health.beat(sender, region, software, now))


@router.get("/platforms")
def list_platforms(region: Region, paging: Paging, now: Now) -> dict[str, Any]:
    """Each county of the region, in order of code."""
    page = health.counties(region, now, limit=paging.limit, cursor=paging.cursor)
    return page_json(page, lambda county: {"name": places.name(county.region), **shown(county)})


@router.get("/agencies")
def list_agencies(region: Region, paging: Paging, now: Now) -> dict[str, Any]:
    """How promptly each agency with a key in the region has delivered over the last 24 hours."""
    return page_json(sliced(health.agencies(region, now), paging.limit, paging.cursor), shown)
