"""The console's pages for 山洪灾害快报."""

from fastapi import Response

from shanhong.places import boundaries
from shanhong.services.bulletins import files, register
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, console_router

router = console_router()
NAV = [NavItem("灾害快报", "/console/bulletins", group="查询", order=45, icon="report")]


@router.get("/bulletins")
def bulletins(view: Page, cursor: str | None = None) -> Response:
    return view.render(
        "console/bulletins/list.html",
        title="山洪灾害快报",
        # On the hour, or the first hourly reading would fall outside the period.
        start=view.period(days=1).start.replace(minute=0),
        page=register.recent(view.region, cursor=cursor or None),
    )


@router.get("/bulletins/{bulletin_id}")
def bulletin(view: Page, bulletin_id: str) -> Response:
    found = register.get(view.principal, bulletin_id)
    return view.render(
        "console/bulletins/one.html",
        title=f"快报 {found.issue}",
        bulletin=found,
        formats=files.formats(found),
        pictures={
            "water": bool(found.rainfall),
            "warnings": bool(boundaries.children(found.region)["features"]),
        },
        max_bytes=files.MAX_BYTES,
    )
