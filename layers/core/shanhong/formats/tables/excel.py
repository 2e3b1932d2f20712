"""The cells of an xls or xlsx workbook, read by calamine."""

import io
from typing import cast

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from shanhong.domain.tables import UnreadableFileError
from shanhong.formats.archives import Archive, is_zip
from shanhong.formats.tables.grid import Broken, Grid, Limits, Merged
from shanhong.formats.tables.survey.tally import BrokenCells
from shanhong.formats.tables.survey.xls import survey_xls
from shanhong.formats.tables.survey.xlsx import survey_xlsx


def read_grids(data: bytes, limits: Limits) -> list[Grid]:
    try:
        broken = _survey(data, limits)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
            return [
                _grid(workbook.get_sheet_by_index(position), broken.get(position, []), limits)
                for position, sheet in enumerate(workbook.sheets_metadata)
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]
    except (UnreadableFileError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine arrives as a BaseException that cannot be imported
        raise UnreadableFileError(
            "bad-workbook",
            "工作簿已损坏或不是 Excel 文件，请用 Excel 或 WPS 另存后再上传 / "
            f"The workbook is damaged or is not an Excel file; save it again ({error}).",
        ) from error


def _survey(data: bytes, limits: Limits) -> BrokenCells:
    if not is_zip(data):
        return survey_xls(data, limits)
    archive = Archive(data, limits.unpacked_bytes)
    if "xl/workbook.xml" not in archive.names:
        raise UnreadableFileError(
            "not-a-table",
            "文件不是 xls、xlsx 或 CSV，请另存为 xlsx / The file is not xls, xlsx or CSV; save it as xlsx.",
        )
    return survey_xlsx(archive, limits)


def _grid(sheet: CalamineSheet, broken: list[tuple[int, int]], limits: Limits) -> Grid:
    rows = cast("list[list[object]]", sheet.to_python(skip_empty_area=False))
    for row, column in broken:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = Broken()
    covered = 0
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            below = rows[top + 1 : bottom + 1]
            covered += len(below)
            limits.check_extent(sheet.name, len(rows), 1, covered)
            for cells in below:
                if left < len(cells):
                    cells[left] = Merged(rows[top][left])
    return Grid(sheet.name, rows)
