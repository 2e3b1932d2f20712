"""山洪灾害快报."""

from dataclasses import asdict
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field

from shanhong.domain.access import Principal, Role
from shanhong.domain.bulletins import NAME, Bulletin, FileFormat
from shanhong.domain.times import iso
from shanhong.domain.users import Right
from shanhong.formats.values import parse_region
from shanhong.services.bulletins import files, register
from shanhong.web.access import Caller, allow
from shanhong.web.params import Now, Paging, Region, page_json, parsed, time_range
from shanhong.web.shell.templating import link

router = APIRouter(prefix="/v1/bulletins", tags=["Flash reports"])

Editor = Annotated[Principal, Depends(allow(Role.ADMIN, right=Right.BULLETIN))]

_FILE = {
    media_type: {"schema": {"type": "string", "format": "binary"}}
    for media_type in files.MEDIA_TYPES.values()
}


class NewBulletin(BaseModel, coerce_numbers_to_str=True):
    region: Annotated[str | None, Field(description="By default your own.", examples=["430923"])] = None
    start: Annotated[str | None, Field(alias="from", description="By default 7 days before `to`.")] = None
    end: Annotated[str | None, Field(alias="to", description="By default now.")] = None


class Rewording(BaseModel, extra="forbid"):
    version: Annotated[int, Field(description="The version that you read; 409 if there is a later one.")]
    title: Annotated[str | None, Field(max_length=100)] = None
    issuer: Annotated[str | None, Field(max_length=60)] = None
    sections: Annotated[
        dict[str, Annotated[str, Field(max_length=5000)]] | None,
        Field(description="New text by section key. A line is a paragraph."),
    ] = None


async def _body(request: Request) -> bytes:
    return await request.body()


def _brief(bulletin: Bulletin) -> dict[str, Any]:
    return {
        "id": bulletin.id,
        "region": bulletin.region,
        "from": iso(bulletin.start),
        "to": iso(bulletin.end),
        "year": bulletin.year,
        "number": bulletin.number,
        "title": bulletin.title,
        "issuer": bulletin.issuer,
        "version": bulletin.version,
        "created_at": iso(bulletin.created_at),
        "created_by": bulletin.created_by,
        "updated_at": iso(bulletin.updated_at),
        "updated_by": bulletin.updated_by,
        "uploads": [asdict(upload) | {"at": iso(upload.at)} for upload in bulletin.uploads],
    }


def _whole(bulletin: Bulletin) -> dict[str, Any]:
    return _brief(bulletin) | {"sections": [asdict(section) for section in bulletin.sections]}


@router.post("", status_code=201)
def create_bulletin(
    wanted: NewBulletin, editor: Editor, now: Now, request: Request, response: Response
) -> dict[str, Any]:
    """Draft the next numbered report on a region and period."""
    region = parsed("region", wanted.region, parse_region) if wanted.region else editor.region
    period = time_range(wanted.start, wanted.end)
    bulletin = register.create(editor, region, now, period.since, period.until)
    response.headers["Location"] = link(request, f"/v1/bulletins/{bulletin.id}")
    return _whole(bulletin)


@router.get("")
def list_bulletins(region: Region, paging: Paging) -> dict[str, Any]:
    """Reports on the region and the divisions inside it, newest first."""
    return page_json(register.recent(region, limit=paging.limit, cursor=paging.cursor), _brief)


@router.get("/{bulletin_id}.{extension}", response_class=Response, responses={200: {"content": _FILE}})
def download_bulletin(bulletin_id: str, extension: FileFormat, reader: Caller) -> Response:
    """The file that was uploaded in this format, or else the generated one."""
    bulletin = register.get(reader, bulletin_id)
    name = quote(f"{NAME}{bulletin.issue}（{bulletin.id.partition('-')[0]}）.{extension}")
    disposition = f"attachment; filename=\"bulletin-{bulletin.id}.{extension}\"; filename*=UTF-8''{name}"
    return Response(
        files.download(bulletin, extension),
        media_type=files.MEDIA_TYPES[extension],
        headers={"Content-Disposition": disposition},
    )


@router.get("/{bulletin_id}")
def get_bulletin(bulletin_id: str, reader: Caller) -> dict[str, Any]:
    return _whole(register.get(reader, bulletin_id))


@router.get(
    "/{bulletin_id}/pictures/{section}.png",
    response_class=Response,
    responses={200: {"content": {"image/png": {}}}},
)
def get_bulletin_picture(bulletin_id: str, section: str, reader: Caller) -> Response:
    """The map (`warnings`) or the rain chart (`water`)."""
    return Response(files.picture(register.get(reader, bulletin_id), section), media_type="image/png")


@router.patch("/{bulletin_id}")
def reword_bulletin(bulletin_id: str, new: Rewording, editor: Editor, now: Now) -> dict[str, Any]:
    """Change the wording. Tables and pictures stay as they were made."""
    return _whole(
        register.edit(
            editor,
            bulletin_id,
            now,
            version=new.version,
            title=new.title,
            issuer=new.issuer,
            texts=new.sections,
        )
    )


@router.post("/{bulletin_id}/uploads", openapi_extra={"requestBody": {"required": True, "content": _FILE}})
def upload_bulletin(
    bulletin_id: str, editor: Editor, body: Annotated[bytes, Depends(_body)], now: Now
) -> dict[str, Any]:
    """A docx, doc or PDF of up to 4 MB as the raw body. It replaces the download of its own format."""
    return _whole(files.upload(editor, bulletin_id, body, now))


@router.delete("/{bulletin_id}/uploads/{extension}", status_code=204)
def withdraw_bulletin_upload(bulletin_id: str, extension: FileFormat, editor: Editor, now: Now) -> None:
    """Serve the generated file again."""
    files.withdraw(editor, bulletin_id, extension, now)
