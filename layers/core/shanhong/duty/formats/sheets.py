"""Registers to and from spreadsheets. What is exported imports again unchanged."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from shanhong.domain import tables
from shanhong.domain.errors import InvalidError
from shanhong.domain.tables import CellFinding
from shanhong.duty.domain.registers import MAX_ROWS, Column, Kind, Register, Row
from shanhong.duty.formats.cells import read_cell
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.reader import read_tables
from shanhong.formats.tables.writer import Export, write_xlsx

MAX_BYTES = 4 * 2**20

_LIMITS = Limits(file_bytes=MAX_BYTES, unpacked_bytes=40 * 2**20, rows=MAX_ROWS + 50, findings=200)
_KINDS = {
    Kind.PHONE: tables.Kind.CODE,
    Kind.NUMBER: tables.Kind.NUMBER,
    Kind.DAY: tables.Kind.DATE,
    Kind.TIME: tables.Kind.TIME,
}


@dataclass(frozen=True)
class Lines:
    """A sheet's good rows by line number. Each holds only the columns that the sheet has."""

    register: Register
    rows: list[tuple[int, Row]]


def read_sheets(data: bytes, registers: Sequence[Register]) -> tuple[list[Lines], list[CellFinding]]:
    """The rows of each register that the file holds, and what is wrong with the rest."""
    by_table = {register.table: register for register in registers}
    workbook = read_tables(data, [_table(register) for register in registers], limits=_LIMITS)
    findings = list(workbook.findings)
    found: dict[str, Lines] = {}
    for sheet in workbook.sheets:
        register = by_table[sheet.table.id]
        lines = found.setdefault(register.name, Lines(register, []))
        columns = [column for column in register.columns if column.title in sheet.columns]
        for row in sheet.rows:
            try:
                lines.rows.append((row.number, {c.field: _cell(c, row.values[c.title]) for c in columns}))
            except InvalidError as bad:
                findings.append(CellFinding("error", "bad-cell", str(bad), sheet.name, row.number))
    return list(found.values()), findings


def write_sheets(sheets: Iterable[tuple[Register, Iterable[Row]]]) -> bytes:
    """A workbook with a sheet for each register. With no rows it is the template."""
    return write_xlsx(*(_export(register, rows) for register, rows in sheets))


def _export(register: Register, rows: Iterable[Row]) -> Export:
    def value(column: Column, text: str) -> tables.Value:
        return (float(text) if column.kind is Kind.NUMBER else text) if text else None

    values = [{c.title: value(c, row.get(c.field, "")) for c in register.columns} for row in rows]
    return Export.of(_table(register), values)


def _table(register: Register) -> tables.Table:
    columns = tuple(
        tables.Column(
            column.title,
            column.title,
            _KINDS.get(column.kind, tables.Kind.TEXT),
            column.required,
            aliases=(column.field, *column.aliases),
            length=10_000,
        )
        for column in register.columns
    )
    return tables.Table(register.table, register.title, columns)


def _cell(column: Column, value: tables.Value) -> str:
    if isinstance(value, datetime):
        value = value.isoformat()
    return read_cell(column, "" if value is None else str(value))
