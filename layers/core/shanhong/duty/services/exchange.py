"""What crosses the air gap, and how it joins what is already there.

Applying a bundle twice, or two bundles in either order, ends the same. Accounts, device bindings and
text messages do not cross.
"""

from collections import Counter
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import partial

import msgspec

from shanhong.domain import regions
from shanhong.domain.errors import InvalidError
from shanhong.duty.domain import catalogue
from shanhong.duty.domain.registers import Entry
from shanhong.duty.domain.reports import Report, Revision, reconcile
from shanhong.duty.formats.cells import read_row
from shanhong.duty.services import offices
from shanhong.duty.store import reports as store
from shanhong.duty.store.collections import ENTRIES, register_partition
from shanhong.services import audit

FORMAT_VERSION = 1

_ACTOR = "shanhong exchange"


@dataclass(frozen=True)
class Dossier:
    report: Report
    history: list[Revision]


@dataclass(frozen=True)
class Bundle:
    format_version: int
    region: str
    made_at: datetime
    entries: list[Entry]
    reports: list[Dossier]

    @property
    def offices(self) -> set[str]:
        return {entry.office for entry in self.entries} | {each.report.office for each in self.reports}

    @property
    def contents(self) -> str:
        return f"{len(self.entries)} rows and {len(self.reports)} reports of {len(self.offices)} offices"


def collect(region: str, since: datetime | None, now: datetime) -> Bundle:
    """The duty data of every office in `region`; with `since`, only what changed from then on."""
    entries = [
        entry
        for office in offices.within(region)
        for register in catalogue.REGISTERS
        for entry in ENTRIES.query(register_partition(office.region, register))
        if since is None or entry.updated_at >= since
    ]
    reports = [
        Dossier(report, store.history(report.id))
        for shelf in (store.DRAFTS, store.ISSUED)
        for report in shelf.within(region)
        if since is None or max([report.updated_at, *(i.recorded_at for i in report.instructions)]) >= since
    ]
    audit.record(_ACTOR, "导出交换文件", region, now, detail=f"{len(entries)} 行，{len(reports)} 份要情")
    return Bundle(FORMAT_VERSION, region, now, entries, reports)


def encode(bundle: Bundle) -> bytes:
    return msgspec.json.encode(bundle)


def decode(content: bytes, region: str) -> Bundle:
    """A bundle in which every item is well formed and lies inside `region`, or an error and nothing."""
    try:
        if (version := msgspec.json.decode(content)["format_version"]) != FORMAT_VERSION:
            raise InvalidError(
                f"内容格式版本 {version} 未知，请升级", "unknown content version: upgrade shanhong"
            )
        bundle = msgspec.json.decode(content, type=Bundle)
        for office in bundle.offices:
            if regions.normalise(office) != office or not regions.contains(region, office):
                raise InvalidError(
                    f"文件含有 {region} 之外的数据：{office}", "it holds data from outside --region"
                )
        for entry in bundle.entries:
            _check(entry)
        for dossier in bundle.reports:
            _check_report(dossier)
    except (msgspec.MsgspecError, LookupError, TypeError, ValueError) as error:
        raise InvalidError("交换文件的内容无法读取", f"the content cannot be read: {error!r}") from None
    return bundle


def apply(bundle: Bundle, now: datetime) -> Counter[str]:
    """Join a decoded bundle to the store. Counts the items that were `new`, `changed` and `unchanged`."""
    for office in bundle.offices:
        offices.enrol(office)
    counts = Counter([*map(_join_entry, bundle.entries), *map(_join_report, bundle.reports)])
    audit.record(
        _ACTOR, "导入交换文件", bundle.region, now, detail=f"新增 {counts['new']}，更新 {counts['changed']}"
    )
    return counts


def _check(entry: Entry) -> None:
    register = catalogue.REGISTERS[entry.register]
    if entry.updated_at.tzinfo is None or not ENTRIES.key(entry).fits:
        raise ValueError(f"{entry.register}: a time without an offset, or no id")
    if not entry.removed and (read_row(register.columns, entry.row), register.id_of(entry.row)) != (
        entry.row,
        entry.id,
    ):
        raise ValueError(f"{entry.register}: row {entry.id} is not in its written form")


def _check_report(dossier: Dossier) -> None:
    report = dossier.report
    read_row(catalogue.WORDING, asdict(report.wording))
    times = [report.created_at, report.updated_at, *(revision.at for revision in dossier.history)]
    if any(moment.tzinfo is None for moment in times) or not report.origin.startswith(f"{report.office}/"):
        raise ValueError(f"report {report.number}: a time without an offset, or another office's origin")


def _join_entry(theirs: Entry) -> str:
    found: list[Entry | None] = []

    def later(ours: Entry | None) -> Entry:
        found.append(ours)
        return max(
            ours or theirs, theirs, key=lambda entry: (entry.updated_at, entry.removed, str(entry.row))
        )

    joined = ENTRIES.update(ENTRIES.key(theirs), later)
    return _verdict(found[-1], joined)


def _join_report(dossier: Dossier) -> str:
    ours = store.locate(dossier.report.origin)[1]
    # The reminder stays with the hub where the draft was written.
    stored = ours or store.add(replace(dossier.report, remind_at=None), [])
    store.extend_history(stored.id, dossier.history)
    return _verdict(ours, store.change(stored.id, partial(_reconciled, dossier.report))[0])


def _reconciled(theirs: Report, ours: Report) -> tuple[Report, None]:
    return reconcile(ours, theirs), None


def _verdict(before: object, after: object) -> str:
    return "new" if before is None else "unchanged" if before == after else "changed"
