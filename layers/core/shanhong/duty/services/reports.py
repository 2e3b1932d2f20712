"""值班要情: drafting, editing, signing off, publishing and instructions.

A caller reads and acts on the reports of any office inside their region.
"""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta

from shanhong.domain.errors import ConflictError, NotFoundError
from shanhong.domain.users import Right
from shanhong.duty.domain import catalogue, reports
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.reports import Action, Instruction, Report, Revision, Wording
from shanhong.duty.formats.cells import read_row
from shanhong.duty.services import offices, trail
from shanhong.duty.store import reports as store
from shanhong.store.collection import Page


class SetAsideError(ConflictError):
    """An edit that could not be applied. It is in the history, and `report` is what stands."""

    def __init__(self, report: Report) -> None:
        why = "别人同时修改了同一处" if report.state.is_draft else f"草稿已由{report.signer}签发"
        super().__init__(
            f"{why}，您的修改未采用，全文已保存在修改记录中",
            "the draft changed meanwhile; your text was not applied, and is kept in its history",
        )
        self.report = report


@dataclass(frozen=True)
class Search:
    drafts: bool = False
    words: str = ""
    since: datetime | None = None
    until: datetime | None = None
    own_office: bool = False


def find(caller: Caller, search: Search, limit: int, cursor: str | None = None) -> Page[Report]:
    """Newest first."""
    return (store.DRAFTS if search.drafts else store.ISSUED).timeline(
        caller.office,
        limit=limit,
        cursor=cursor,
        since=search.since,
        until=search.until,
        label=lambda label: label == caller.office if search.own_office else label != store.REMOVED,
        # The index may still carry the label of a report that has just been removed.
        where=lambda report: not report.removed and reports.matches(report, search.words),
    )


def of_office(office: str, since: datetime | None = None, until: datetime | None = None) -> list[Report]:
    found = (
        report
        for shelf in (store.DRAFTS, store.ISSUED)
        for report in shelf.within(office, since, until, label=lambda label: label == office)
    )
    return sorted((report for report in found if not report.removed), key=lambda report: report.created_at)


def get(caller: Caller, report_id: int) -> Report:
    return _within_reach(caller, store.get(report_id))


def read(caller: Caller, report_id: int) -> Report:
    """`get`, noting which wording the caller saw."""
    report = get(caller, report_id)
    trail.mark_report_read(caller, report.id, report.wording.stamp)
    return report


def history(caller: Caller, report_id: int) -> list[Revision]:
    return store.history(get(caller, report_id).id)


def draft(caller: Caller, given: Mapping[str, str], source: str = "") -> Report:
    """Drafting twice from the same `source`, as a double tap does, gives the first draft again."""
    caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
    wording = Wording(**read_row(catalogue.WORDING, given))
    wait = offices.enrol(caller.office).reminder_minutes
    origin, earlier = store.unspent(f"{caller.office}/{source or secrets.token_hex(16)}/{wording.stamp}")
    if earlier:
        return earlier
    report = Report(
        id=0,
        origin=origin,
        office=caller.office,
        number="",
        wording=wording,
        editor=caller.name,
        created_at=caller.now,
        updated_at=caller.now,
        source=source,
        remind_at=caller.now + timedelta(minutes=wait) if wait else None,
    )
    report = store.add(report, [_revision(caller, report, Action.DRAFTED)])
    _leave_trail(caller, report, "起草要情", f"{caller.name}起草了要情，待签发")
    return report


def edit(caller: Caller, report_id: int, base: str, changes: Mapping[str, str]) -> Report:
    """Change the wording whose stamp is `base`, merging with what others did since."""
    caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
    current = get(caller, report_id).wording
    checked = read_row(catalogue.WORDING, {**asdict(current), **changes})
    changes = {field: checked[field] for field in changes}
    known = [current] if base == current.stamp else [r.wording for r in store.history(report_id)]
    began_from = next((wording for wording in known if wording.stamp == base), None)
    report, revision = store.change(
        report_id,
        lambda r: reports.edit(_within_reach(caller, r), began_from, changes, caller.name, caller.now),
    )
    if revision:
        _leave_trail(caller, report, "修改要情", detail=revision.action.chinese)
    if revision and revision.action is Action.SET_ASIDE:
        raise SetAsideError(report)
    return report


