"""The cascade: upper hubs, and how each report's forward went."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends
from pydantic import Field

from shanhong.domain.cascade import Forward, ForwardState, UpperHub
from shanhong.domain.times import iso
from shanhong.formats.values import parse_region, parse_time
from shanhong.formats.warning_json import optional_iso
from shanhong.services.partners import cascade, upper_hubs
from shanhong.store.remote_hub import Verdict
from shanhong.web.access import Admin
from shanhong.web.params import Now, Paging, page_json, parsed
from shanhong.web.partner_fields import Audit, Body, Line

router = APIRouter(prefix="/v1/upper-hubs", tags=["Cascade"])


class UpperHubChange(Body):
    token: str = Field(
        max_length=500, description="A `county` key of the upper hub. It is never shown again."
    )
    url: str | None = Field(None, max_length=500)
    name: Line | None = None


class NewUpperHub(UpperHubChange):
    url: str = Field(max_length=500, examples=["https://hub.example.cn"])
    region: str | None = Field(None, description="Whose reports to forward; by default your whole region.")
    since: str | None = Field(
        None, description="Also forward what was received since then, up to 30 days back."
    )


def _named(hub_id: str, admin: Admin) -> UpperHub:
    return upper_hubs.get(admin, hub_id)


Hub = Annotated[UpperHub, Depends(_named)]


def _hub_json(hub: UpperHub) -> dict[str, Any]:
    return {
        "id": hub.id,
        "name": hub.name,
        "url": hub.url,
        "region": hub.region,
        "since": iso(hub.since),
        "down_since": optional_iso(hub.down_since),
        "trouble": hub.trouble or None,
        "created_by": hub.created_by,
    }


def _forward_json(forward: Forward) -> dict[str, Any]:
    return {
        "id": forward.sha256,
        "message_id": forward.message_id,
        "region": forward.region,
        "received_at": iso(forward.received_at),
        "state": forward.state,
        "attempts": forward.attempts,
        "tried_at": optional_iso(forward.tried_at),
        "detail": forward.detail,
        "remote_id": forward.remote_id or None,
    }


@router.post("", status_code=201)
def add_upper_hub(body: NewUpperHub, admin: Admin, now: Now, audit: Audit) -> dict[str, Any]:
    region = parsed("region", body.region, parse_region) if body.region else admin.region
    since = parsed("since", body.since, lambda text: parse_time(text, date_only=True)) if body.since else None
    hub = upper_hubs.add(admin, body.name or "", body.url, body.token, region, since, now)
    audit("新增上级平台", hub.region, hub.url)
    return _hub_json(hub)


@router.get("")
def list_upper_hubs(admin: Admin, paging: Paging) -> dict[str, Any]:
    return page_json(upper_hubs.page(admin, limit=paging.limit, cursor=paging.cursor), _hub_json)


@router.get("/{hub_id}")
def get_upper_hub(hub: Hub) -> dict[str, Any]:
    return _hub_json(hub)


@router.put("/{hub_id}")
def change_upper_hub(hub_id: str, body: UpperHubChange, admin: Admin, audit: Audit) -> dict[str, Any]:
    """A new key, and perhaps a new address or name. What is waiting stays waiting."""
    hub = upper_hubs.change(admin, hub_id, body.token, body.url, body.name)
    audit("修改上级平台", hub.region, hub.url)
    return _hub_json(hub)


@router.delete("/{hub_id}", status_code=204)
def remove_upper_hub(hub: Hub, audit: Audit) -> None:
    upper_hubs.remove(hub)
    audit("删除上级平台", hub.region, hub.url)


@router.post("/{hub_id}/test")
def test_upper_hub(hub: Hub) -> dict[str, Any]:
    """Whether it answers and knows the key. Sends no report."""
    answer = upper_hubs.check(hub)
    return {"ok": answer.verdict is Verdict.TAKEN, "detail": answer.detail}


@router.post("/{hub_id}/retry")
def retry_forwards(hub: Hub, now: Now) -> dict[str, int]:
    """Send what is waiting now, for some seconds, and leave the rest to the schedule."""
    return {"tried": cascade.retry(hub, now)}


@router.get("/{hub_id}/forwards")
def list_forwards(hub: Hub, paging: Paging, state: ForwardState | None = None) -> dict[str, Any]:
    return page_json(upper_hubs.forwards(hub, state, limit=paging.limit, cursor=paging.cursor), _forward_json)


@router.post("/{hub_id}/forwards/{forward_id}/resend")
def resend_forward(hub: Hub, forward_id: str) -> dict[str, Any]:
    return _forward_json(cascade.resend(hub, forward_id))
