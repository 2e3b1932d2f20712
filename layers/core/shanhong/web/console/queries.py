"""预警、响应、灾情查询, on the page and as a workbook."""

from collections.abc import Callable
from urllib.parse import quote

from fastapi import Response

from shanhong.domain.errors import InvalidError, NotFoundError
from shanhong.domain.warnings import Kind, Level, State, WarningFilter
from shanhong.formats.tables.writer import XLSX_TYPE, write_xlsx
from shanhong.formats.values import parse_whole
from shanhong.services.county.queries import Query
from shanhong.web.boards import queries
from shanhong.web.boards.results import MAX_ROWS, Result
from shanhong.web.shell import wording
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, View, console_router

router = console_router()
NAV = [NavItem("预警响应灾情", "/console/queries", group="查询", order=30, icon="search")]

_ROWS_A_PAGE = 200
_COUNTY_QUERIES: dict[str, Callable[[Query], Result]] = {
    "stations": queries.station_alarms,
    "responses": queries.responses,
    "evacuation": queries.evacuation,
    "damage": queries.damage,
}


def _result(view: View, subject: str) -> Result:
    query = Query(view.region, *view.period())
    if subject == "warnings":
        kind = view.parameter("kind", Kind)
        min_level = view.parameter("min_level", Level) or Level.UNKNOWN
        wanted = WarningFilter(view.region, frozenset([kind] if kind else []), min_level)
        return queries.warnings(query, wanted, view.parameter("state", State), view.now)
    if subject not in _COUNTY_QUERIES:
        raise NotFoundError("没有这项查询", "no such query")
    return _COUNTY_QUERIES[subject](query)


@router.get("/queries/{subject}.xlsx")
def export(view: Page, subject: str) -> Response:
    result = _result(view, subject)
    if result.cut:
        raise InvalidError(
            f"结果超过 {MAX_ROWS:,} 条，请缩短时段或缩小政区后再导出",
            f"more than {MAX_ROWS:,} rows; choose a shorter period or a smaller region",
        )
    start, end = view.period()
    caption = f"{wording.full_place(view.region)}　{wording.time(start)} 至 {wording.time(end)}"
    workbook = write_xlsx(result.details.export(caption), result.by_division.export(caption))
    name = quote(
        f"{wording.place(view.region)}{result.details.name}-{start:%Y%m%d}-{end:%Y%m%d}.xlsx", safe=""
    )
    view.audit("导出", result.details.name, caption)
    disposition = f"attachment; filename=\"{subject}.xlsx\"; filename*=UTF-8''{name}"
    return Response(workbook, media_type=XLSX_TYPE, headers={"Content-Disposition": disposition})


@router.get("/queries")
@router.get("/queries/{subject}")
def query(view: Page, subject: str = "warnings") -> Response:
    first = view.parameter("cursor", parse_whole) or 0
    return view.render(
        "console/queries.html",
        title="预警响应灾情查询",
        subject=subject,
        period=view.period(),
        result=_result(view, subject),
        first=first,
        last=first + _ROWS_A_PAGE,
        max_rows=MAX_ROWS,
    )
