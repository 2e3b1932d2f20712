"""The ingest routes, for the API reference and for a host that has only this application.

The template sends these paths to the ingest function, which calls the same service without FastAPI.
"""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from shanhong import clock
from shanhong.domain.access import Principal
from shanhong.domain.messages import Receipt, Submission
from shanhong.services import ingest
from shanhong.web.access import Caller
from shanhong.web.receipts import receipt_response
from shanhong.web.shell.cookies import client_ip

router = APIRouter(prefix="/v1", tags=["Ingest"])

_XML: dict[str, Any] = {"application/xml": {"schema": {"type": "string"}}}
_RECEIPTS: dict[int | str, dict[str, Any]] = {
    status: {"model": Receipt, "description": meaning, "content": _XML}
    for status, meaning in (
        (200, "`accepted`, `partial` or `duplicate`. XML, or JSON with `Accept: application/json`."),
        (400, "`rejected`: the findings name the cause."),
        (413, "`rejected`: over 4 MB."),
    )
}


async def _raw_body(request: Request) -> bytes:
    return await request.body()


_Body = Annotated[bytes, Depends(_raw_body)]


def _takes(*media_types: str) -> dict[str, Any]:
    content = {name: {"schema": {"type": "string"}} for name in media_types}
    return {"requestBody": {"required": True, "content": content}}


def _submit(route: str, request: Request, body: bytes, sender: Principal, **params: str) -> Response:
    submission = Submission(route, body, sender, clock.now(), client_ip(request), params)
    return receipt_response(ingest.submit(submission), request)


@router.post("/reports", responses=_RECEIPTS, openapi_extra=_takes("application/xml"))
def post_report(request: Request, sender: Caller, body: _Body) -> Response:
    """County messages 1-8, in any Content-Type and encoding. Takes a `county` key. Schemas: `/schemas`."""
    return _submit("reports", request, body, sender)


@router.post("/alerts", responses=_RECEIPTS, openapi_extra=_takes("application/xml", "application/json"))
def post_alert(
    request: Request,
    sender: Caller,
    body: _Body,
    filename: Annotated[str, Query(description="The file's name, to check against its standard.")] = "",
) -> Response:
    """QX/T 342, SZDB/Z 128 and national, CAP 1.1 and 1.2, or the hydrology feed. Takes an `agency` key."""
    return _submit("alerts", request, body, sender, **({"filename": filename} if filename else {}))


@router.post("/telemetry/{table}", responses=_RECEIPTS, openapi_extra=_takes("text/csv", "application/json"))
def post_telemetry(table: str, request: Request, sender: Caller, body: _Body) -> Response:
    """Rows of an SL 323 table, such as `ST_PPTN_R`. Takes a `county` or `agency` key."""
    return _submit("telemetry", request, body, sender, table=table)
