"""Files in and out of routes, on either side of the gateway's size limit."""

from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Query, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from shanhong.domain.basedata.assets import Asset
from shanhong.domain.errors import InvalidError, TooLargeError
from shanhong.services.basedata import assets, uploads
from shanhong.web.access import Caller

PICTURES = ("image/jpeg", "image/png", "image/gif", "image/webp", "image/bmp")
RAW_BODY: dict[str, Any] = {
    "requestBody": {
        "description": "The file itself, up to 4 MB. Leave it out and name an `upload` for a larger one.",
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


async def _content(
    request: Request,
    principal: Caller,
    upload: Annotated[str | None, Query(description="The `id` from POST /v1/uploads.")] = None,
) -> uploads.Content:
    body = await request.body()
    if upload and body:
        raise InvalidError("请求体和 upload 只能给一个", "send a body or name an upload, not both")
    if upload:
        return await run_in_threadpool(uploads.claim, principal, upload)
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise InvalidError(
            "请把文件本身作为请求体（curl --data-binary），不要用表单",
            "send the file itself as the body (curl --data-binary), not a form",
        )
    if len(body) > uploads.MAX_DIRECT_BYTES:
        raise TooLargeError(
            "超过 4 MB 的文件请经 POST /v1/uploads 上传", "past 4 MB, send it by POST /v1/uploads"
        )
    return body


Content = Annotated[uploads.Content, Depends(_content)]
Filename = Annotated[str, Query(max_length=500)]


def storage_csp() -> dict[str, str]:
    """For a page that sends or shows files of over 4 MB, which travel straight to and from S3."""
    origin = uploads.storage_origin()
    return {
        "connect-src": f"'self' {origin}",
        "img-src": f"'self' data: blob: {origin}",
        "media-src": f"'self' blob: {origin}",
    }


def _disposition(how: str, filename: str) -> str:
    plain = "".join(char if char.isascii() and (char.isalnum() or char in ".-") else "_" for char in filename)
    return f"{how}; filename=\"{plain}\"; filename*=UTF-8''{quote(filename, safe='')}"


def download(content: bytes, content_type: str, filename: str) -> Response:
    disposition = _disposition("attachment", filename)
    if len(content) > uploads.MAX_DIRECT_BYTES:
        return RedirectResponse(uploads.park(content, content_type, disposition), 303)
    return Response(content, media_type=content_type, headers={"Content-Disposition": disposition})


def serve(asset: Asset) -> Response:
    """Only what was recognised as a picture, sound, video or PDF opens in the browser; the rest is saved."""
    opens = asset.content_type.startswith(("image/", "audio/", "video/", "application/pdf"))
    disposition = _disposition("inline" if opens else "attachment", asset.filename or asset.id)
    if asset.blob and asset.size > uploads.MAX_DIRECT_BYTES:
        return RedirectResponse(assets.download_url(asset, disposition), 303)
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, max-age=60"}
    return Response(assets.content_of(asset), media_type=asset.content_type, headers=headers)
