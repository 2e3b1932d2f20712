"""A streaming look through a workbook before calamine loads it.

Calamine allocates each sheet's whole rectangle and copies every shared string into its cells, so a file
of a few kilobytes can exhaust memory and end the process. It also reads #N/A as an empty cell. Both are
found here first.
"""

import io
import posixpath
import struct
from collections import defaultdict
from collections.abc import Callable, Iterator
from xml.parsers import expat

import olefile

from shanhong.domain.tables import UnreadableFileError
from shanhong.formats.archives import Archive
from shanhong.formats.tables.grid import Limits

# For each sheet, by its position in the workbook: the (row, column) of its broken cells, from 0.
BrokenCells = dict[int, list[tuple[int, int]]]


class _Tally:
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


def survey_xlsx(archive: Archive, limits: Limits) -> BrokenCells:
    tally = _Tally(limits)
    lengths = _shared_string_lengths(archive, limits)
    targets = {
        link["Id"]: link["Target"]
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    for position, sheet in enumerate(_elements(archive, "xl/workbook.xml", "sheet")):
        target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
        path = target.lstrip("/") if target.startswith(("/", "xl/")) else posixpath.normpath(f"xl/{target}")
        tally.start_sheet(sheet["name"])
        scan = _SheetScan(tally, position, lengths)
        _parse(archive, path, scan.start, scan.text)
        scan.finish_cell()
    return tally.broken


class _SheetScan:
    def __init__(self, tally: _Tally, position: int, lengths: list[int]) -> None:
        self._tally, self._position, self._lengths = tally, position, lengths
        self._row = self._column = -1
        self._tag = self._type = self._value = ""
        self._formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = tag.rpartition(":")[2]
        if tag == "c":
            self.finish_cell()
            self._type = attributes.get("t", "")
            self._move(attributes.get("r"))
        elif tag in ("v", "is"):
            self._tally.cell(self._row, self._column)
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self.finish_cell()
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("mergeCells", "extLst"):
            self.finish_cell()
            self._type = "str"  # formulas from here on belong to formatting rules

    def text(self, data: str) -> None:
        if self._tag == "v" and len(self._value) < 20:
            self._value += data.strip()

    def finish_cell(self) -> None:
        if self._type == "s" and self._value:
            self._tally.text(self._lengths[int(self._value)])
        elif self._type == "e" or (self._formula and not self._value and self._type != "str"):
            self._tally.cell(self._row, self._column)
            self._tally.broken[self._position].append((self._row, self._column))
        self._type, self._value, self._formula = "", "", False

    def _move(self, reference: str | None) -> None:
        if reference is None:
            self._column += 1
            return
        letters = reference.rstrip("0123456789")
        self._row, self._column = int(reference[len(letters) :]) - 1, -1
        for letter in letters.upper():
            self._column = (self._column + 1) * 26 + ord(letter) - ord("A")


def _shared_string_lengths(archive: Archive, limits: Limits) -> list[int]:
    lengths: list[int] = []

    def start(tag: str, _attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "si":
            lengths.append(0)
            if len(lengths) > limits.cells:
                limits.check_extent("sharedStrings", len(lengths), 1)

    def text(data: str) -> None:
        if lengths:
            lengths[-1] += len(data)

    if any(name.lower() == "xl/sharedstrings.xml" for name in archive.names):
        _parse(archive, "xl/sharedStrings.xml", start, text)
    return lengths


def _elements(archive: Archive, path: str, wanted: str) -> list[dict[str, str]]:
    found: list[dict[str, str]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == wanted:
            found.append(attributes)

    _parse(archive, path, start, None)
    return found


def _parse(
    archive: Archive,
    path: str,
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None,
) -> None:
    def refuse_doctype(*_declaration: object) -> None:
        raise expat.ExpatError("a workbook has no DTD")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.StartDoctypeDeclHandler = refuse_doctype
    with archive.open({name.lower(): name for name in archive.names}[path.lower()]) as member:
        while chunk := member.read(2**18):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


# Record types of the binary format, from [MS-XLS].
_BOUNDSHEET, _FILEPASS, _DIMENSIONS = 0x85, 0x2F, 0x200
_FORMULA, _MULRK, _LABELSST, _BOOLERR = 0x06, 0xBD, 0xFD, 0x205
_CELLS = {_FORMULA, _MULRK, _LABELSST, _BOOLERR, 0xD6, 0x203, 0x204, 0x27E}
_EOF = 0x0A


def survey_xls(data: bytes, limits: Limits) -> BrokenCells:
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise _encrypted()
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    tally = _Tally(limits)
    offsets = []
    for kind, body in _records(stream, 0):
        if kind == _FILEPASS:
            raise _encrypted()
        if kind == _BOUNDSHEET:
            offsets.append(int.from_bytes(body[:4], "little"))
    for position, offset in enumerate(offsets):
        tally.start_sheet(f"#{position + 1}")
        for kind, body in _records(stream, offset):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                tally.cell(row, column + (len(body) - 12) // 6 if kind == _MULRK else column)
                if _shows_error(kind, body):
                    tally.broken[position].append((row, column))
            elif kind == _DIMENSIONS and len(body) == 14:
                # Calamine reserves memory for the declared extent, which the format caps.
                first_row, last_row, first_column, last_column = struct.unpack_from("<IIHH", body)
                if not (first_row <= last_row <= 2**16 and first_column <= last_column <= 2**8 + 1):
                    raise ValueError("impossible sheet dimensions")
    return tally.broken


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == _EOF:
            return
        yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
    raise ValueError("the workbook is cut short")


def _shows_error(kind: int, body: bytes) -> bool:
    if kind == _BOOLERR:
        return body[7] == 1
    return kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff"


def _encrypted() -> UnreadableFileError:
    return UnreadableFileError(
        "encrypted", "工作簿设有密码，请去掉密码 / The workbook has a password; remove it."
    )
