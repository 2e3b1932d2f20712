"""Whose each row of a file is, and whether its sender may deliver it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.basedata.editions import Delivery, FileName, local_code, row_key
from shanhong.domain.basedata.imports import Import
from shanhong.domain.basedata.layers import FAMILY, LAYERS
from shanhong.domain.basedata.standard import COUNTY, TABLES
from shanhong.domain.errors import InvalidError
from shanhong.domain.tables import CellFinding, Row, Sheet, UnreadableFileError
from shanhong.formats.tables.rows import Findings, distinct_rows
from shanhong.services.basedata.imports import read_name


@dataclass(frozen=True)
class Sorted:
    """One sheet's rows, by county."""

    sheet: Sheet
    deliveries: dict[str, Delivery]
    rejected: int


def sort_sheets(job: Import, sheets: list[tuple[str, Sheet]], findings: Findings) -> list[Sorted]:
    outer = FileName.read(job.filename)
    # A unit or person has no division of its own: it is the county's that the rest of the file is about.
    named = {
        regions.county_of(str(code))
        for _, sheet in sheets
        for row in sheet.rows
        if (code := row.values.get("ADCD")) and regions.is_county_or_below(str(code))
    }
    fallback = job.region if regions.is_county_or_below(job.region) or len(named) != 1 else named.pop()
    result = []
    for path, sheet in sheets:
        name = _inner_name(path, job.received_at)
        result.append(_sort(job, sheet, name if name.day else outer, name.county or fallback, findings))
    return result


def _inner_name(path: str, now: datetime) -> FileName:
    try:
        return read_name(path, now)
    except InvalidError as error:
        raise UnreadableFileError("bad-filename", str(error)) from error


def _sort(job: Import, sheet: Sheet, name: FileName, fallback: str, findings: Findings) -> Sorted:
    by_county: dict[str, list[Row]] = defaultdict(list)
    rejected = sheet.rejected
    for row in sheet.rows:
        stated = row.values.pop(COUNTY.id, None)
        place = str(row.values.get("ADCD") or stated or fallback)
        if problem := _refusal(job, sheet, row, place):
            findings.add(problem)
            rejected += 1
        else:
            by_county[regions.county_of(place)].append(row)
    table_id = sheet.table.id
    key = (*LAYERS[table_id].table.key, FAMILY) if table_id in LAYERS else TABLES[table_id].key
    for county, rows in by_county.items():
        by_county[county], conflicts = distinct_rows(rows, key, sheet.name, findings, local_code)
        rejected += conflicts
    # A row left out for one bad cell must not be taken for a row that the county removed.
    complete = job.complete and not rejected
    if job.complete and rejected:
        message = "本表有错误行，未删除任何旧记录 / The sheet has bad rows, so no earlier row was removed."
        findings.add(CellFinding("note", "not-replaced", message, sheet.name))
    columns = tuple(column for column in sheet.columns if column != COUNTY.id)
    edition = name.edition(job.received_at)
    deliveries = {
        county: Delivery({row_key(row.values, key): row.values for row in rows}, columns, edition, complete)
        for county, rows in by_county.items()
        if rows
    }
    return Sorted(sheet, deliveries, rejected)


def _refusal(job: Import, sheet: Sheet, row: Row, place: str) -> CellFinding | None:
    column = "ADCD" if "ADCD" in row.values else COUNTY.id
    if not regions.contains(job.region, place):
        message = f"{place} 不在 {job.region} 之内，未导入 / {place} is outside {job.region}; not imported."
        return CellFinding("error", "outside-region", message, sheet.name, row.number, column)
    if column == COUNTY.id and not regions.is_county_or_below(place):
        message = (
            "无法确定属于哪个县，请把文件命名为 430923-20260401-01 的形式 / "
            "Nothing says which county this is; name the file like 430923-20260401-01."
        )
        return CellFinding("error", "no-county", message, sheet.name, row.number, column)
    return None
