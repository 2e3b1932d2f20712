"""值班要情 on a phone. Of a draft, only the content can be changed here (9.2 b)."""

from datetime import timedelta

from fastapi import Response

from shanhong.domain.users import Right
from shanhong.duty.domain.history import steps
from shanhong.duty.domain.reports import Action, Report
from shanhong.duty.services import reminders, reports, sources, trail
from shanhong.duty.web.phone.screen import Field, OnScreen, phone_router
from shanhong.services.bulletins import register as bulletins

router = phone_router()

_PAGE = 30
# Only so many readings are remembered, so an old report is never marked unread.
_UNREAD_FOR = timedelta(days=7)


def _path(report: Report) -> str:
    return f"/m/reports/{report.id}"


@router.get("/reports")
def listing(screen: OnScreen, drafts: bool = False, q: str = "", cursor: str | None = None) -> Response:
    caller = screen.caller
    search = reports.Search(drafts=drafts, words=q, own_office=drafts)
    page = reports.find(caller, search, _PAGE, cursor)
    read = trail.reading(caller).stamps
    recent = (report for report in page.items if caller.now - report.updated_at < _UNREAD_FOR)
    unread = {report.id for report in recent if read.get(report.id) != report.wording.stamp}
    return screen.render("reports", "值班要情", search=search, page=page, unread=unread)


@router.get("/reports/new")
def blank(screen: OnScreen) -> Response:
    screen.caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
    return screen.render("edit", "起草要情", back="/m/reports?drafts=1", report=None, kept=None)


@router.post("/reports/new")
def draft(screen: OnScreen, title: Field = "", content: Field = "") -> Response:
    # A phone that lost the answer sends the form again; the same words must not make a second draft.
    source = f"phone:{screen.caller.username}:{screen.caller.now:%F}"
    return screen.done(
        _path(reports.draft(screen.caller, {"title": title, "content": content}, source)), "已保存"
    )


@router.get("/reports/{report_id}")
def show(screen: OnScreen, report_id: int) -> Response:
    report = reports.read(screen.caller, report_id)
    back = "/m/reports?drafts=1" if report.state.is_draft else "/m/reports"
    return screen.render(
        "report", "要情审核" if report.state.is_draft else "值班要情", back=back, report=report
    )


@router.get("/reports/{report_id}/history")
def history(screen: OnScreen, report_id: int) -> Response:
    report = reports.get(screen.caller, report_id)
    told = steps(reports.history(screen.caller, report_id))
    return screen.render("history", "修改记录", back=_path(report), report=report, steps=told)


@router.get("/reports/{report_id}/edit")
def editor(screen: OnScreen, report_id: int, clashed: bool = False) -> Response:
    caller = screen.caller
    caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
    report = reports.get(caller, report_id)
    revisions = reversed(reports.history(caller, report_id) if clashed else [])
    kept = next((r for r in revisions if r.action is Action.SET_ASIDE and r.author == caller.name), None)
    return screen.render("edit", "修改内容", back=_path(report), report=report, kept=kept)


@router.post("/reports/{report_id}/edit")
def edit(screen: OnScreen, report_id: int, base: Field = "", content: Field = "") -> Response:
    try:
        report = reports.edit(screen.caller, report_id, base, {"content": content})
    except reports.SetAsideError as clash:
        return screen.done(f"{_path(clash.report)}/edit?clashed=1")
    merged = report.wording.content.split() != content.split()
    return screen.done(_path(report), "已保存，并合并了别人的修改" if merged else "已保存")


@router.post("/reports/{report_id}/sign")
def sign(screen: OnScreen, report_id: int, stamp: Field = "") -> Response:
    return screen.done(_path(reports.sign(screen.caller, report_id, stamp)), "已签发")


@router.post("/reports/{report_id}/publish")
def publish(screen: OnScreen, report_id: int) -> Response:
    return screen.done(_path(reports.publish(screen.caller, report_id)), "已发布")


@router.post("/reports/{report_id}/instructions")
def instruct(screen: OnScreen, report_id: int, text: Field = "") -> Response:
    return screen.done(_path(reports.instruct(screen.caller, report_id, text)), "批示已提交")


@router.post("/reports/{report_id}/remind")
def remind(screen: OnScreen, report_id: int) -> Response:
    text = reminders.remind_now(screen.caller, report_id)
    return screen.done(
        f"/m/reports/{report_id}", f"已在应用内提醒{text.recipients[0].name}；短信{text.summary}"
    )


@router.post("/warnings/{warning_id}/draft")
def from_warning(screen: OnScreen, warning_id: str) -> Response:
    return screen.done(_path(sources.from_warning(screen.caller, warning_id)), "已生成草稿")


@router.get("/bulletins")
def flash_reports(screen: OnScreen, cursor: str | None = None) -> Response:
    page = bulletins.recent(screen.caller.office, limit=20, cursor=cursor)
    return screen.render("bulletins", "山洪灾害快报", back="/m", page=page)


@router.post("/bulletins/{bulletin_id}/draft")
def from_bulletin(screen: OnScreen, bulletin_id: str) -> Response:
    return screen.done(_path(sources.from_bulletin(screen.caller, bulletin_id)), "已生成草稿")
