"""值班要情."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from fastapi import Query
from pydantic import Field

from shanhong.duty.domain.reports import Report
from shanhong.duty.services import reminders, reports, sources
from shanhong.duty.web.api.common import Acting, Body, api_router, plain
from shanhong.duty.web.api.texts import text_json
from shanhong.web.params import Paging, Period, page_json

router = api_router()

_Json = dict[str, Any]


class _Heading(Body):
    occurred: str = ""
    category: str = ""
    report_to: str = ""
    send_to: str = ""
    proofreader: str = ""
    secrecy: str = ""
    remark: str = ""


class NewDutyReport(_Heading):
    title: str
    content: str


class DutyReportEdit(_Heading):
    base: Annotated[str, Field(description="The `stamp` of the wording that you began from.")]
    title: str = ""
    content: str = ""


class DutySignature(Body):
    stamp: Annotated[str, Field(description="The `stamp` of the wording that you read.")]


class NewInstruction(Body):
    text: str
    leader: Annotated[str, Field(description="For an instruction given on paper; takes manage_duty.")] = ""
    at: Annotated[
        str, Field(description="With `leader`. The same leader and time again corrects the text.")
    ] = ""


def _json(report: Report) -> _Json:
    instructions = [plain(each, "removed", id=each.id) for each in report.standing_instructions]
    shown = {"stamp": report.wording.stamp, "instructions": instructions, **asdict(report.wording)}
    return plain(report, "wording", "origin", "removed", **shown)


@router.get("/reports")
def list_duty_reports(
    caller: Acting,
    period: Period,
    paging: Paging,
    state: Annotated[
        Literal["signed", "draft"], Query(description="`signed` includes published.")
    ] = "signed",
    q: Annotated[str, Query(description="Words in the number, text, names or instructions.")] = "",
) -> _Json:
    """Newest first, of the office `region` and those below it."""
    search = reports.Search(state == "draft", q, period.since, period.until)
    return page_json(reports.find(caller, search, paging.limit, paging.cursor), _json)


@router.post("/reports", status_code=201)
def draft_duty_report(caller: Acting, body: NewDutyReport) -> _Json:
    return _json(reports.draft(caller, body.model_dump()))


@router.post("/reports/from-warning/{warning_id}", status_code=201)
def draft_from_warning(caller: Acting, warning_id: str) -> _Json:
    """While the warning is unchanged, asking again gives the same draft."""
    return _json(sources.from_warning(caller, warning_id))


@router.post("/reports/from-bulletin/{bulletin_id}", status_code=201)
def draft_from_flash_report(caller: Acting, bulletin_id: str) -> _Json:
    return _json(sources.from_bulletin(caller, bulletin_id))


@router.get("/reports/{report_id}")
def read_duty_report(caller: Acting, report_id: int) -> _Json:
    """With its `history`, oldest first."""
    history = [
        plain(r, "report_id", "wording", **asdict(r.wording)) for r in reports.history(caller, report_id)
    ]
    return _json(reports.get(caller, report_id)) | {"history": history}


@router.patch("/reports/{report_id}")
def edit_duty_report(caller: Acting, report_id: int, body: DutyReportEdit) -> _Json:
    """Merged with others' changes since `base`. On a clash: 409, and your text is kept in the history."""
    return _json(
        reports.edit(caller, report_id, body.base, body.model_dump(exclude={"base"}, exclude_unset=True))
    )


@router.delete("/reports/{report_id}", status_code=204)
def remove_duty_report(caller: Acting, report_id: int) -> None:
    reports.remove(caller, report_id)


@router.post("/reports/{report_id}/sign")
def sign_off_duty_report(caller: Acting, report_id: int, body: DutySignature) -> _Json:
    return _json(reports.sign(caller, report_id, body.stamp))


@router.post("/reports/{report_id}/publish")
def publish_duty_report(caller: Acting, report_id: int) -> _Json:
    return _json(reports.publish(caller, report_id))


@router.post("/reports/{report_id}/remind")
def remind_leader(caller: Acting, report_id: int) -> _Json:
    """A notice and a text to the leader on duty. Answers with the text."""
    return text_json(reminders.remind_now(caller, report_id))


@router.post("/reports/{report_id}/instructions", status_code=201)
def add_instruction(caller: Acting, report_id: int, body: NewInstruction) -> _Json:
    return _json(reports.instruct(caller, report_id, body.text, body.leader, body.at))


@router.delete("/reports/{report_id}/instructions/{instruction_id}", status_code=204)
def remove_instruction(caller: Acting, report_id: int, instruction_id: str) -> None:
    reports.withdraw_instruction(caller, report_id, instruction_id)
