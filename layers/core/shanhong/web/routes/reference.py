"""The API reference and the senders' schemas. Nothing is loaded from another site."""

from html import escape
from importlib import resources
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from shanhong.domain.errors import NotFoundError
from shanhong.formats import schemas
from shanhong.web.access import PUBLIC
from shanhong.web.links import base_url

router = APIRouter(dependencies=[PUBLIC], tags=["Hub"])

_START = """const holder = document.getElementById("reference");
SwaggerUIBundle({url: holder.dataset.url, domNode: holder, docExpansion: "list", validatorUrl: null,
  deepLinking: true, defaultModelsExpandDepth: 0});
"""
_ASSETS = {
    "swagger-ui-bundle.js": "text/javascript",
    "swagger-ui.css": "text/css",
    "favicon-32x32.png": "image/png",
}
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"


@router.get("/docs", include_in_schema=False)
def reference(request: Request) -> HTMLResponse:
    root = escape(request.scope.get("root_path", ""))
    page = f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>shanhong API</title>
<link rel="icon" href="{root}/docs/favicon-32x32.png">
<link rel="stylesheet" href="{root}/docs/swagger-ui.css">
<div id="reference" data-url="{root}/openapi.json"></div>
<script src="{root}/docs/swagger-ui-bundle.js"></script><script src="{root}/docs/start.js"></script>
</html>"""
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY})


@router.get("/docs/{name}", include_in_schema=False)
def reference_asset(name: str) -> Response:
    if name == "start.js":
        return Response(_START, media_type="text/javascript")
    if name not in _ASSETS:
        raise NotFoundError("没有这个文件", "no such file")
    content = resources.files("fastapi_swagger.resources").joinpath(name).read_bytes()
    return Response(content, media_type=_ASSETS[name], headers={"Cache-Control": "public, max-age=86400"})


@router.get("/openapi.json", include_in_schema=False)
def openapi(request: Request) -> dict[str, Any]:
    return {**request.app.openapi(), "servers": [{"url": request.scope.get("root_path") or "/"}]}


@router.get("/schemas")
def list_schemas(request: Request) -> dict[str, Any]:
    """The XSDs that senders can validate against."""
    base = base_url(request)
    return {
        "items": [{"name": name, "url": f"{base}/schemas/{name}"} for name in schemas.files()],
        "next": None,
    }


@router.get(
    "/schemas/{name:path}", response_class=Response, responses={200: {"content": {"application/xml": {}}}}
)
def get_schema(name: str) -> Response:
    """For instance `msg1.xsd`, the name that the standard's messages give in `xsi:schemaLocation`."""
    if (path := schemas.files().get(name)) is None:
        raise NotFoundError("没有这个 XSD；列表见 /schemas", "no such schema; /schemas lists them")
    headers = {"Cache-Control": "public, max-age=3600", "Access-Control-Allow-Origin": "*"}
    return Response(path.read_bytes(), media_type="application/xml", headers=headers)
