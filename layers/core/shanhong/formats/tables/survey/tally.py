"""What a survey counts, checked against the limits as it goes."""

from collections import defaultdict

from shanhong.formats.tables.grid import Limits

# For each sheet, by its position in the workbook: the (row, column) of its broken cells, from 0.
BrokenCells = dict[int, list[tuple[int, int]]]


class Tally:
    def __init__(self, limits: Limits) -> None:
        self.broken: BrokenCells = defaultdict(list)
        self._limits = limits
        self._name = ""
        self._rows = self._columns = self._cells = self._characters = 0

    def start_sheet(self, name: str) -> None:
        self._cells += self._rows * self._columns
        self._name, self._rows, self._columns = name, 0, 0

    def cell(self, row: int, column: int) -> None:
        if row >= self._rows or column >= self._columns:
            self._rows, self._columns = max(self._rows, row + 1), max(self._columns, column + 1)
            self._limits.check_extent(self._name, self._rows, self._columns, self._cells)

    def text(self, length: int) -> None:
        self._characters += length
        self._limits.check_characters(self._characters)
