"""The survey of an xlsx: its XML, streamed."""

import posixpath
from collections.abc import Callable
from xml.parsers import expat

from shanhong.formats.archives import Archive
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.survey.tally import BrokenCells, Tally


def survey_xlsx(archive: Archive, limits: Limits) -> BrokenCells:
    tally = Tally(limits)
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
    def __init__(self, tally: Tally, position: int, lengths: list[int]) -> None:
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
