"""The result of a query, declared once for the page, the printer and the spreadsheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import NamedTuple, TypeVar

from shanhong.domain.tables import Value
from shanhong.domain.warnings import Level
from shanhong.formats.tables.writer import Export
from shanhong.web.boards.divisions import seen_from

T = TypeVar("T")

# As many as one request can read, count and write to a workbook well inside the gateway's 29 s.
MAX_ROWS = 10_000


class Link(NamedTuple):
    text: str
    path: str


class Division(NamedTuple):
    """On the page, a link to the same query one tier down."""

    text: str
    code: str


class Where(NamedTuple):
    """Named only when it is shown, since the names of a county's villages take a read."""

    region: str
    division: str

    @property
    def text(self) -> str:
        return seen_from(self.region, self.division)


class Stat(NamedTuple):
    label: str
    value: int | None
    unit: str = ""


Cell = str | int | datetime | Level | Link | list[Link] | Division | Where | None


@dataclass(frozen=True, slots=True)
class Column:
    heading: str
    numeric: bool = False
    nowrap: bool = False
    export_only: bool = False


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()

    def export(self, caption: str) -> Export:
        rows = [[_plain(cell) for cell in row] for row in (*self.rows, self.total) if row]
        return Export(self.name, [column.heading for column in self.columns], rows, f"{self.name}　{caption}")


@dataclass(frozen=True, slots=True)
class Result:
    """`details` may hold one row more than `MAX_ROWS`, which is how a cut is known."""

    stats: Sequence[Stat]
    by_division: Sheet
    details: Sheet
    note: str = ""

    @property
    def cut(self) -> bool:
        return len(self.details.rows) > MAX_ROWS


def capped(items: Iterable[T]) -> list[T]:
    return list(islice(items, MAX_ROWS + 1))


def _plain(cell: Cell) -> Value:
    if isinstance(cell, list):
        return "、".join(link.text for link in cell)
    if isinstance(cell, Link | Division | Where):
        return cell.text
    return cell.chinese if isinstance(cell, Level) else cell
