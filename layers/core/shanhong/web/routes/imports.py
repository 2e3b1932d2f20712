"""Uploads of base data, and their reports."""

from typing import Annotated, Literal

from fastapi import APIRouter, Body, Depends, Query, Request, Response

from shanhong.domain.access import Principal, Role
from shanhong.domain.basedata.standard import CAMERAS, HAZARD_POINTS
from shanhong.domain.users import Right
from shanhong.formats.tables.writer import XLSX_TYPE
from shanhong.services.basedata import exports, imports, uploads
from shanhong.web.access import Caller, allow
from shanhong.web.basedata.shown import Json, import_json
from shanhong.web.basedata.transfer import RAW_BODY, Content, Filename, download
from shanhong.web.links import base_url
from shanhong.web.params import Now, Paging, Region, page_json
from shanhong.web.shell.cookies import client_ip

router = APIRouter(prefix="/v1", tags=["Base data"])

_County = Annotated[Principal, Depends(allow(Role.COUNTY, right=Right.UPLOAD))]
_Sender = Annotated[Principal, Depends(allow(Role.COUNTY, Role.AGENCY, right=Right.UPLOAD))]


class _Submission:
    def __init__(
        self,
        request: Request,
        response: Response,
        content: Content,
        region: Region,
        now: Now,
        filename: Filename = "",
        mode: Annotated[
            Literal["merge", "replace"],
            Query(description="`replace` also removes earlier rows that the file's tables no longer list."),
        ] = "merge",
        uploader: Annotated[str, Query(max_length=60, description="Who sends it, for the log.")] = "",
    ) -> None:
        self._request, self._response, self._content = request, response, content
        self._region, self._now, self._filename = region, now, filename
        self._complete, self._uploader = mode == "replace", uploader

    def submit(self, principal: Principal, table: str | None = None) -> Json:
        job = imports.submit(
            self._content,
            self._filename,
            principal,
            self._now,
            region=self._region,
            table=table,
            complete=self._complete,
            uploader=self._uploader,
            ip=client_ip(self._request),
        )
        self._response.headers["Location"] = f"{base_url(self._request)}/v1/imports/{job.id}"
        return import_json(job)


@router.post("/uploads", status_code=201)
def begin_upload(principal: _Sender, size: Annotated[int, Body(embed=True, description="In bytes.")]) -> Json:
    """For a file of over 4 MB: PUT it to `url`, then make the usual POST with `upload=ID` and no body."""
    upload_id, url = uploads.begin(principal, size)
    return {"id": upload_id, "url": url, "expires_in": uploads.URL_SECONDS}


@router.post("/imports", status_code=202, openapi_extra=RAW_BODY)
def post_import(principal: _County, submission: Annotated[_Submission, Depends()]) -> Json:
    """A workbook, a CSV, or a zip of those with shapefiles, plans and photos.

    Name it like `430923-20260401-01.xls`: the county, and the date that decides which file is newer.
    """
    return submission.submit(principal)


@router.post("/cameras", status_code=202, openapi_extra=RAW_BODY)
def post_cameras(principal: _Sender, submission: Annotated[_Submission, Depends()]) -> Json:
    """An import of `Camera_B` alone, as a workbook, CSV or JSON array. An agency may send it."""
    return submission.submit(principal, CAMERAS.id)


@router.post("/hazard-points", status_code=202, openapi_extra=RAW_BODY)
def post_hazard_points(principal: _Sender, submission: Annotated[_Submission, Depends()]) -> Json:
    """An import of `GeoHazard_B` alone, as a workbook, CSV or JSON array. An agency may send it."""
    return submission.submit(principal, HAZARD_POINTS.id)


@router.get("/imports")
def list_imports(region: Region, paging: Paging) -> Json:
    """Newest first, without their findings."""
    page = imports.page(region, limit=paging.limit, cursor=paging.cursor)
    return page_json(page, lambda job: import_json(job, findings=False))


@router.get("/imports/{import_id}")
def get_import(import_id: str, principal: Caller) -> Json:
    """`pending`, then `done` (rows with an `error` finding were left out) or `failed` (nothing changed)."""
    return import_json(imports.get(import_id, principal))


@router.get("/imports/{import_id}/findings.xlsx", response_class=Response)
def get_findings(import_id: str, principal: Caller) -> Response:
    job = imports.get(import_id, principal)
    return download(exports.findings(job), XLSX_TYPE, f"findings-{job.id}.xlsx")
