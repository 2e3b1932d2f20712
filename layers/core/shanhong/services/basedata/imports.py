"""An import's life: accepted with its file, run by the importer, retried if that dies, and reported."""

import secrets
from dataclasses import replace
from datetime import datetime, timedelta

from shanhong import clock
from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.basedata.editions import FileName
from shanhong.domain.basedata.imports import Import, Outcome
from shanhong.domain.errors import InvalidError, NotFoundError
from shanhong.domain.tables import CellFinding, UnreadableFileError
from shanhong.services.basedata import uploads
from shanhong.services.basedata.uploads import Content
from shanhong.store import basedata as store
from shanhong.store.blobs import FILES
from shanhong.store.collection import Key, Page

MAX_IMPORT_BYTES = 100 * 2**20

_ATTEMPTS = 3
_RETRY_AFTER = timedelta(minutes=6)  # longer than the importer may run
# A file dated 2062 by a slip would outrank every later one.
_FURTHEST_AHEAD = timedelta(days=730)


def submit(
    content: Content,
    filename: str,
    principal: Principal,
    now: datetime,
    *,
    region: str | None = None,
    table: str | None = None,
    complete: bool = False,
    uploader: str = "",
    ip: str = "",
) -> Import:
    """With `complete`, each table in the file replaces the county's rather than adding to it."""
    uploads.check_size(size := uploads.size_of(content), MAX_IMPORT_BYTES)
    name = uploads.base_name(filename)
    scope = _scope(read_name(name, now).county, regions.county_of(region or principal.region), principal)
    job = Import(
        id=secrets.token_hex(12),
        filename=name,
        size=size,
        region=scope,
        source=principal.name,
        uploader=uploader or principal.name,
        ip=ip,
        received_at=now,
        table=table,
        complete=complete,
        retry_at=now + _RETRY_AFTER,
    )
    # The record goes first, because the file's arrival starts the importer.
    store.IMPORTS.put(job)
    uploads.keep(content, store.import_key(job.id))
    return job


def read_name(filename: str, now: datetime) -> FileName:
    try:
        name = FileName.read(filename)
        if name.day is None or name.day <= (now + _FURTHEST_AHEAD).date():
            return name
    except ValueError:
        pass
    raise InvalidError(
        f"文件名 {filename} 中的日期不存在或远在将来；应形如 430923-20260401-01.xls",
        f"the date in {filename} does not exist or is far ahead; name it like 430923-20260401-01.xls",
    )


def _scope(county: str | None, region: str, principal: Principal) -> str:
    # Codes such as DEPTCD are the county's, so a key for less than a county could overwrite a neighbour's.
    principal.require_region(region)
    if county is None:
        return region
    principal.require_region(county)
    if not regions.contains(region, county):
        raise InvalidError(
            f"文件名中的县 {county[:6]} 不在所选区域内", f"the file's county {county[:6]} is outside `region`"
        )
    return county


def get(import_id: str, principal: Principal) -> Import:
    if (job := store.IMPORTS.get(Key(import_id))) is None:
        raise NotFoundError("没有这次导入", "no such import")
    principal.require_region(job.region)
    return job


def page(region: str, *, limit: int, cursor: str | None = None) -> Page[Import]:
    return store.IMPORTS.timeline(region, limit=limit, cursor=cursor)


def run_uploaded(key: str, now: datetime) -> Import | None:
    """An import that has ended is left alone, so a repeated event or a restored bucket is harmless."""
    job = store.IMPORTS.get(Key(store.import_id_of(key)))
    return _run(job, now) if job and job.status == "pending" else None


def run_overdue(now: datetime) -> list[Import]:
    """Imports whose event was lost or whose importer died."""
    return [_run(job, now) for job in store.IMPORTS.due(now)]


def _run(job: Import, now: datetime) -> Import:
    from shanhong.services.basedata.loading import load

    job = store.IMPORTS.update(Key(job.id), lambda stored: _begun(stored or job, now))
    if job.status != "pending":
        return job
    try:
        outcomes, findings = load(job, _file(job), now)
    except UnreadableFileError as error:
        outcomes, findings = [], [error.finding()]
    done = _ended(job, outcomes, findings)
    # Of two runs that overlap, the first to end did the work, and its report stands.
    return store.IMPORTS.update(
        Key(job.id), lambda stored: stored if stored and stored.status == "done" else done
    )


def _begun(job: Import, now: datetime) -> Import:
    if job.status != "pending":
        return job
    return replace(job, attempts=job.attempts + 1, retry_at=now + _RETRY_AFTER)


def _file(job: Import) -> bytes:
    if job.attempts > _ATTEMPTS:
        raise UnreadableFileError(
            "gave-up",
            "多次尝试均未完成，请把文件拆小后再上传 / "
            "The import did not finish in three tries; send it in parts.",
        )
    if (data := FILES.get(store.import_key(job.id))) is None:
        raise UnreadableFileError(
            "no-file", "文件没有送达，请重新上传 / The file did not arrive; send it again."
        )
    return data


def _ended(job: Import, outcomes: list[Outcome], findings: list[CellFinding]) -> Import:
    nothing_used = not any(outcome.accepted for outcome in outcomes)
    return replace(
        job,
        status="failed" if nothing_used and any(finding.level == "error" for finding in findings) else "done",
        retry_at=None,
        finished_at=clock.now(),
        outcomes=tuple(outcomes),
        findings=tuple(findings),
    )
