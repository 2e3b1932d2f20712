"""The rows under a header: each one typed and kept, or rejected with its bad cells named."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from shanhong.domain.findings import quoted
from shanhong.domain.tables import CellFinding, Column, Kind, Row, Sheet, Value
from shanhong.formats.tables.cells import Habits, is_blank, is_unknown, read_cell
from shanhong.formats.tables.grid import Broken, Grid, Merged
from shanhong.formats.tables.headings import Header, is_unit, match_columns, other_unit, plain
from shanhong.formats.values import BadValueError

_TOTALS = {"合计", "总计", "小计", "total"}


class Findings:
    """Keeps the first findings and counts the rest, so that a wholly wrong sheet gives a readable report."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._kept: list[CellFinding] = []
        self._dropped: Counter[str] = Counter()

    def add(self, finding: CellFinding) -> None:
        if len(self._kept) < self._limit:
            self._kept.append(finding)
        else:
            self._dropped[finding.level] += 1

    def all(self) -> list[CellFinding]:
        if not (more := self._dropped.total()):
            return list(self._kept)
        message = f"另有 {more} 条未列出，请改正以上各条后再上传 / {more} more findings are not listed."
        return [
            *self._kept,
            CellFinding("error" if self._dropped["error"] else "note", "more-findings", message),
        ]


def _cell_finding(error: BadValueError, cell: object, column: Column, sheet: str, row: int) -> CellFinding:
    shown = "" if is_blank(cell) or isinstance(cell, Broken | Merged) else f" {quoted(str(cell))}"
    message = f"{column.name}{shown} {error.chinese} / {column.id}{shown}: {error.english}"
    return CellFinding("error", error.code, message, sheet, row, column.id)


def read_sheet(grid: Grid, header: Header, findings: Findings) -> Sheet | None:
    problems = list(_header_findings(grid.name, header))
    for problem in problems:
        findings.add(problem)
    if any(problem.level == "error" for problem in problems):
        return None
    body = grid.rows[header.index + 1 :]
    habits = Habits.shown_by(
        _cells_of(body, header, Kind.TIME, Kind.DATE), _cells_of(body, header, Kind.NUMBER, Kind.INTEGER)
    )
    rows: list[Row] = []
    rejected = 0
    for number, cells in enumerate(body, header.index + 2):
        if all(is_unknown(cell) or isinstance(cell, Merged) for cell in cells):
            continue
        values, errors = _read_row(grid, header, number, cells, habits)
        if _repeats_header(cells, header, thorough=bool(errors) or not rows):
            continue
        if not errors:
            rows.append(Row(number, values))
        elif _is_footer(cells):
            findings.add(
                CellFinding(
                    "note", "footer", "合计或说明行，未导入 / A total or remark, skipped.", grid.name, number
                )
            )
        else:
            rejected += 1
            for error in errors:
                findings.add(error)
    rows, conflicts = distinct_rows(rows, header.table.key, grid.name, findings)
    present = tuple(column.id for column in header.table.columns if column in header.columns.values())
    return Sheet(header.table, grid.name, present, rows, rejected + conflicts)


def distinct_rows(
    rows: list[Row], key: Sequence[str], sheet: str, findings: Findings, spell: Callable[[Value], str] = str
) -> tuple[list[Row], int]:
    """Drops repeats. Rows with one key and different values are all rejected: nothing says which is right."""
    if not key:
        return rows, 0
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(spell(row.values[column]) for column in key)].append(row)
    kept, rejected = [], 0
    for first, *others in groups.values():
        if all(other.values == first.values for other in others):
            kept.append(first)
            for other in others:
                message = (
                    f"与第 {first.number} 行相同，只导入一次 / Repeats row {first.number}; counted once."
                )
                findings.add(CellFinding("note", "repeated-row", message, sheet, other.number, key[0]))
            continue
        rejected += 1 + len(others)
        for row, rival in ((first, others[0]), *((other, first) for other in others)):
            message = (
                f"与第 {rival.number} 行的 {'、'.join(key)} 相同而内容不同，请只保留一行 / "
                f"Row {rival.number} has the same {', '.join(key)} and other values; keep one of them."
            )
            findings.add(CellFinding("error", "duplicate-key", message, sheet, row.number, key[0]))
    return kept, rejected


def _read_row(
    grid: Grid, header: Header, number: int, cells: list[object], habits: Habits
) -> tuple[dict[str, Value], list[CellFinding]]:
    values: dict[str, Value] = {column.id: None for column in header.table.columns}
    errors = []
    if grid.delimited and not all(map(is_blank, cells[len(header.cells) :])):
        message = (
            "该行比表头多出单元格，含分隔符的内容请加引号 / "
            "More cells than headings; quote text that holds the separator."
        )
        return values, [CellFinding("error", "extra-cells", message, grid.name, number)]
    for position, column in header.columns.items():
        cell = cells[position] if position < len(cells) else None
        try:
            values[column.id] = read_cell(cell, column, habits)
        except BadValueError as error:
            errors.append(_cell_finding(error, cell, column, grid.name, number))
    return values, errors


def _header_findings(sheet: str, header: Header) -> Iterator[CellFinding]:
    row = header.index + 1 or None  # records have no row of headings
    for column in header.missing:
        message = (
            f"缺少必填列“{column.name}”，本表未导入 / "
            f"The required column {column.id} is missing; sheet not read."
        )
        yield CellFinding("error", "missing-column", message, sheet, row, column.id)
    seen = set()
    for position, cell in enumerate(header.cells):
        if (found := header.columns.get(position)) is None:
            if not is_blank(cell) and not isinstance(cell, Merged) and plain(cell) != "序号":
                name = quoted(str(cell))[1:-1]
                message = (
                    f"列“{name}”不属于{header.table.name}，已忽略 / "
                    f"Column '{name}' is not in {header.table.id}; ignored."
                )
                yield CellFinding("note", "unknown-column", message, sheet, row, name)
            continue
        if found.id in seen:
            message = f"列“{found.name}”出现两次，请删去一列 / Column {found.id} appears twice; remove one."
            yield CellFinding("error", "duplicate-column", message, sheet, row, found.id)
        if unit := other_unit(cell, found):
            message = (
                f"{found.name}的单位应为 {found.unit}，不是 {unit}，请换算 / "
                f"{found.id} must be in {found.unit}, not {unit}."
            )
            yield CellFinding("error", "wrong-unit", message, sheet, row, found.id)
        seen.add(found.id)


def _cells_of(body: list[list[object]], header: Header, *kinds: Kind) -> Iterator[object]:
    positions = [position for position, column in header.columns.items() if column.kind in kinds]
    return (cells[position] for cells in body for position in positions if position < len(cells))


def _repeats_header(cells: list[object], header: Header, *, thorough: bool) -> bool:
    """A second line of headings (identifiers or units under the names), or the header again on a new page."""
    if not thorough:
        return cells == header.cells
    named = match_columns(cells, header.table)
    filled = [p for p, cell in enumerate(cells) if p in header.columns and not is_unknown(cell)]
    return bool(filled) and all(
        named.get(p) == header.columns[p] or is_unit(cells[p], header.columns[p]) for p in filled
    )


def _is_footer(cells: list[object]) -> bool:
    first = str(next(cell for cell in cells if not is_blank(cell))).strip()
    return plain(first) in _TOTALS or first.startswith(
        ("注：", "注:", "说明", "备注", "填表人", "填报人", "制表", "#")
    )
