"""Reminding the leader on duty of a draft that waits: on request, and once by the clock."""

from dataclasses import replace
from datetime import datetime

from shanhong.domain.errors import ConflictError
from shanhong.domain.users import Right
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.offices import Notice
from shanhong.duty.domain.reports import Report
from shanhong.duty.domain.texts import Text
from shanhong.duty.services import offices, reports, roster, texts, trail
from shanhong.duty.store import reports as store
from shanhong.duty.store.collections import NOTICES


def remind_now(caller: Caller, report_id: int) -> Text:
    caller.require(Right.EDIT_DUTY)
    report = reports.get(caller, report_id)
    if not report.state.is_draft:
        raise ConflictError("该要情已经签发", "the report is already signed off")
    text = _remind(report, caller.now, caller.now)
    if not text:
        raise ConflictError("今天的值班表上没有带班领导，已提醒全体用户", "no leader is on today's roster")
    trail.record(caller, "提醒签发", report.number, office=report.office)
    return texts.deliver(text, caller.now)


def remind_overdue(report: Report, now: datetime) -> None:
    if text := _remind(report, report.remind_at or now, now):
        texts.deliver(text, now)
    store.change(report.id, lambda stored: (replace(stored, remind_at=None), None))


def _remind(report: Report, due: datetime, now: datetime) -> Text | None:
    shift = roster.on_duty(offices.get(report.office), now)
    leaders = (shift.leader_on_duty,) if shift and shift.leader_on_duty else ()
    # One reminder a minute at most, however often the button is pressed or the schedule repeats.
    reminder_id = digest("reminder", report.id, int(due.timestamp()) // 60)
    said = f"值班要情{report.number}待您签发：{report.wording.title}"
    NOTICES.put(Notice(report.office, reminder_id, now, said, f"/m/reports/{report.id}", leaders))
    # A text crosses the public network, so it does not carry the title.
    content = f"值班要情{report.number}待您签发，请打开移动值班平台查看。"
    return texts.send_once(report.office, reminder_id, content, leaders, now) if leaders else None
