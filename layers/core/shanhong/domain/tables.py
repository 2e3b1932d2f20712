"""How a table is declared, and what reading one gives.

One declaration drives import, validation, export, the API and the page.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Literal

Value = str | int | float | datetime | date | None


class Kind(StrEnum):
    TEXT = "text"  # str, as written
    CODE = "code"  # str: an identifier or phone number, which spreadsheets like to turn into a number
    REGION = "region"  # str of 15 digits
    INTEGER = "integer"
    NUMBER = "number"  # float
    TIME = "time"  # aware datetime, in Beijing time
    DATE = "date"
    URL = "url"  # str: the address of a page or a video stream


@dataclass(frozen=True)
class Column:
    id: str
    name: str
    kind: Kind = Kind.TEXT
    required: bool = False
    unit: str = ""
    aliases: tuple[str, ...] = ()
    length: int = 4000
    minimum: float | None = None
    maximum: float | None = None
    # A code of digits is padded to this width, which restores the zeros a spreadsheet dropped.
    width: int = 0
    # Words that people write in place of a value, as in {"立即转移": 31}.
    words: Mapping[str, str | int] = field(default_factory=dict, hash=False)

    @property
    def heading(self) -> str:
        return f"{self.name}({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class Table:
    id: str
    name: str
    columns: tuple[Column, ...]
    # Rows that share these columns are one row: equal ones count once, conflicting ones are errors.
    key: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    def column(self, column_id: str) -> Column | None:
        return next((column for column in self.columns if column.id == column_id), None)


@dataclass(frozen=True)
class CellFinding:
    """A remark on a file. `row` is the number a spreadsheet shows, `column` the column's identifier."""

    level: Literal["error", "repair", "note"]
    code: str
    message: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    values: dict[str, Value]  # every declared column, None where empty or absent


@dataclass(frozen=True)
class Sheet:
    table: Table
    name: str
    columns: tuple[str, ...]  # the declared columns that the sheet has
    rows: list[Row]
    rejected: int = 0


@dataclass(frozen=True)
class Workbook:
    """The good rows of a file and what was wrong with the rest. No sheets means the file was refused."""

    sheets: list[Sheet]
    findings: list[CellFinding]

    @property
    def rows(self) -> list[Row]:
        return [row for sheet in self.sheets for row in sheet.rows]


class UnreadableFileError(ValueError):
    """A whole file cannot be used. The message, in Chinese and English, says why and what to do."""

    def __init__(self, code: str, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.row = row

    def finding(self, sheet: str | None = None) -> CellFinding:
        return CellFinding("error", self.code, str(self), sheet, self.row)
