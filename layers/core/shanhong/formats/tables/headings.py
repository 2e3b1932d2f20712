"""Which table a sheet holds and which column each heading names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from shanhong.domain.tables import Column, Table
from shanhong.formats.tables.grid import Grid, Merged

_SEARCHED_ROWS = 50
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_NOISE = re.compile(r"[\W_]+")
_UNIT_SPELLINGS = (
    "mm 毫米", "cm 厘米", "m 米", "km 公里 千米", "km2 平方公里 平方千米", "m2 平方米", "亩", "万亩",
    "公顷 ha hm2", "千公顷", "人", "千人", "万人", "户", "万户", "间", "万间", "h 小时 时", "分钟 min 分",
    "m3s 立方米每秒 立方米秒", "ls 升每秒", "m3 立方米", "万m3 万立方米 104m3 万方",
    "106m3 百万立方米 百万m3", "亿m3 亿立方米 108m3 亿方",
)  # fmt: skip
_UNITS = {spelling: group.split()[0] for group in _UNIT_SPELLINGS for spelling in group.split()}


@dataclass(frozen=True)
class Header:
    table: Table
    index: int  # of the row, from 0
    cells: Sequence[object]
    columns: dict[int, Column]  # by position

    @property
    def missing(self) -> list[Column]:
        return [
            column for column in self.table.columns if column.required and column not in self.columns.values()
        ]

    @property
    def fit(self) -> tuple[int, bool]:
        return len(self.columns), not self.missing


def plain(text: object) -> str:
    """A name without its letter case, character width, spaces and punctuation."""
    return _NOISE.sub("", unicodedata.normalize("NFKC", str(text))).casefold()


def match_columns(cells: Sequence[object], table: Table) -> dict[int, Column]:
    names = _names(table)
    found = {}
    for position, cell in enumerate(cells):
        text = cell.value if isinstance(cell, Merged) else cell
        if isinstance(text, str) and (name := next((n for n in _readings(text[:100]) if n in names), None)):
            found[position] = names[name]
    return found


def find_header(grid: Grid, tables: Sequence[Table]) -> Header | None:
    """The table that the sheet's name or title names, or else the only one that its headings fit."""
    headers = [header for table in tables if (header := _best_row(grid, table))]
    if not headers:
        return None
    best = max(headers, key=lambda header: header.fit)
    if len(tables) == 1:
        return best
    labels = (grid.name, *(str(cell) for row in grid.rows[: best.index] for cell in row[:20] if cell))
    table = next(filter(None, (table_named(label, tables) for label in labels)), None)
    if named := next((header for header in headers if header.table is table), None):
        return None if _contradicts(best, named) else named
    # A few tables consist of columns that others have too: such a sheet must have all of them.
    rivals = [header for header in headers if header.fit == best.fit]
    if len(rivals) > 1:
        rivals = [header for header in rivals if len(header.columns) == len(header.table.columns)]
    return rivals[0] if len(rivals) == 1 and len(best.columns) > 1 else None


def _contradicts(best: Header, named: Header) -> bool:
    """Danger areas on a sheet named for villages would overwrite each village's population."""
    extra = [column for at, column in best.columns.items() if at not in named.columns]
    return not best.missing and best.fit > named.fit and any(column.required for column in extra)


def table_named(label: str, tables: Sequence[Table]) -> Table | None:
    """The table with the longest name inside `label`, as in 表2. 行政区划基本情况 or 430923-AD_Info_B.csv."""
    text = plain(label[:200])
    named = [
        (len(name), position)
        for position, table in enumerate(tables)
        for spelling in (table.id, table.name, *table.aliases)
        if (name := plain(spelling).removesuffix("表")) and name in text
    ]
    return tables[max(named)[1]] if named else None


def other_unit(heading: object, column: Column) -> str | None:
    """The unit that a heading states, where it is not the column's: hectares must not be read as mu."""
    expected = _UNITS.get(plain(column.unit))
    text = unicodedata.normalize("NFKC", str(heading.value if isinstance(heading, Merged) else heading))
    for stated in _BRACKETS.findall(text):
        if expected and _UNITS.get(plain(stated).removeprefix("单位"), expected) != expected:
            return str(stated)
    return None


def is_unit(cell: object, column: Column) -> bool:
    stated, expected = plain(cell), plain(column.unit)
    return (
        bool(column.unit)
        and bool(stated or "°" in str(cell))
        and _UNITS.get(stated, stated) == _UNITS.get(expected, expected)
    )


def _best_row(grid: Grid, table: Table) -> Header | None:
    rows = enumerate(grid.rows[:_SEARCHED_ROWS])
    headers = [
        Header(table, index, cells, found) for index, cells in rows if (found := match_columns(cells, table))
    ]
    return max(
        headers, key=lambda header: len({column.id for column in header.columns.values()}), default=None
    )


@lru_cache(maxsize=256)
def _names(table: Table) -> dict[str, Column]:
    aliases = {plain(alias): column for column in table.columns for alias in column.aliases}
    return aliases | {plain(name): column for column in table.columns for name in (column.name, column.id)}


@lru_cache(maxsize=4096)
def _readings(heading: str) -> tuple[str, ...]:
    """总人口(人), 人口（POPULATION） and 总人口⏎POPULATION all name one column."""
    text = unicodedata.normalize("NFKC", heading)
    bare = _BRACKETS.sub("", text)
    identifiers = [
        part for part in (*_BRACKETS.findall(text), *bare.split()) if part.isascii() and not bare.isascii()
    ]
    return tuple(plain(part) for part in (text, bare, re.split("[/\n]", bare.strip())[0], *identifiers))
