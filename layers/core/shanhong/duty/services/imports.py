"""Spreadsheets in and out. An import is shown first, with its duplicates, and written only when confirmed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from shanhong.domain.errors import NotFoundError, TooLargeError
from shanhong.domain.tables import CellFinding
from shanhong.domain.users import Right
from shanhong.duty.domain import catalogue
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.registers import Comparison, Register, Row, compare
from shanhong.duty.formats import sheets
from shanhong.duty.services import registers, report_sheets, trail
from shanhong.duty.store import uploads

_REPORT_SHEETS = (catalogue.REPORTS, catalogue.INSTRUCTIONS)

# A workbook's name, and the sheets it has.
BOOKS: dict[str, tuple[Register, ...]] = {
    "reports": _REPORT_SHEETS,
    "plans": (catalogue.PASSAGES, catalogue.COMMANDERS, catalogue.LEVELS, catalogue.TASKS),
} | {name: (register,) for name, register in catalogue.REGISTERS.items()}


@dataclass(frozen=True)
class SheetPlan:
    register: Register
    lines: list[Comparison]

    @property
    def counts(self) -> Counter[str]:
        return Counter(line.verdict for line in self.lines)

    @property
    def duplicates(self) -> list[Comparison]:
        """Those that need a decision first."""
        found = (line for line in self.lines if line.verdict != "new")
        return sorted(found, key=lambda line: line.verdict == "same")


@dataclass(frozen=True)
class Preview:
    id: str
    sheets: list[SheetPlan]
    findings: list[CellFinding]


def book(name: str) -> tuple[Register, ...]:
    if name not in BOOKS:
        raise NotFoundError("没有这种表格", f"no such workbook; there are: {', '.join(BOOKS)}")
    return BOOKS[name]


def title(name: str) -> str:
    return "应急预案" if name == "plans" else book(name)[0].title


def export(caller: Caller, name: str, *, blank: bool = False) -> bytes:
    if blank:
        return sheets.write_sheets((register, ()) for register in book(name))
    _authorise(caller, name)
    trail.record(caller, "导出表格", title(name))
    return sheets.write_sheets((register, _stored(caller, register)) for register in book(name))


def preview(caller: Caller, name: str, data: bytes) -> Preview:
    """What importing the file would do. No row is written."""
    _authorise(caller, name)
    if len(data) > sheets.MAX_BYTES:
        raise TooLargeError("文件超过 4 MB，请分批导入", "the file is over 4 MB; import it in parts")
    planned = _plan(caller, name, data)
    return replace(planned, id=uploads.keep(caller.office, data)) if planned.sheets else planned


def confirm(caller: Caller, name: str, upload_id: str, *, overwrite: bool) -> int:
    """Write a previewed file's new rows and, with `overwrite`, its changed ones. Returns how many."""
    _authorise(caller, name)
    if (data := uploads.fetch(caller.office, upload_id)) is None:
        raise NotFoundError("找不到这次上传，请重新上传", "no such upload; send the file again")
    wanted = ("new", "changed") if overwrite else ("new",)
    plans = _plan(caller, name, data).sheets
    chosen = [(plan.register, [line.row for line in plan.lines if line.verdict in wanted]) for plan in plans]
    if book(name) is _REPORT_SHEETS:
        report_sheets.write(caller, chosen)
    else:
        for register, rows in chosen:
            registers.write(caller, register, rows)
    if said := "，".join(f"{register.title} {len(rows)} 行" for register, rows in chosen if rows):
        trail.record(caller, "导入表格", upload_id, said)
        if link := {"reports": "/m/reports", "shifts": "/m/roster"}.get(name):
            trail.notify(caller, caller.office, f"已同步{said}", link)
    return sum(len(rows) for _, rows in chosen)


def _authorise(caller: Caller, name: str) -> None:
    if book(name) is _REPORT_SHEETS:
        caller.require(Right.EDIT_DUTY, Right.SIGN_OFF)
    else:
        registers.require_keeper(caller, book(name)[0])


def _stored(caller: Caller, register: Register) -> list[Row]:
    if register in _REPORT_SHEETS:
        return report_sheets.rows(caller.office, register)
    return registers.rows(caller.office, register)


def _plan(caller: Caller, name: str, data: bytes) -> Preview:
    found, findings = sheets.read_sheets(data, book(name))
    plans: list[SheetPlan] = []
    for lines in sorted(found, key=lambda lines: book(name).index(lines.register)):
        register = lines.register
        stored = {register.id_of(row): row for row in _stored(caller, register)}
        plan = SheetPlan(register, compare(register, lines.rows, stored))
        if register in _REPORT_SHEETS:
            plan = SheetPlan(register, list(_allowed(caller, plan, plans, findings)))
        else:
            registers.check_room(caller.office, register, plan.counts["new"])
        plans.append(plan)
    return Preview("", plans, findings)


def _allowed(
    caller: Caller, plan: SheetPlan, earlier: list[SheetPlan], findings: list[CellFinding]
) -> Iterator[Comparison]:
    arriving = [line.row for sheet in earlier for line in sheet.lines]
    for line, objection in report_sheets.review(caller, plan.register, plan.lines, arriving):
        if objection:
            findings.append(CellFinding("error", "not-allowed", objection, plan.register.title, line.line))
        else:
            yield line
