"""The first page, the warnings, and the pulse that keeps every page current."""

from datetime import timedelta
from typing import Any
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import JSONResponse

from shanhong.domain.acknowledgements import Call
from shanhong.domain.errors import ConflictError
from shanhong.domain.users import Right
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.reports import Report
from shanhong.duty.domain.roster import week_of
from shanhong.duty.services import directory, escalation, offices, reports, roster, trail, watch
from shanhong.duty.web import views
from shanhong.duty.web.phone.screen import Field, OnScreen, phone_router
from shanhong.services import acknowledgements
from shanhong.services.basedata import at_risk
from shanhong.web.shell import wording

router = phone_router()

_WARNINGS_SHOWN = 200


@router.get("")
def home(screen: OnScreen) -> Response:
    caller = screen.caller
    today = roster.today(caller)
    shift = roster.between(caller.office, today, today).get(today)
    return screen.render(
        "home",
        wording.place(caller.office),
        watched=watch.live(caller),
        drafts=_drafts(caller)[:3],
        today=today,
        shift=shift,
        others=[] if shift else offices.below(caller.office),
        # Whoever is on duty may be rung by anyone, so no rank is checked.
        phones=views.phones(directory.called(caller.office, shift.names), shift.names) if shift else {},
    )


@router.get("/pulse")
def pulse(screen: OnScreen) -> Response:
    caller = screen.caller
    watched, drafts, notices = watch.live(caller), _drafts(caller), trail.unread_notices(caller)
    today = roster.today(caller)
    this, following = (week_of(today + timedelta(weeks=n))[0] for n in (0, 1))
    state = (
        today,
        [(each.warning.id, each.warning.version, bool(each.answer)) for each in watched],
        [(report.id, report.updated_at) for report in drafts],
        [notice.id for notice in notices],
    )
    answer = {
        "mark": digest(*state),
        "counts": {
            "unanswered": sum(not w.answer for w in watched),
            "drafts": len(drafts),
            "notices": len(notices),
        },
        "alarm": _alarm([each for each in watched if each.is_alarming]),
        "notice": next(({"id": n.id, "text": n.text, "link": n.link} for n in notices), None),
        "copies": [
            ("/m/contacts?copy", ["/m/contacts"]),
            (f"/m/roster?copy&week={this}", ["/m/roster", f"/m/roster?week={this}"]),
            (f"/m/roster?copy&week={following}", [f"/m/roster?week={following}"]),
        ],
    }
    return JSONResponse(answer, headers={"Cache-Control": "no-store"})


@router.get("/notices")
def notices(screen: OnScreen) -> Response:
    listed, unread = trail.notices(screen.caller), trail.unread_notices(screen.caller)
    if unread:
        trail.mark_notices_read(screen.caller)
    return screen.render("notices", "消息", back="/m", notices=listed, unread=unread)


@router.get("/warnings")
def warnings(screen: OnScreen) -> Response:
    return screen.render("warnings", "预警", watched=watch.live(screen.caller), shown=_WARNINGS_SHOWN)


@router.get("/warnings/{warning_id}")
def warning(screen: OnScreen, warning_id: str) -> Response:
    watched = watch.one(screen.caller, warning_id)
    calls = escalation.calls_about(screen.caller.office, watched.warning)
    return screen.render(
        "warning",
        "预警详情",
        back="/m/warnings",
        watched=watched,
        calls=calls,
        at_risk=at_risk.assess(watched.warning, screen.user.principal),
        first_link=views.first_link,
    )


@router.post("/warnings/{warning_id}/acknowledge")
def acknowledge(screen: OnScreen, warning_id: str, level: Field = "") -> Response:
    caller = screen.caller
    caller.require(Right.ACKNOWLEDGE)
    current = watch.one(caller, warning_id).warning
    if level != current.level:
        raise ConflictError(
            f"预警级别已变为{current.level.chinese}，请刷新后再确认", "the level changed after you read it"
        )
    acknowledgements.acknowledge(screen.user, [Call.of(current)], caller.now, caller.ip)
    return screen.done(f"/m/warnings/{quote(warning_id)}", "已确认")


def _drafts(caller: Caller) -> list[Report]:
    return reports.find(caller, reports.Search(drafts=True, own_office=True), 100).items


def _alarm(alarming: list[watch.Watched]) -> dict[str, Any] | None:
    if not alarming:
        return None
    first = alarming[0].warning
    several = f"{len(alarming)} 条" if len(alarming) > 1 else ""
    return {
        "id": digest(first.id, first.level, Call.of(first).since),
        "text": f"{several}{first.level.chinese}预警未确认：{first.headline}",
        "link": "/m/warnings" if several else f"/m/warnings/{quote(first.id)}",
    }
