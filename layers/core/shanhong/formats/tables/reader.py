"""Reads declared tables from xls, xlsx, CSV or JSON rows. Bad input gives findings, never an exception."""

from collections.abc import Mapping, Sequence

from shanhong.domain.findings import FindingLevel
from shanhong.domain.tables import CellFinding, Sheet, Table, UnreadableFileError, Workbook
from shanhong.formats.archives import is_zip
from shanhong.formats.tables import delimited
from shanhong.formats.tables.cells import is_blank
from shanhong.formats.tables.grid import Grid, Limits
from shanhong.formats.tables.headings import Header, find_header, match_columns, table_named
from shanhong.formats.tables.rows import Findings, read_sheet

_OLE_MARK = b"\xd0\xcf\x11\xe0"
_DEFAULT_LIMITS = Limits()


def read_tables(
    data: bytes, tables: Sequence[Table], filename: str = "", limits: Limits = _DEFAULT_LIMITS
) -> Workbook:
    """Every sheet that holds one of `tables`. Content tells the format; `filename` names a CSV's sheet."""
    try:
        grids = _grids(data, tables, filename, limits)
    except UnreadableFileError as error:
        return Workbook([], [error.finding()])
    findings = Findings(limits.findings)
    sheets: list[Sheet] = []
    headers = [(grid, find_header(grid, tables)) for grid in grids if not _is_empty(grid)]
    for grid, header in headers:
        if header is None:
            # A cover page or notes may be passed over; a sheet that was meant to be a table may not.
            meant = table_named(grid.name, tables) or not any(found for _, found in headers)
            findings.add(_unknown_sheet(grid.name, tables, "error" if meant else "note"))
        elif sheet := read_sheet(grid, header, findings):
            sheets.append(sheet)
    if not headers:
        findings.add(CellFinding("error", "empty-file", "文件是空的 / The file is empty."))
    return Workbook(sheets, findings.all())


def read_records(
    records: Sequence[Mapping[str, object]], table: Table, sheet: str = "", limits: Limits = _DEFAULT_LIMITS
) -> Workbook:
    """Rows already split into fields, such as JSON objects or a shapefile's attributes, from row 1."""
    name = sheet or table.id
    spellings = list(dict.fromkeys(key for record in records for key in record))
    try:
        limits.check_extent(name, len(records), len(spellings))
    except UnreadableFileError as error:
        return Workbook([], [error.finding(name)])
    if not records:
        return Workbook([Sheet(table, name, (), [])], [])
    # Objects need not agree on how a field is spelt, so the spellings of one column share its place.
    columns = match_columns(spellings, table)
    place = {key: columns[at].id if at in columns else key for at, key in enumerate(spellings)}
    headings = list({place[key]: key for key in spellings}.values())
    placed = ({place[key]: cell for key, cell in record.items()} for record in records)
    grid = Grid(name, [[cells.get(place[key]) for key in headings] for cells in placed])
    findings = Findings(limits.findings)
    found = read_sheet(grid, Header(table, -1, headings, match_columns(headings, table)), findings)
    return Workbook([found] if found else [], findings.all())


def _grids(data: bytes, tables: Sequence[Table], filename: str, limits: Limits) -> list[Grid]:
    if len(data) > limits.file_bytes:
        size = limits.file_bytes // 2**20
        raise UnreadableFileError(
            "too-large", f"表格文件超过 {size} MB，请分批上传 / A table file may have {size} MB at most."
        )
    if is_zip(data) or data.startswith(_OLE_MARK):
        from shanhong.formats.tables.excel import read_grids

        return read_grids(data, limits)

    def header_score(cells: Sequence[object]) -> int:
        return max(len(match_columns(cells[: limits.columns], table)) for table in tables)

    return [delimited.read_grid(data, filename.rpartition("/")[2] or "CSV", limits, header_score)]


def _is_empty(grid: Grid) -> bool:
    return all(is_blank(cell) for row in grid.rows for cell in row)


def _unknown_sheet(name: str, tables: Sequence[Table], level: FindingLevel) -> CellFinding:
    if len(tables) == 1:
        expected = tables[0].columns[:8]
        advice = f"表头应有：{'、'.join(column.name for column in expected)}"
        english = f"Expected headings such as {', '.join(column.id for column in expected)}."
    else:
        advice, english = (
            "表名和表头须是同一张标准表的，可参照空白模板",
            "Its name and headings must be one table's.",
        )
    message = f"未能识别表“{name}”，未导入。{advice} / Sheet '{name}' was not recognised. {english}"
    return CellFinding(level, "unknown-sheet", message, name)
