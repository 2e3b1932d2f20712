"""An office's tables as data: one declaration drives import, export, the API and the pages."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Literal

from shanhong.duty.domain.ids import digest

Row = dict[str, str]
"""Field name to value in its one written form: `2026-07-18`, `甲、乙`, `是`. Empty is unknown."""

MAX_ROWS = 5000


class Kind(StrEnum):
    TEXT = "text"
    PROSE = "prose"
    PHONE = "phone"
    NAMES = "names"
    NUMBER = "number"
    DAY = "day"
    TIME = "time"
    FLAG = "flag"
    CHOICE = "choice"


@dataclass(frozen=True)
class Column:
    field: str
    title: str
    # What other systems head it: annex B's identifier, then its description where that differs.
    aliases: tuple[str, ...] = ()
    kind: Kind = Kind.TEXT
    required: bool = False
    limit: int = 100
    choices: tuple[str, ...] = ()
    first_code: int = 1
    hint: str = ""


@dataclass(frozen=True)
class Register:
    name: str
    title: str
    table: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def dated(self) -> bool:
        return self.key[0] == "day"

    def id_of(self, row: Mapping[str, str]) -> str:
        """Rows with the same key are the same row."""
        return self.prefix_of(row[self.key[0]]) + digest(*("".join(row[field].split()) for field in self.key))

    def prefix_of(self, first: str) -> str:
        """An id starts with the key's first field, so one week or one name is read without the rest."""
        return f"{first if self.dated else digest(''.join(first.split()))[:8]}-"

    def label(self, row: Mapping[str, str]) -> str:
        return " ".join(row[field] for field in self.key if row[field])


@dataclass(frozen=True)
class Entry:
    """A stored row. A removed one stays as a marker, so that the removal crosses the air gap."""

    office: str
    register: str
    id: str
    row: Row
    updated_at: datetime
    updated_by: str
    removed: bool = False


@dataclass(frozen=True)
class Comparison:
    """What importing one line of a sheet would do."""

    line: int
    row: Row
    verdict: Literal["new", "same", "changed", "repeated"]
    # (column title, value before, value in this line)
    differences: tuple[tuple[str, str, str], ...] = ()
    first_line: int | None = None


def compare(
    register: Register, lines: Iterable[tuple[int, Row]], stored: Mapping[str, Row]
) -> list[Comparison]:
    """Section 9's duplicate check. A column that the sheet lacks keeps its stored value."""
    blank = {column.field: "" for column in register.columns}
    first: dict[str, Comparison] = {}
    results = []
    for line, given in lines:
        row_id = register.id_of(blank | given)
        row = blank | stored.get(row_id, {}) | given
        if earlier := first.get(row_id):
            changes = _differences(register, earlier.row, row)
            result = Comparison(line, row, "repeated", changes, earlier.line)
        elif row_id in stored:
            changes = _differences(register, stored[row_id], row)
            result = Comparison(line, row, "changed" if changes else "same", changes)
        else:
            result = Comparison(line, row, "new")
        first.setdefault(row_id, result)
        results.append(result)
    return results


def in_order(register: Register, entries: Iterable[Entry]) -> list[Entry]:
    """By 位次 where it is given, then by key with numbers as numbers: 2.9 comes before 2.10."""

    def position(entry: Entry) -> tuple[float, str]:
        label = re.sub(r"\d+", lambda digits: digits[0].zfill(12), register.label(entry.row))
        return float(entry.row.get("order") or "inf"), label

    return sorted(entries, key=position)


def names(value: str) -> tuple[str, ...]:
    return tuple(value.split("、")) if value else ()


def _differences(register: Register, before: Row, after: Row) -> tuple[tuple[str, str, str], ...]:
    return tuple(
        (column.title, before.get(column.field, ""), after[column.field])
        for column in register.columns
        if before.get(column.field, "") != after[column.field]
    )
