"""值班要情 at the desk. Its forms write through the API."""

from fastapi import Response

from shanhong.duty.domain import catalogue
from shanhong.duty.domain.history import steps
from shanhong.duty.services import reports, sources
from shanhong.duty.web.desk.common import ROOT, caller_of, render
from shanhong.web.params import Period
from shanhong.web.shell.pages import Page, console_router

router = console_router()


@router.get("/duty/reports")
def listing(
    view: Page, period: Period, drafts: bool = False, q: str = "", cursor: str | None = None
) -> Response:
    search = reports.Search(drafts, q, period.since, period.until)
    page = reports.find(caller_of(view), search, 50, cursor)
    return render(view, "reports", "值班要情", search=search, page=page, columns=catalogue.WORDING)


@router.get("/duty/reports/{report_id}")
def one(view: Page, report_id: int) -> Response:
    caller = caller_of(view)
    report, told = reports.read(caller, report_id), steps(reports.history(caller, report_id))
    return render(view, "report", "值班要情", report=report, steps=told, columns=catalogue.WORDING)


@router.post("/duty/reports/from-warning/{warning_id}")
def from_warning(view: Page, warning_id: str) -> Response:
    return view.redirect(f"{ROOT}/reports/{sources.from_warning(caller_of(view), warning_id).id}")


@router.post("/duty/reports/from-bulletin/{bulletin_id}")
def from_bulletin(view: Page, bulletin_id: str) -> Response:
    return view.redirect(f"{ROOT}/reports/{sources.from_bulletin(caller_of(view), bulletin_id).id}")
