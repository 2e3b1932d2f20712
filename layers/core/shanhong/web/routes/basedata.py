"""Base data by region: tables, exports, map layers, and what a warning puts at risk."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse

from shanhong.domain.basedata.editions import Values
from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.basedata.standard import CAMERAS, HAZARD_POINTS, TABLES
from shanhong.formats.tables.writer import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx
from shanhong.formats.values import parse_region
from shanhong.services.basedata import at_risk, exports, rows
from shanhong.web.access import Caller
from shanhong.web.basedata import shown
from shanhong.web.basedata.shown import Json
from shanhong.web.basedata.transfer import download
from shanhong.web.links import base_url
from shanhong.web.params import Now, Paging, Period, Region, page_json, parsed
from shanhong.web.routes.warnings import readable_warning

router = APIRouter(prefix="/v1", tags=["Base data"])

_Search = Annotated[str, Query(alias="q", max_length=100, description="Text to find in any column.")]


@router.get("/base")
def list_tables(_: Caller) -> Json:
    """The tables that can be imported, with their columns."""
    return {"items": [shown.table_json(table) for table in TABLES.values()], "next": None}


@router.get("/deliveries")
def list_deliveries(region: Region, paging: Paging) -> Json:
    """What each county has delivered, and when."""
    return page_json(
        rows.catalogue_page(region, limit=paging.limit, cursor=paging.cursor), shown.catalogue_json
    )


@router.get("/base/template.xlsx", response_class=Response)
def get_template(_: Caller) -> Response:
    """A blank workbook with a sheet for each table, its code columns formatted as text."""
    return download(exports.template(), XLSX_TYPE, "template.xlsx")


@router.get("/base/{table}.xlsx", response_class=Response)
def export_xlsx(table: str, principal: Caller, region: Region, now: Now) -> Response:
    """One table, or with `workbook` for its name all of them."""
    tables = list(TABLES.values()) if table == "workbook" else [rows.table(table)]
    for each in tables:
        principal.require_region(rows.extent(each.id, region))
    name = exports.file_name(region, now, table if table == "workbook" else tables[0].id)
    return download(write_xlsx(*exports.sheets(tables, region)), XLSX_TYPE, f"{name}.xlsx")


@router.get("/base/{table}.csv", response_class=Response)
def export_csv(table: str, principal: Caller, region: Region, now: Now) -> Response:
    found = rows.table(table)
    principal.require_region(rows.extent(found.id, region))
    (sheet,) = exports.sheets([found], region)
    return download(write_csv(sheet), CSV_TYPE, f"{exports.file_name(region, now, found.id)}.csv")


@router.get("/base/{table}")
def list_rows(table: str, principal: Caller, region: Region, paging: Paging, text: _Search = "") -> Json:
    """Rows under the standard's identifiers. `COUNTY` says whose they are."""
    found = rows.table(table)
    principal.require_region(rows.extent(found.id, region))
    page = rows.page(found.id, region, limit=paging.limit, cursor=paging.cursor, where=rows.matching(text))
    return page_json(page, shown.row_json)


@router.get("/cameras")
def list_cameras(principal: Caller, region: Region, paging: Paging) -> Json:
    """Camera points of key works. The hub lists their stream URLs and never opens them."""
    return list_rows(CAMERAS.id, principal, region, paging)


@router.get("/hazard-points")
def list_hazard_points(region: Region, period: Period, paging: Paging) -> Json:
    """Geological hazard points. `from` and `to` pick by the time of survey, `TM`."""

    def surveyed(row: Values) -> bool:
        at = row["TM"]
        return isinstance(at, datetime) and (period.since or at) <= at <= (period.until or at)

    where = surveyed if period.since or period.until else None
    page = rows.page(HAZARD_POINTS.id, region, limit=paging.limit, cursor=paging.cursor, where=where)
    return page_json(page, shown.row_json)


@router.get("/layers")
def list_layers(_: Caller) -> Json:
    """The nine map layers, with their attributes."""
    items = [
        shown.table_json(layer.table) | {"geometry": layer.families, "mandatory": layer.mandatory}
        for layer in LAYERS.values()
    ]
    return {"items": items, "next": None}


@router.get("/layers/{layer}")
def get_layer(
    layer: str,
    principal: Caller,
    region: Region,
    limit: Annotated[int, Query(ge=1, le=5000)] = 5000,
    cursor: str | None = None,
) -> JSONResponse:
    """A GeoJSON FeatureCollection. Where it has a `next`, pass that as `cursor` for the rest."""
    found = rows.layer(layer.removesuffix(".geojson"))
    principal.require_region(rows.extent(found.id, region))
    page = rows.page(found.id, region, limit=limit, cursor=cursor)
    collection = {
        "type": "FeatureCollection",
        "features": [*map(shown.feature_json, page.items)],
        "next": page.next,
    }
    return JSONResponse(collection, media_type="application/geo+json")


@router.get("/warnings/{warning_id}/at-risk")
def get_at_risk(
    warning_id: str, request: Request, principal: Caller, region: str | None = None
) -> JSONResponse:
    """The people and houses in a warning's danger areas, the responsible persons, the plans and the routes.

    It covers the part of the warning inside your own region, or inside `region`. Past three counties it
    gives totals only, and `detailed` is false.
    """
    within = parsed("region", region, parse_region) if region else None
    found = at_risk.assess(readable_warning(warning_id, principal), principal, within)
    return JSONResponse(shown.at_risk_json(found, base_url(request)))
