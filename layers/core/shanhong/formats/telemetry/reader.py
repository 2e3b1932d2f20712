"""Bytes of one SL 323 table to readings and station files."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from shanhong.domain.findings import Finding, UnreadableError, error, note, quoted
from shanhong.domain.messages import Parsed
from shanhong.domain.records import Reading
from shanhong.domain.stations import StationFile, station_code
from shanhong.domain.tables import Row, Table, Workbook
from shanhong.formats import encoding
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.headings import plain
from shanhong.formats.tables.reader import read_records, read_tables
from shanhong.formats.telemetry.rows import READERS, Fact, StationRow
from shanhong.formats.telemetry.tables import TABLES

MAX_READING_ROWS = 50_000
MAX_STATION_ROWS = 5_000

_TITLE_ROWS = 50
_MOST_OF_A_KIND = 50
_CLOCK_SKEW = timedelta(hours=1)
_CODE = re.compile(r"[0-9A-Z][0-9A-Z_.-]*")
_JSON = re.compile(rb"[\xef\xbb\xbf\xff\xfe\s\0]*(\{|\[[\s\0]*[\[\]{])")

Registered = Callable[[], Iterable[tuple[str, str]]]
"""Gives the name and code of each station in the sender's region. Called only for rows without a code."""


@dataclass(frozen=True, slots=True)
class Telemetry:
    readings: tuple[Reading, ...] = ()
    files: tuple[StationFile, ...] = ()


def read_telemetry(
    table_id: str, body: bytes, scope: str, received_at: datetime, registered: Registered
) -> Parsed[Telemetry]:
    """Good rows are kept and the others named. Raises `UnreadableError` if nothing can be read."""
    table = _table(table_id)
    book = _workbook(body, table)
    findings = [Finding(found.level, found.code, found.message, found.row) for found in book.findings]
    facts: dict[Hashable, tuple[int, Fact]] = {}
    records = 0
    for code, row in _identified(book.rows, registered, findings):
        said = _said(table, StationRow(code, scope, received_at, row.number, row.values), findings)
        records += bool(said)
        for fact in said:
            line, earlier = facts.get(key := _subject(fact), (0, fact))
            if earlier != fact:
                findings.append(_restated(line, row.number))
            facts[key] = row.number, fact
    if not records and all(finding.level != "error" for finding in findings):
        columns = ", ".join(column.id for column in table.columns)
        findings.append(
            error("no-rows", f"没有带数值的行；应有列 {columns}", f"no row has a value; expected {columns}")
        )
    telemetry = Telemetry(
        tuple(fact for _, fact in facts.values() if isinstance(fact, Reading)),
        tuple(fact for _, fact in facts.values() if isinstance(fact, StationFile)),
    )
    return Parsed(f"sl323-{table.id}", telemetry, records, tuple(_abridged(findings)))


def _table(table_id: str) -> Table:
    if table := TABLES.get(table_id.upper()):
        return table
    shown, known = quoted(table_id), ", ".join(TABLES)
    raise UnreadableError(
        error(
            "unknown-table",
            f"不支持表 {shown}，可用：{known}",
            f"there is no table {shown}; use one of {known}",
        )
    )


def _workbook(body: bytes, table: Table) -> Workbook:
    rows = MAX_READING_ROWS if table.column("TM") else MAX_STATION_ROWS
    limits = Limits(rows=rows + _TITLE_ROWS, cells=1_000_000, unpacked_bytes=40 * 2**20)
    if _JSON.match(body, 0, 4096):
        return read_records(_objects(body), table, limits=limits)
    return read_tables(body, [table], table.id, limits)


def _objects(body: bytes) -> list[dict[str, object]]:
    try:
        document = json.loads(encoding.decode(body)[0])
    except (ValueError, RecursionError) as failure:
        cause = getattr(failure, "msg", "too deep or too long")
        problem = error(
            "bad-json",
            f"不是有效的 JSON：{cause}",
            f"not valid JSON: {cause}",
            getattr(failure, "lineno", None),
        )
        raise UnreadableError(problem) from None
    if isinstance(document, dict):
        lists = [value for value in document.values() if isinstance(value, list)]
        document = lists[0] if len(lists) == 1 else [document]
    if not all(isinstance(row, dict) for row in document):
        example = '[{"STCD": "61234501", …}]'
        raise UnreadableError(
            error("bad-json", f"每行应为一个对象：{example}", f"each row must be an object: {example}")
        )
    return list(document)


