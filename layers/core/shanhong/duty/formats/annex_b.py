"""Reports and shifts under annex B's identifiers, as SOAP results carry them."""

from collections.abc import Iterable
from typing import Any

from shanhong import places
from shanhong.duty.domain.reports import Action, Report, Revision, State
from shanhong.duty.domain.roster import Shift

Record = dict[str, Any]

_STATE_AFTER = {
    Action.EDITED: State.EDITED,
    Action.MERGED: State.EDITED,
    Action.SIGNED: State.SIGNED,
    Action.PUBLISHED: State.PUBLISHED,
}


def area(region: str) -> Record:
    return {"AREACODE": region, "AREANAME": places.full_name(region)}


def heading(report: Report) -> Record:
    return area(report.office) | {
        "EVENTID": report.id,
        "EVENTNUMBER": report.number,
        "EVENTTIME": report.wording.occurred,
        "CAPTION": report.wording.title,
        "EVENTTYPE": report.wording.category,
        "EDITOR": report.editor,
        "SIGNER": report.signer,
        "STATUS": report.state.code,
        "CREATETIME": report.created_at,
        "UPDATETIME": report.updated_at,
    }


def whole(report: Report) -> Record:
    return heading(report) | {
        "CONTENT": report.wording.content,
        "REPORTTO": report.wording.report_to,
        "SENDTO": report.wording.send_to,
        "PROOF": report.wording.proofreader,
        "SECRECY": report.wording.secrecy,
        "REMARK": report.wording.remark,
        "CHECKTIME": report.signed_at,
        "POSTIL": [
            {"LEADERNAME": i.leader, "POSTILCONTENT": i.text, "POSTILTIME": i.at, "RECORDUSER": i.recorded_by}
            for i in report.standing_instructions
        ],
    }


def duty_day(office: str, shift: Shift) -> Record:
    return area(office) | {
        "DUTYDATE": shift.day,
        "GROUPCODE": shift.group,
        "PROVINCE": shift.chief,
        "SECRETARY": shift.leader,
        "EMERGENCY": shift.head,
        "MEMBERS": "、".join(shift.officers),
        "ISHOLIDAY": shift.holiday,
        "REMARK": shift.remark,
    }


def history(report: Report, revisions: Iterable[Revision]) -> list[Record]:
    state, records = State.DRAFT, []
    for revision in revisions:
        state = _STATE_AFTER.get(revision.action, state)
        records.append(
            {
                "EVENTID": report.id,
                "EVENTNUMBER": report.number,
                "ID": revision.id,
                "ACTION": revision.action.chinese,
                "EDITOR": revision.author,
                "UPDATETIME": revision.at,
                "CAPTION": revision.wording.title,
                "CONTENT": revision.wording.content,
                "STATUS": state.code,
            }
        )
    return records
