"""Stylesheets, scripts and images."""

from fastapi import APIRouter, Response

from shanhong.domain.errors import NotFoundError
from shanhong.web.access import PUBLIC
from shanhong.web.shell import assets

router = APIRouter(include_in_schema=False, dependencies=[PUBLIC])


@router.get("/static/{version}/{name:path}")
def static_file(version: str, name: str) -> Response:
    path = assets.files().get(name)
    if path is None:
        raise NotFoundError("没有这个文件", "no such file")
    # Each fetch is a Lambda call, so a browser asks once a release. A page left open through a
    # deployment still gets its files, but must not keep them under the old version.
    caching = "public, max-age=31536000, immutable" if version == assets.version() else "no-cache"
    headers = {"Cache-Control": caching, "X-Content-Type-Options": "nosniff"}
    return Response(path.read_bytes(), media_type=assets.MEDIA_TYPES[path.suffix], headers=headers)
