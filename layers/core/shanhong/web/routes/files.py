"""Photos and video, plans, and the products that weather and land agencies share."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response

from shanhong.domain.access import Principal, Role
from shanhong.domain.basedata.assets import ABOUT, ProductKind
from shanhong.domain.users import Right
from shanhong.formats.values import BadValueError, parse_decimal, plain
from shanhong.services import audit, listings
from shanhong.services.basedata import assets
from shanhong.web.access import Caller, allow
from shanhong.web.basedata.shown import Json, media_json, plan_json, product_json
from shanhong.web.basedata.transfer import RAW_BODY, Content, Filename, serve
from shanhong.web.links import base_url
from shanhong.web.params import Now, Paging, Period, Region, moment_in_url, one_of, page_json, parsed

router = APIRouter(prefix="/v1", tags=["Files"])

_County = Annotated[Principal, Depends(allow(Role.COUNTY, right=Right.UPLOAD))]
_Agency = Annotated[Principal, Depends(allow(Role.AGENCY, right=Right.UPLOAD))]
_Sender = Annotated[Principal, Depends(allow(Role.COUNTY, Role.AGENCY, right=Right.UPLOAD))]
_Short = Annotated[str, Query(max_length=100)]
_Long = Annotated[str, Query(max_length=1000)]
_Warning = Annotated[str, Query(max_length=200, description="A warning's id, or the county's own WarnID.")]

_SHELVES = {"media": assets.MEDIA, "plans": assets.PLANS, "products": assets.PRODUCTS}


def _time(name: str, text: str | None) -> datetime | None:
    return parsed(name, text, moment_in_url) if text else None


def _extent(text: str) -> tuple[float, float, float, float]:
    if len(edges := [parse_decimal(edge) for edge in plain(text).split(",")]) == 4:
        west, south, east, north = edges
        if -180 <= west < east <= 180 and -85 <= south < north <= 85:
            return west, south, east, north
    raise BadValueError("bad-extent", "应为 西,南,东,北 四个经纬度", "write west,south,east,north in degrees")


@router.post("/media", status_code=201, openapi_extra=RAW_BODY)
def post_media(
    request: Request,
    principal: _County,
    content: Content,
    region: Region,
    now: Now,
    filename: Filename = "",
    title: _Short = "",
    description: _Long = "",
    taken_at: str | None = None,
    disaster_at: str | None = None,
    warning: _Warning = "",
    creator: _Short = "",
    category: _Short = "",
    lon: Annotated[float | None, Query(ge=70, le=140)] = None,
    lat: Annotated[float | None, Query(ge=0, le=56)] = None,
) -> Json:
    """A photo, video or recording, with the details of the standard's table 35."""
    asset = assets.save_media(
        content,
        filename,
        principal,
        now,
        region=region,
        taken_at=_time("taken_at", taken_at),
        disaster_at=_time("disaster_at", disaster_at),
        title=title,
        description=description,
        category=category,
        warning=warning.strip(),
        lon=lon,
        lat=lat,
        creator=creator,
    )
    return media_json(asset, base_url(request))


@router.get("/media")
def list_media(
    request: Request,
    region: Region,
    period: Period,
    paging: Paging,
    time: Annotated[str | None, Query(description="About when it happened: a day either side.")] = None,
    warning: _Warning = "",
    kind: Literal["photo", "video", "audio"] | None = None,
) -> Json:
    """Newest first. A warning's id also finds what was taken in its area and time and names no warning."""
    about = _time("time", time)
    since, until = (about - ABOUT, about + ABOUT) if about else (period.since, period.until)
    known = listings.get(warning) if warning else None
    named = (lambda asset: asset.warning == warning) if warning else None
    page = assets.media(
        region,
        limit=paging.limit,
        cursor=paging.cursor,
        since=since,
        until=until,
        kind=kind,
        where=assets.showing(known) if known else named,
    )
    return page_json(page, lambda asset: media_json(asset, base_url(request)))


@router.post("/plans", status_code=201, openapi_extra=RAW_BODY)
def post_plan(
    request: Request,
    principal: _County,
    content: Content,
    region: Region,
    now: Now,
    filename: Annotated[str, Query(min_length=1, max_length=500)],
    title: _Short = "",
) -> Json:
    """A doc, docx or pdf. It replaces the division's plan of the same file name."""
    return plan_json(
        assets.save_plan(content, filename, principal, now, region=region, title=title), base_url(request)
    )


@router.get("/plans")
def list_plans(request: Request, region: Region, paging: Paging) -> Json:
    """Plan documents, newest first. Table 17's rows are at /v1/base/AD_Plan_B."""
    page = assets.plans(region, limit=paging.limit, cursor=paging.cursor)
    return page_json(page, lambda asset: plan_json(asset, base_url(request)))


@router.post("/products", status_code=201, openapi_extra=RAW_BODY)
def post_product(
    request: Request,
    principal: _Agency,
    content: Content,
    region: Region,
    now: Now,
    kind: Annotated[str, Query(description=f"One of: {', '.join(ProductKind)}.")],
    time: Annotated[str, Query(description="When it was observed or issued.")],
    valid_until: str | None = None,
    bbox: Annotated[str | None, Query(description="West,south,east,north in degrees.")] = None,
    filename: Filename = "",
    title: _Short = "",
    description: _Long = "",
) -> Json:
    """Any file. A picture on an even longitude and latitude grid, given a `bbox`, is drawn over the map."""
    asset = assets.save_product(
        content,
        filename,
        principal,
        now,
        kind=parsed("kind", kind, one_of(ProductKind)),
        region=region,
        at=parsed("time", time, moment_in_url),
        valid_until=_time("valid_until", valid_until),
        bbox=parsed("bbox", bbox, _extent) if bbox else None,
        title=title,
        description=description,
    )
    return product_json(asset, base_url(request))


@router.get("/products")
def list_products(
    request: Request, region: Region, period: Period, paging: Paging, kind: str | None = None
) -> Json:
    """Products for the region, a part of it, or a division that covers it. Newest first."""
    page = assets.product_page(
        region,
        limit=paging.limit,
        cursor=paging.cursor,
        since=period.since,
        until=period.until,
        kind=parsed("kind", kind, one_of(ProductKind)) if kind else None,
    )
    return page_json(page, lambda asset: product_json(asset, base_url(request)))


def _add_item_routes(path: str, shelf: assets.Shelf) -> None:
    @router.get(f"/{path}/{{file_id}}/content", response_class=Response, name=f"get_{shelf.kind}_content")
    def content(file_id: str, principal: Caller) -> Response:
        """The file; past 4 MB, a redirect to it."""
        return serve(assets.get(shelf, file_id, principal))

    @router.delete(f"/{path}/{{file_id}}", status_code=204, name=f"delete_{shelf.kind}")
    def remove(file_id: str, principal: _Sender, now: Now) -> None:
        """For its sender or an admin."""
        removed = assets.remove(shelf, file_id, principal)
        audit.record(principal, "删除文件", removed.region, now, removed.title)


for _path, _shelf in _SHELVES.items():
    _add_item_routes(_path, _shelf)