def _identified(
    rows: list[Row], registered: Registered, findings: list[Finding]
) -> Iterator[tuple[str, Row]]:
    """Each row with its station's code: its own, or that of the one station registered under its name."""
    codes: defaultdict[str, set[str]] = defaultdict(set)
    if any(row.values["STNM"] and not row.values["STCD"] for row in rows):
        for name, code in registered():
            codes[plain(name)].add(code)
    unresolved: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        name = str(row.values["STNM"] or "")
        if code := station_code(str(row.values["STCD"] or "")):
            if _CODE.fullmatch(code):
                yield code, row
            else:
                findings.append(_bad_code(code, row.number))
        elif plain(name) and len(matches := codes[plain(name)]) == 1:
            yield next(iter(matches)), row
        else:
            unresolved[name].append(row.number)
    findings.extend(_unresolved(name, codes[plain(name)], lines) for name, lines in unresolved.items())


def _bad_code(code: str, line: int) -> Finding:
    shown = quoted(code)
    return error(
        "bad-code", f"STCD 的值 {shown} 应由字母和数字组成", f"STCD is {shown}: use letters and digits", line
    )


def _unresolved(name: str, codes: set[str], lines: list[int]) -> Finding:
    shown, count, listed = quoted(name), len(lines), ", ".join(sorted(codes)[:10])
    if not plain(name):
        return error(
            "missing-station", f"{count} 行没有测站编码 STCD", f"{count} rows have no STCD", lines[0]
        )
    if codes:
        return error(
            "ambiguous-station",
            f"多个测站名为 {shown}（{listed}），{count} 行未导入；请填写 STCD",
            f"several stations are named {shown} ({listed}), so {count} rows were left out; give STCD",
            lines[0],
        )
    return error(
        "unknown-station",
        f"测站 {shown} 未登记，{count} 行未导入；请先在 ST_STBPRP_B 中登记其 STCD 和 STNM，再重新发送",
        f"station {shown} is not registered, so {count} rows were left out; "
        "post its STCD and STNM to ST_STBPRP_B, then send this again",
        lines[0],
    )


def _said(table: Table, row: StationRow, findings: list[Finding]) -> list[Fact]:
    try:
        said = READERS[table.id](row)
    except UnreadableError as refusal:
        said = [refusal.finding]
    if not said:
        findings.append(note("no-value", "该行没有数值，按缺测处理", "the row has no value: a gap", row.line))
    elif row.cells.get("TM", row.received_at) > row.received_at + _CLOCK_SKEW:
        findings.append(
            note(
                "future-time", "TM 晚于当前时间，请核对时钟", "TM is in the future; check the clock", row.line
            )
        )
    findings.extend(item for item in said if isinstance(item, Finding))
    return [item for item in said if not isinstance(item, Finding)]


def _subject(fact: Fact) -> Hashable:
    if isinstance(fact, Reading):
        return fact.station, fact.item, fact.minutes, fact.at
    return fact.code, *(season.begins for season in fact.seasons)


def _restated(earlier: int, later: int) -> Finding:
    return note(
        "restated",
        f"与第 {earlier} 行是同一项而数值不同，以本行为准",
        f"gives another value for what row {earlier} stated; this one stands",
        later,
    )


def _abridged(findings: list[Finding]) -> Iterator[Finding]:
    """A mistake made on every row is shown on the first few, so that it hides no other."""
    seen: Counter[tuple[str, str]] = Counter()
    for finding in findings:
        seen[finding.level, finding.code] += 1
        if seen[finding.level, finding.code] <= _MOST_OF_A_KIND:
            yield finding
    for (_, code), count in seen.items():
        if (more := count - _MOST_OF_A_KIND) > 0:
            yield note(
                "more-findings", f"另有 {more} 条 {code} 未列出", f"{more} more of {code} are not listed"
            )
