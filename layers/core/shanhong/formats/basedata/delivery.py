"""An uploaded file taken apart: a workbook, CSV or JSON, or a zip of those with layers, plans and photos."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.basedata.standard import with_county
from shanhong.domain.tables import CellFinding, Sheet, Table, UnreadableFileError, Workbook
from shanhong.formats.archives import MAX_UNPACKED_BYTES, Archive, is_zip
from shanhong.formats.basedata.filetypes import HEAD_BYTES, FileType, identify
from shanhong.formats.tables.headings import table_named
from shanhong.formats.tables.reader import read_records, read_tables
from shanhong.formats.tables.rows import Findings

MAX_ROWS = 200_000
MAX_TABLE_FILES = 100

_TABLE_FILE = re.compile(r".*\.(xls|xlsx|xlsm|et|csv|tsv)", re.IGNORECASE)
_LAYER_PARTS = ("shp", "shx", "dbf", "prj")
_SIDECAR = re.compile(r".*\.(shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|shp\.xml)", re.IGNORECASE)
_OTHER_ARCHIVES = (b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b")


@dataclass(frozen=True)
class Enclosure:
    """A plan, photo or video inside a zip, read only when it is stored."""

    path: str
    type: FileType
    archive: Archive

    def read(self) -> bytes:
        return self.archive.read(self.path)


@dataclass
class Contents:
    sheets: list[tuple[str, Sheet]] = field(default_factory=list)  # each with the name of its file
    enclosures: list[Enclosure] = field(default_factory=list)


def unpack(data: bytes, filename: str, tables: Sequence[Table], findings: Findings) -> Contents:
    """Raises UnreadableFileError if nothing of the file may be used. With one table, layers are ignored."""
    # Keys are checked later, county by county: two counties may each have a unit 001.
    declared = [replace(with_county(table), key=()) for table in tables]
    contents = Contents()
    if data.startswith(_OTHER_ARCHIVES):
        raise UnreadableFileError(
            "bad-archive", "不支持 rar、7z 或 gz，请压缩为 zip / Pack the files as a zip."
        )
    if is_zip(data) and not _is_office_file(archive := Archive(data)):
        books = _members(archive, declared, contents.enclosures)
    elif len(tables) == 1 and data.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] == b"[":
        books = iter([(filename, read_records(_json_rows(data), declared[0]))])
    else:
        books = iter([(filename, read_tables(data, declared, filename))])
    for name, book in books:
        for finding in book.findings:
            findings.add(finding)
        contents.sheets += [(name, sheet) for sheet in book.sheets]
        if sum(len(sheet.rows) for _, sheet in contents.sheets) > MAX_ROWS:
            raise _too_much(f"{MAX_ROWS} 行", f"{MAX_ROWS} rows")
    return contents


def _is_office_file(archive: Archive) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.names)


def _json_rows(data: bytes) -> list[dict[str, object]]:
    try:
        rows = json.loads(data)
        if all(isinstance(row, dict) for row in rows):
            return list(rows)
        raise ValueError("an element is not an object")
    except (ValueError, RecursionError) as error:
        raise UnreadableFileError(
            "bad-json", f"应为 UTF-8 的 JSON 对象数组 / Send a JSON array of objects, in UTF-8 ({error})."
        ) from error


def _members(
    archive: Archive, tables: Sequence[Table], enclosures: list[Enclosure]
) -> Iterator[tuple[str, Workbook]]:
    _check_nested(archive)
    by_lower_name = {name.lower(): name for name in archive.names}
    for name in sorted(archive.names):
        if _TABLE_FILE.fullmatch(name):
            yield name, _located(read_tables(archive.read(name), tables, name), name)
        elif len(tables) == 1:
            yield name, _skipped(name)
        elif name.lower().endswith(".shp"):
            siblings = {part: by_lower_name.get(f"{name[:-4].lower()}.{part}") for part in _LAYER_PARTS}
            yield name, _layer(name, {part: archive.read(path) for part, path in siblings.items() if path})
        elif not _SIDECAR.fullmatch(name):
            with archive.open(name) as member:
                found = identify(member.read(HEAD_BYTES), name)
            if found.nature == "data":
                yield name, _skipped(name)
            else:
                enclosures.append(Enclosure(name, found, archive))
        elif name.lower().endswith(".dbf") and f"{name[:-4].lower()}.shp" not in by_lower_name:
            message = "缺少同名的 .shp 文件 / The layer's .shp file is missing."
            yield name, Workbook([], [CellFinding("error", "missing-file", message, name)])


def _check_nested(archive: Archive) -> None:
    """An xlsx is itself a zip, so the limit on unpacked size must count what is inside those too."""
    names = [name for name in archive.names if _TABLE_FILE.fullmatch(name)]
    if len(names) > MAX_TABLE_FILES:
        raise _too_much(f"{MAX_TABLE_FILES} 个表格文件", f"{MAX_TABLE_FILES} table files")
    total = 0
    for name in names:
        if is_zip(data := archive.read(name)):
            try:
                inner = Archive(data)
            except UnreadableFileError:
                continue  # named when it is read
            total += sum(map(inner.size, inner.names))
        if total > MAX_UNPACKED_BYTES:
            raise _too_much(
                f"{MAX_UNPACKED_BYTES // 2**20} MB（解压后）", f"{MAX_UNPACKED_BYTES // 2**20} MB unpacked"
            )


def _layer(path: str, files: dict[str, bytes]) -> Workbook:
    from shanhong.formats.basedata.shapefiles import read_layer

    name = path.rpartition("/")[2]
    tables = [layer.table for layer in LAYERS.values()]
    if table := table_named(name, tables) or table_named(path, tables):
        return read_layer(LAYERS[table.id], name, files)
    message = f"未能识别图层，请用标准图层名 / Not a known layer; name it one of: {', '.join(LAYERS)}."
    return Workbook([], [CellFinding("error", "unknown-layer", message, name)])


def _located(book: Workbook, path: str) -> Workbook:
    """Within a zip, a sheet's name alone does not say which file to correct."""
    name = path.rpartition("/")[2]

    def label(sheet: str | None) -> str:
        return name if sheet in (None, name) else f"{name}/{sheet}"

    return Workbook(
        [replace(sheet, name=label(sheet.name)) for sheet in book.sheets],
        [replace(finding, sheet=label(finding.sheet)) for finding in book.findings],
    )


def _skipped(name: str) -> Workbook:
    message = "不是可导入的文件，已忽略 / Not a kind of file that is imported; ignored."
    return Workbook([], [CellFinding("note", "unknown-file", message, name)])


def _too_much(chinese: str, english: str) -> UnreadableFileError:
    return UnreadableFileError(
        "too-large",
        f"一次最多导入 {chinese}，请分批上传 / One import takes {english} at most; send it in parts.",
    )
