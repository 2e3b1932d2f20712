"""基础信息: base data on a map and in tables, with plans and photos."""

from datetime import datetime, time

from fastapi import Response

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.basedata.assets import Asset
from shanhong.domain.basedata.at_risk import Exposure
from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.basedata.standard import TABLES
from shanhong.domain.tables import Column, Kind, Value
from shanhong.domain.users import Right
from shanhong.services.basedata import assets, rows
from shanhong.web.basedata.panels import map_source, row_counts
from shanhong.web.basedata.transfer import PICTURES, storage_csp
from shanhong.web.boards.divisions import seen_from
from shanhong.web.shell import templating, wording
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, console_router

router = console_router()
NAV = [NavItem("基础信息", "/console/base", group="查询", order=40, icon="database")]

_TITLE = "基础信息"
# Large shapes first, so that they lie under the small ones.
_SHOWN = ("hazardarea", "townbound", "dangerarea", "securityarea", "evacuateroad", "governpoint")
_WITH_POSITIONS = ("SMPST_Info_B", "WarningFacility_Info_B", "Camera_B", "GeoHazard_B")
_STYLES = {Kind.INTEGER: "num", Kind.NUMBER: "num", Kind.CODE: "mono", Kind.REGION: "mono"}


@router.get("/base")
def base_map(view: Page) -> Response:
    catalogues = [entry for entry in rows.catalogues(view.region) if regions.is_county_or_below(entry.county)]
    in_county = regions.is_county_or_below(view.region)
    areas = list(rows.rows("DA_Info_B", view.region)) if in_county else []
    counts = row_counts(catalogues if in_county else ())
    readable = [
        name
        for name in dict.fromkeys((*_SHOWN, *LAYERS, *_WITH_POSITIONS))
        if counts[name] and view.principal.covers(rows.extent(name, view.region))
    ]
    return view.render(
        "console/basedata/map.html",
        title=_TITLE,
        in_county=in_county,
        catalogues=catalogues,
        centre=places.centre,
        danger_areas=sorted(areas, key=lambda area: -int(str(area["POPULATION"] or 0))),
        exposure=Exposure.of(areas)
        if in_county
        else sum((entry.exposure for entry in catalogues), Exposure()),
        sources=[map_source(name, shown=name in _SHOWN) for name in readable],
    )


@router.get("/base/tables")
def base_tables(view: Page, table: str = "AD_Info_B", q: str = "", cursor: str | None = None) -> Response:
    found = rows.table(table)
    view.principal.require_region(rows.extent(found.id, view.region))
    page = rows.page(found.id, view.region, limit=100, cursor=cursor, where=rows.matching(q))
    return view.render(
        "console/basedata/tables.html",
        title=_TITLE,
        tables=TABLES.values(),
        counts=row_counts(
            rows.catalogues(view.region) if view.region == regions.county_of(view.region) else ()
        ),
        table=found,
        text=q,
        styles={column.id: "" if column.words else _STYLES.get(column.kind, "") for column in found.columns},
        lines=[
            (
                seen_from(view.region, str(row.get("ADCD") or row["COUNTY"])),
                [_cell(row.get(column.id), column) for column in found.columns],
            )
            for row in page.items
        ],
        cursor=page.next,
    )


@router.get("/base/files")
def base_files(view: Page, cursor: str | None = None) -> Response:
    def address_of(asset: Asset) -> str:
        if asset.blob:
            return templating.link(view.request, f"/v1/media/{asset.id}/content")
        return str(asset.url) if str(asset.url).lower().startswith(("http://", "https://")) else ""

    period = view.period(days=365)
    return view.render(
        "console/basedata/files.html",
        csp=storage_csp(),
        title=_TITLE,
        period=period,
        media=assets.media(view.region, limit=24, cursor=cursor, since=period.start, until=period.end),
        plans=assets.plans(view.region, limit=200),
        pictures=PICTURES,
        address_of=address_of,
        may_upload=view.user.can(Right.UPLOAD),
    )


def _cell(value: Value, column: Column) -> str:
    if value is None:
        return wording.UNKNOWN
    if isinstance(value, datetime):
        return wording.time(value, "%Y-%m-%d" if value.time() == time.min else "%Y-%m-%d %H:%M")
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    meaning = next((word for word, code in column.words.items() if code == value and word != text), "")
    return f"{text} {meaning}".strip()
