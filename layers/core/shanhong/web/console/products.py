"""气象国土: radar and satellite pictures over the map, forecasts, and geological hazard points."""

from fastapi import Response

from shanhong.domain import regions
from shanhong.domain.basedata.assets import Asset, ProductKind
from shanhong.domain.basedata.standard import HAZARD_POINTS
from shanhong.domain.times import iso
from shanhong.domain.users import Right
from shanhong.services.basedata import assets, rows
from shanhong.web.basedata.panels import map_source, row_counts
from shanhong.web.basedata.transfer import PICTURES, storage_csp
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, console_router

router = console_router()
NAV = [NavItem("气象国土", "/console/products", group="监视", order=25, icon="radar")]

_KINDS = {
    ProductKind.RADAR: "雷达图",
    ProductKind.SATELLITE: "卫星云图",
    ProductKind.FORECAST: "天气预报",
    ProductKind.GEOHAZARD: "地质灾害",
}
_MOST_FRAMES = 60
_MOST_POINTS = 2000  # past this the points hide the map, and wait to be ticked


@router.get("/products")
def product_page(view: Page, overlay: ProductKind = ProductKind.RADAR, cursor: str | None = None) -> Response:
    period = view.period(days=1)
    since, until = period
    latest = assets.product_page(
        view.region, limit=_MOST_FRAMES, since=since, until=until, kind=overlay
    ).items
    frames = [asset for asset in reversed(latest) if asset.bbox and asset.content_type in PICTURES]
    # An old picture must not pass for the present one.
    is_live = frames and until >= view.now and overlay in (ProductKind.RADAR, ProductKind.SATELLITE)
    points = row_counts(rows.catalogues(view.region))[HAZARD_POINTS.id]
    whole_counties = view.region == regions.county_of(view.region)
    hazards = map_source(
        HAZARD_POINTS.id, shown=points <= _MOST_POINTS, rows=points if whole_counties else None
    )
    return view.render(
        "console/basedata/products.html",
        csp=storage_csp(),
        title="气象国土",
        period=period,
        kinds=_KINDS,
        overlay=overlay,
        frames=[_frame(asset) for asset in frames],
        minutes_old=max(0, int((view.now - frames[-1].at).total_seconds() // 60)) if is_live else None,
        products=assets.product_page(view.region, limit=50, cursor=cursor, since=since, until=until),
        sources=[hazards] if points else [],
        may_upload=view.user.can(Right.UPLOAD),
    )


def _frame(asset: Asset) -> dict[str, object]:
    """A corrected picture keeps its id, and `version` tells the page to draw it afresh."""
    version = f"{asset.id}-{asset.uploaded_at.timestamp()}"
    return {
        "id": asset.id,
        "version": version,
        "time": iso(asset.at),
        "title": asset.title,
        "bbox": asset.bbox,
    }
