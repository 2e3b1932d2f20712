"""Applies an uploaded file. Nothing is visible until the catalogues are replaced, which is the last step."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from shanhong.domain import regions
from shanhong.domain.basedata.at_risk import Exposure
from shanhong.domain.basedata.editions import Holding, merge, row_key
from shanhong.domain.basedata.imports import Catalogue, Import, Outcome, Part
from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.basedata.standard import NUMBERED, REFERENCES, TABLES
from shanhong.domain.tables import CellFinding, UnreadableFileError
from shanhong.formats.basedata.delivery import unpack
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.rows import Findings
from shanhong.services.basedata import enclosures, imports, rows
from shanhong.services.basedata.sorting import Sorted, sort_sheets
from shanhong.store import basedata as store
from shanhong.store.collection import retrying
from shanhong.store.transaction import MAX_ACTIONS, Transaction

_YEARLY = {table.id for number, table in NUMBERED.items() if number <= 17}
_NAMES = {
    **{table.id: table.name for table in (*TABLES.values(), *(layer.table for layer in LAYERS.values()))},
    enclosures.PLAN_FILES: "预案文档",
}


@dataclass
class _Report:
    counts: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    notes: list[CellFinding] = field(default_factory=list)


def load(job: Import, data: bytes, now: datetime) -> tuple[list[Outcome], list[CellFinding]]:
    """Raises UnreadableFileError, before anything is written, for a file that cannot be used at all."""
    findings = Findings(Limits.findings)
    contents = unpack(data, job.filename, [TABLES[job.table]] if job.table else [*TABLES.values()], findings)
    sheets = sort_sheets(job, contents.sheets, findings)
    enclosures.verify(contents.enclosures)
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for sheet in sheets:
        counts[sheet.sheet.table.id]["rejected"] += sheet.rejected
    counties = sorted({county for sheet in sheets for county in sheet.deliveries})
    for start in range(0, len(counties), MAX_ACTIONS):
        report = retrying(partial(_commit, job, counties[start : start + MAX_ACTIONS], sheets, now))
        for table_id, counted in report.counts.items():
            counts[table_id].update(counted)
        for note in report.notes:
            findings.add(note)
    enclosures.file_media(job, sheets, contents.enclosures, findings)
    counts[enclosures.PLAN_FILES] = enclosures.file_plans(job, contents.enclosures, findings)
    outcomes = [
        Outcome(table, _NAMES[table], **counted) for table, counted in counts.items() if counted.total()
    ]
    if not outcomes and not any(finding.level == "error" for finding in findings.all()):
        message = "文件中没有可导入的数据 / The file holds nothing to import."
        findings.add(CellFinding("note" if sheets else "error", "no-rows", message))
    return outcomes, findings.all()


def check(data: bytes, filename: str, now: datetime) -> tuple[list[Sorted], list[CellFinding]]:
    """The rows and findings that need no hub: nothing is compared with what a county already has."""
    findings = Findings(Limits.findings)
    region = imports.read_name(filename, now).county or regions.NATION
    job = Import(
        id="",
        filename=filename,
        size=len(data),
        region=region,
        source="",
        uploader="",
        ip="",
        received_at=now,
    )
    try:
        contents = unpack(data, filename, [*TABLES.values()], findings)
        return sort_sheets(job, contents.sheets, findings), findings.all()
    except UnreadableFileError as error:
        return [], [error.finding()]


def _commit(job: Import, counties: list[str], sheets: list[Sorted], now: datetime) -> _Report:
    report, transaction = _Report(), Transaction()
    stored = store.CATALOGUES.read_many(map(store.catalogue_key, counties))
    for county in counties:
        before = stored.get(store.catalogue_key(county))
        own = [sheet for sheet in sheets if county in sheet.deliveries]
        after = _merged(job, before.value if before else Catalogue(county), own, report, now)
        transaction.replace(store.CATALOGUES, after, before.rev if before else None)
    transaction.commit()
    return report


def _merged(
    job: Import, catalogue: Catalogue, sheets: list[Sorted], report: _Report, now: datetime
) -> Catalogue:
    holdings: dict[str, Holding] = {}
    for sheet in sheets:
        table_id = sheet.sheet.table.id
        before = holdings.get(table_id) or rows.holding(catalogue, table_id)
        holdings[table_id], counts = merge(before, sheet.deliveries[catalogue.county])
        report.counts[table_id].update(counts)
        if outdated := counts["outdated"]:
            message = (
                f"{outdated} 行已有更新的文件，未覆盖 / {outdated} rows were left as a newer file gave them."
            )
            report.notes.append(CellFinding("note", "older-file", message, sheet.sheet.name))
    parts = dict(catalogue.parts)
    for table_id, holding in holdings.items():
        digest = store.write_part(catalogue.county, table_id, holding)
        parts[table_id] = Part(digest, len(holding.rows), now, job.id)
    catalogue = replace(catalogue, parts=parts)
    if _YEARLY.intersection(holdings):
        catalogue = catalogue.with_workbook(job.received_at)
    if areas := holdings.get("DA_Info_B"):
        catalogue = replace(catalogue, exposure=Exposure.of([held.values for held in areas.rows.values()]))
    for sheet in sheets:
        report.notes += _broken_links(catalogue, sheet)
    return catalogue


def _broken_links(catalogue: Catalogue, sheet: Sorted) -> list[CellFinding]:
    notes = []
    delivered = {id(values) for values in sheet.deliveries[catalogue.county].rows.values()}
    for (table_id, column), target in REFERENCES.items():
        if table_id != sheet.sheet.table.id:
            continue
        known = rows.holding(catalogue, target).rows
        for row in sheet.sheet.rows:
            if id(row.values) in delivered and row_key(row.values, [column]) not in known:
                code, name = row.values[column], TABLES[target].name
                message = (
                    f"{name}中没有 {code}，请补报 / {column} {code} is not in {target}; send that row too."
                )
                notes.append(
                    CellFinding("note", "unknown-code", message, sheet.sheet.name, row.number, column)
                )
    return notes
