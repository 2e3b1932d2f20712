"""An alert after it was posted: its content, its attachments and its audit trail."""

from dataclasses import asdict
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Request, Response

from shanhong.domain.access import Principal, Role
from shanhong.domain.alerts.message import Alert
from shanhong.domain.errors import NotFoundError
from shanhong.domain.messages import Message, Outcome
from shanhong.domain.times import iso
from shanhong.formats.alerts.alert_json import alert_json
from shanhong.services.alerts import attachments, intake, projection, trail
from shanhong.services.alerts.attachments import Attachment
from shanhong.store import messages
from shanhong.web.access import Caller, allow
from shanhong.web.params import Now
from shanhong.web.routes.messages import readable_message
from shanhong.web.routes.warnings import readable_warning

router = APIRouter(prefix="/v1", tags=["Alerts"])

_BYTES: dict[str, Any] = {"content": {"application/octet-stream": {"schema": {"type": "string"}}}}
# Any other type could be a page with a script in it, served from the console's own origin.
_SHOWN = {"image/png", "image/jpeg", "image/gif", "image/webp", "audio/mpeg", "video/mp4", "application/pdf"}


async def _raw_body(request: Request) -> bytes:
    return await request.body()


def _alert_message(message_id: str, principal: Principal) -> Message:
    message = readable_message(message_id, principal)
    if message.route != "alerts":
        raise NotFoundError("这条报文不是发往 /v1/alerts 的", "this message was not posted to /v1/alerts")
    return message


def _alerts_of(message: Message) -> tuple[Alert, ...]:
    if message.receipt.status is Outcome.REJECTED:
        raise NotFoundError("这条预警已被拒收，原因见回执", "this alert was rejected; its receipt says why")
    return intake.read(message.submission(messages.raw(message.id))).content.alerts


def _attachment_json(attachment: Attachment) -> dict[str, Any]:
    size, resource = attachment.size(), attachment.resource
    return {
        "name": attachment.name,
        "description": resource.description,
        "media_type": resource.media_type,
        "size": resource.size if size is None else size,
        "sha1": resource.sha1 or None,
        "uri": resource.uri or None,
        "held": size is not None,
    }


def download(attachment: Attachment) -> Response:
    stated = attachment.resource.media_type
    headers = {
        "Content-Disposition": f'attachment; filename="{quote(attachment.name)}"',
        "Content-Security-Policy": "default-src 'none'; sandbox",
    }
    return Response(
        attachment.content(), 200, headers, stated if stated in _SHOWN else "application/octet-stream"
    )


@router.get("/alerts/{message_id}")
def get_alert(message_id: str, principal: Caller, now: Now) -> dict[str, Any]:
    """Every field of a posted message, by its receipt's id. Only a hydrology feed has several `alerts`."""
    message = _alert_message(message_id, principal)
    alerts, source = _alerts_of(message), message.sender.name
    trail.read_message(message, principal, now, "alert")
    return {
        "id": message.id,
        "source": source,
        "processed": message.processed,
        "warning_ids": projection.warning_ids(source, alerts),
        "alerts": [alert_json(alert) for alert in alerts],
        "attachments": [_attachment_json(each) for each in attachments.of_message(message, alerts)],
    }


@router.get("/alerts/{message_id}/trail")
def get_trail(message_id: str, principal: Caller) -> dict[str, Any]:
    """When it was `sent`, `received` and `announced`, to whom, and when each key or user first `read` it."""
    lines = trail.of(_alert_message(message_id, principal))
    return {"items": [asdict(line) | {"at": iso(line.at)} for line in lines], "next": None}


@router.put("/alerts/{message_id}/attachments/{name}", openapi_extra={"requestBody": _BYTES})
def put_attachment(
    message_id: str,
    name: str,
    principal: Annotated[Principal, Depends(allow(Role.AGENCY))],
    content: Annotated[bytes, Depends(_raw_body)],
    now: Now,
) -> dict[str, Any]:
    """A file that the alert lists, as the raw body, up to 4 MB. It must match the alert's SHA-1."""
    message = _alert_message(message_id, principal)
    attachment = attachments.find(attachments.of_message(message, _alerts_of(message)), name)
    attachments.upload(message, attachment, content, principal)
    trail.attached(message, principal, now, attachment.name, len(content))
    return _attachment_json(attachment)


@router.get("/alerts/{message_id}/attachments/{name}", response_class=Response, responses={200: _BYTES})
def get_attachment(message_id: str, name: str, principal: Caller, now: Now) -> Response:
    message = _alert_message(message_id, principal)
    attachment = attachments.find(attachments.of_message(message, _alerts_of(message)), name)
    response = download(attachment)
    trail.read_message(message, principal, now, attachment.name)
    return response


@router.get("/warnings/{warning_id}/attachments")
def list_warning_attachments(warning_id: str, principal: Caller) -> dict[str, Any]:
    """The files of the warning's current message."""
    found = attachments.of_warning(readable_warning(warning_id, principal))
    return {"items": [_attachment_json(each) for each in found], "next": None}


@router.get("/warnings/{warning_id}/attachments/{name}", response_class=Response, responses={200: _BYTES})
def get_warning_attachment(warning_id: str, name: str, principal: Caller, now: Now) -> Response:
    warning = readable_warning(warning_id, principal)
    attachment = attachments.find(attachments.of_warning(warning), name)
    response = download(attachment)
    trail.read_warning(warning, principal, now, attachment.name)
    return response
