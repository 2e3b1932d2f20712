"""Reports and instructions as spreadsheet rows. An import is held to the same rights as a page."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial

from shanhong.domain.errors import TooLargeError
from shanhong.domain.times import in_beijing
from shanhong.domain.users import Right
from shanhong.duty.domain import catalogue
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.registers import Comparison, Register, Row
from shanhong.duty.domain.reports import (
    STATE_NAMES,
    Action,
    Instruction,
    Report,
    Revision,
    State,
    Wording,
    with_instructions,
)
from shanhong.duty.services import offices, reports
from shanhong.duty.store import reports as store

# Each report is a transaction of its own, and the request has 29 seconds.
MAX_WRITES = 200


def rows(office: str, register: Register) -> list[Row]:
    found = reports.of_office(office)
    if register is catalogue.REPORTS:
        return [
            asdict(r.wording)
            | {"number": r.number, "editor": r.editor, "signer": r.signer}
            | {"created_at": _written(r.created_at), "state": r.state.chinese}
            for r in found
        ]
    return [
        {"number": r.number, "leader": i.leader, "text": i.text, "at": _written(i.at)}
        for r in found
        for i in r.standing_instructions
    ]


def review(
    caller: Caller, register: Register, lines: Sequence[Comparison], arriving: Sequence[Row]
) -> Iterator[tuple[Comparison, str]]:
    """Each line with what speaks against writing it, if anything. `arriving` are the file's own reports."""
    if sum(line.verdict in ("new", "changed") for line in lines) > MAX_WRITES:
        raise TooLargeError(
            f"每次最多导入 {MAX_WRITES} 条，请分批导入", f"at most {MAX_WRITES} new rows a file"
        )
    known = _by_number(caller.office)
    coming = {_bare(row["number"]) for row in arriving}
    for line in lines:
        number = _bare(line.row["number"])
        if line.verdict in ("same", "repeated"):
            yield line, ""
        elif register is catalogue.REPORTS:
            yield line, _objection(caller, line.row, known.get(number))
        elif not caller.can(Right.MANAGE_DUTY):
            yield line, "您没有录入批示的权限 / entering instructions takes the right manage_duty"
        else:
            yield (
                line,
                "" if number in known or number in coming else "没有该期号的要情 / no report has this number",
            )


def write(caller: Caller, book: Sequence[tuple[Register, Sequence[Row]]]) -> None:
    """Reports come before the instructions that name them."""
    offices.enrol(caller.office)
    known = _by_number(caller.office)
    for register, reviewed in book:
        for row in reviewed:
            number = _bare(row["number"])
            if register is catalogue.INSTRUCTIONS:
                given = Instruction(row["leader"], row["text"], _moment(row["at"]), caller.name, caller.now)
                store.change(known[number].id, partial(_instructed, given))
            elif number in known:
                store.change(known[number].id, partial(_overwritten, caller, row))
            else:
                known[number] = _added(caller, row)


def _objection(caller: Caller, row: Row, stored: Report | None) -> str:
    if stored and not stored.state.is_draft:
        return "该期已签发，不能用导入改动 / this report is signed off, and an import cannot alter it"
    if _state(row).is_draft:
        return ""
    if not caller.can(Right.SIGN_OFF):
        return "导入已签发的要情需要签发权限 / importing a signed report takes the right sign_off"
    return "" if row["signer"] else "已签发的要情须填写签发人 / a signed report names its signer"


def _added(caller: Caller, row: Row) -> Report:
    origin, _ = store.unspent(f"{caller.office}/number/{_bare(row['number'])}")
    blank = Report(
        id=0,
        origin=origin,
        office=caller.office,
        number=row["number"],
        wording=Wording("", ""),
        editor=caller.name,
        created_at=_moment(row["created_at"]) if row["created_at"] else caller.now,
        updated_at=caller.now,
    )
    report, revision = _overwritten(caller, row, blank)
    return store.add(report, [revision])


def _overwritten(caller: Caller, row: Row, stored: Report) -> tuple[Report, Revision]:
    wording = Wording(**{column.field: row[column.field] for column in catalogue.WORDING})
    if not stored.state.is_draft:  # signed between the review and now
        return stored, Revision(stored.id, Action.SET_ASIDE, caller.name, caller.now, wording)
    state = _state(row)
    report = replace(
        stored,
        wording=wording,
        editor=row["editor"] or stored.editor,
        state=State.EDITED if stored.id and state.is_draft else state,
        signer="" if state.is_draft else row["signer"],
        remind_at=stored.remind_at if state.is_draft else None,
        updated_at=caller.now,
    )
    return report, Revision(stored.id, Action.IMPORTED, caller.name, caller.now, wording)


def _instructed(instruction: Instruction, stored: Report) -> tuple[Report, None]:
    return with_instructions(stored, instruction), None


def _by_number(office: str) -> dict[str, Report]:
    return {_bare(report.number): report for report in reports.of_office(office)}


def _bare(number: str) -> str:
    return "".join(number.split())


def _state(row: Row) -> State:
    return list(State)[STATE_NAMES.index(row["state"] or STATE_NAMES[0])]


def _moment(written: str) -> datetime:
    return in_beijing(datetime.fromisoformat(written))


def _written(moment: datetime) -> str:
    return f"{in_beijing(moment):%Y-%m-%d %H:%M:%S}"
