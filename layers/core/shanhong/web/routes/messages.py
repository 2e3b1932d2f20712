"""The message log."""

from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from shanhong.domain.access import Principal
from shanhong.domain.errors import NotFoundError
from shanhong.domain.messages import MAX_BODY_BYTES, Message, Outcome
from shanhong.formats.receipts import message_json
from shanhong.services.alerts import trail
from shanhong.store import messages
from shanhong.web.access import Caller
from shanhong.web.params import Now, Paging, Period, Region, page_json

router = APIRouter(prefix="/v1/messages", tags=["Message log"])


def readable_message(message_id: str, principal: Principal) -> Message:
    if (message := messages.get(message_id)) is None:
        raise NotFoundError("没有这条报文", "no such message")
    principal.require_region(message.region)
    return message


@router.get("")
def list_messages(
    region: Region, paging: Paging, period: Period, source: str | None = None, status: Outcome | None = None
) -> dict[str, Any]:
    """Newest first. A repeat counts on its first entry, so `status=duplicate` lists those with `repeats`."""
    page = messages.page(
        region,
        limit=paging.limit,
        cursor=paging.cursor,
        source=source or None,
        status=status,
        since=period.since,
        until=period.until,
    )
    return page_json(page, message_json)


@router.get("/{message_id}")
def get_message(message_id: str, principal: Caller) -> dict[str, Any]:
    """`processed` is true once the message's records, and the totals that they change, can be read."""
    return message_json(readable_message(message_id, principal))


@router.get(
    "/{message_id}/raw",
    response_class=Response,
    responses={200: {"content": {"application/octet-stream": {}}}},
)
def get_raw_message(message_id: str, principal: Caller, now: Now) -> Response:
    """The bytes as they were sent."""
    message = readable_message(message_id, principal)
    trail.read_message(message, principal, now)
    if message.size > MAX_BODY_BYTES:
        return RedirectResponse(messages.raw_url(message.id))
    headers = {"Content-Disposition": f'attachment; filename="{message.id}"'}
    return Response(messages.raw(message.id), media_type="application/octet-stream", headers=headers)
