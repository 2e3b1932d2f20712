"""A sheet's cells before any meaning is given to them, and the limits on their number."""

from dataclasses import dataclass

from shanhong.domain.tables import UnreadableFileError


@dataclass(frozen=True)
class Limits:
    """Set so that the largest accepted file is read within 1 GB of memory."""

    file_bytes: int = 50 * 2**20
    unpacked_bytes: int = 150 * 2**20
    rows: int = 100_000  # in one sheet
    columns: int = 256
    cells: int = 3_000_000  # rows times columns, over all sheets
    characters: int = 50_000_000
    findings: int = 1000

    def check_extent(self, sheet: str, rows: int, columns: int, cells_elsewhere: int = 0) -> None:
        if rows > self.rows or columns > self.columns or rows * columns + cells_elsewhere > self.cells:
            raise UnreadableFileError(
                "too-large",
                f"表“{sheet}”过大（已到第 {rows} 行、第 {columns} 列）。"
                f"上限为每表 {self.rows} 行、{self.columns} 列，"
                f"全文件 {self.cells} 格；请删除远处多余的单元格或分批上传 / "
                f"Sheet '{sheet}' is too large: the limits are {self.rows} rows "
                f"and {self.columns} columns a sheet, and {self.cells} cells a file. "
                "Delete stray cells or send it in parts.",
            )

    def check_characters(self, characters: int) -> None:
        if characters > self.characters:
            raise UnreadableFileError(
                "too-large",
                f"文件中的文字超过 {self.characters} 个，请分批上传 / "
                f"The file holds more than {self.characters} characters; send it in parts.",
            )


@dataclass(frozen=True)
class Broken:
    """A cell that shows an error such as #N/A, or a formula saved without its result."""


@dataclass(frozen=True)
class Merged:
    """A cell covered by a merged range that starts in a row above."""

    value: object


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[list[object]]  # index 0 is row 1
    delimited: bool = False