def sign(caller: Caller, report_id: int, stamp: str) -> Report:
    """`stamp` is that of the wording the signer read."""
    caller.require(Right.SIGN_OFF)
    report = _advance(
        caller, report_id, Action.SIGNED, lambda r: reports.sign(r, stamp, caller.name, caller.now)
    )
    _leave_trail(caller, report, "签发要情", f"{caller.name}签发了要情")
    return report


def publish(caller: Caller, report_id: int) -> Report:
    caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
    report = _advance(caller, report_id, Action.PUBLISHED, lambda r: reports.publish(r, caller.now))
    _leave_trail(caller, report, "发布要情", "新要情")
    return report


def remove(caller: Caller, report_id: int) -> None:
    def removed(report: Report) -> Report:
        caller.require(Right.MANAGE_DUTY, *([Right.EDIT_DUTY] if report.state.is_draft else []))
        return replace(report, removed=True, remind_at=None, updated_at=caller.now)

    _leave_trail(caller, _advance(caller, report_id, Action.REMOVED, removed), "删除要情")


def instruct(caller: Caller, report_id: int, text: str, leader: str = "", at: str = "") -> Report:
    """A leader's own instruction or, with `leader`, one given on paper and typed in (录入) by the desk.

    The same leader and time again corrects the earlier text.
    """
    caller.require(Right.MANAGE_DUTY if leader else Right.INSTRUCT)
    at = at if leader else ""  # one's own instruction is never backdated
    given = {"number": "-", "leader": leader or caller.name, "text": text, "at": at or caller.now.isoformat()}
    row = read_row(catalogue.INSTRUCTIONS.columns, given)
    moment = datetime.fromisoformat(f"{row['at']}+08:00")
    instruction = Instruction(row["leader"], row["text"], moment, caller.name, caller.now)

    def added(report: Report) -> Report:
        fresh = instruction
        while not at and any(i.id == fresh.id and i.text != fresh.text for i in report.instructions):
            fresh = replace(fresh, at=fresh.at + timedelta(seconds=1))
        return reports.with_instructions(report, fresh)

    report = _advance(caller, report_id, None, added)
    _leave_trail(caller, report, "录入批示" if leader else "批示", f"{row['leader']}作出批示", row["text"])
    return report


def withdraw_instruction(caller: Caller, report_id: int, instruction_id: str) -> None:
    caller.require(Right.MANAGE_DUTY)
    found = next((i for i in get(caller, report_id).standing_instructions if i.id == instruction_id), None)
    if found is None:
        raise NotFoundError("没有这条批示", "no such instruction")
    gone = replace(found, removed=True, recorded_by=caller.name, recorded_at=caller.now)
    report = _advance(caller, report_id, None, lambda r: reports.with_instructions(r, gone))
    _leave_trail(caller, report, "删除批示", detail=f"{found.leader}：{found.text}")


def _within_reach(caller: Caller, report: Report | None) -> Report:
    if report is None or report.removed:
        raise NotFoundError("没有这份要情", "no such report")
    caller.require_region(report.office)
    return report


def _revision(caller: Caller, report: Report, action: Action) -> Revision:
    return Revision(report.id, action, caller.name, caller.now, report.wording)


def _advance(
    caller: Caller, report_id: int, action: Action | None, step: Callable[[Report], Report]
) -> Report:
    def apply(stored: Report) -> tuple[Report, Revision | None]:
        report = step(_within_reach(caller, stored))
        return report, _revision(caller, report, action) if action else None

    return store.change(get(caller, report_id).id, apply)[0]


def _leave_trail(caller: Caller, report: Report, action: str, notice: str = "", detail: str = "") -> None:
    trail.record(caller, action, report.number, detail or report.wording.title, report.office)
    if notice:
        trail.notify(caller, report.office, f"{notice}：{report.wording.title}", f"/m/reports/{report.id}")
