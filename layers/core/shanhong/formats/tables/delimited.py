"""CSV in the encodings and separators that Excel, WPS and database tools write."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from itertools import islice

from shanhong.domain.findings import UnreadableError
from shanhong.domain.tables import UnreadableFileError
from shanhong.formats.encoding import decode
from shanhong.formats.tables.grid import Grid, Limits

_SEPARATORS = ",\t;|，； "
_NUL_SHARE = 50  # one NUL in more bytes than this is damage, not UTF-16 or a binary file
_CHINESE = re.compile("[\u4e00-\u9fff]")
_FOREIGN = re.compile("[\u0100-\u07ff]")
_GUARDED_FORMULA = re.compile(r"'+\s*[=+\-@]")


def _text(data: bytes) -> str:
    """A damaged character becomes U+FFFD, which costs only the row it is in."""
    head = data[:4096].rstrip(b"\0")
    if _NUL_SHARE * head.count(0) > len(head) and not data.startswith(
        (b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
    ):
        # UTF-16 with no mark, known by its separators: unlike XML, a table may start with Chinese.
        little = head[1::2].count(0) >= head[::2].count(0)
        return data.decode("utf-16-le" if little else "utf-16-be", "replace")
    try:
        text, _ = decode(data)
    except UnreadableError as failure:
        raise UnreadableFileError(
            failure.finding.code, failure.finding.message, failure.finding.line
        ) from None
    # A few short GBK words are also valid UTF-8, of scripts that no county writes in.
    if _FOREIGN.search(text) and not _CHINESE.search(text):
        return data.decode("gb18030", "replace")
    return text


def read_grid(
    data: bytes, name: str, limits: Limits, header_score: Callable[[Sequence[object]], int]
) -> Grid:
    """Splits on the separator under which one of the first lines looks most like a header."""
    text = _text(data).rstrip("\0\x1a")
    if _NUL_SHARE * text.count("\0") > len(text) or text.lstrip().startswith("<"):
        raise UnreadableFileError(
            "not-a-table",
            "文件不是 xls、xlsx 或 CSV（可能是改了扩展名的网页或 XML）。请用 Excel 或 WPS 另存为 xlsx / "
            "The file is not xls, xlsx or CSV (perhaps a web page or XML renamed); save it as xlsx.",
        )
    text = text.replace("\0", "\ufffd")
    separator = max(_SEPARATORS, key=lambda candidate: _score(text, candidate, header_score))
    try:
        rows = _split(text, separator, name, limits, strict=True)
    except UnreadableFileError as error:
        if error.code != "bad-quote":
            raise
        # Text after a closing quote is harmless, unless the quote swallowed the lines below it.
        rows = _split(text, separator, name, limits, strict=False)
        if any("\n" in str(cell) or "\r" in str(cell) for row in rows for cell in row):
            raise
    return Grid(name, rows, delimited=True)


def _score(text: str, separator: str, header_score: Callable[[Sequence[object]], int]) -> int:
    lines = csv.reader(io.StringIO(text[:16_000], newline=""), delimiter=separator)
    return max((header_score(line) for line in islice(lines, 50)), default=0)


def _split(text: str, separator: str, name: str, limits: Limits, *, strict: bool) -> list[list[object]]:
    rows: list[list[object]] = []
    columns = 0
    try:
        for line in csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
        ):
            columns = max(columns, len(line))
            limits.check_extent(name, len(rows) + 1, columns)
            rows.append(
                [cell[1:] if cell[:1] == "'" and _GUARDED_FORMULA.match(cell) else cell for cell in line]
            )
    except csv.Error as error:
        raise UnreadableFileError(
            "bad-quote",
            f"第 {len(rows) + 1} 行的引号未配对或单元格过长，请改正 / "
            f"Row {len(rows) + 1} has an unmatched quotation mark or an overlong cell; correct it.",
            len(rows) + 1,
        ) from error
    return rows
