"""Naming the hubs that this one forwards county reports to."""

import secrets
from dataclasses import replace
from datetime import datetime, timedelta

from shanhong import settings
from shanhong.domain.access import Principal
from shanhong.domain.cascade import Forward, ForwardState, UpperHub
from shanhong.domain.errors import ConflictError, InvalidError, NotFoundError
from shanhong.store import cascade as store
from shanhong.store import webhook
from shanhong.store.collection import Page
from shanhong.store.remote_hub import Answer, RemoteHub

MOST_HUBS = 32
LONGEST_BACKFILL = timedelta(days=30)

_CHECK_TIMEOUT = 15


def add(
    caller: Principal, name: str, url: str, token: str, region: str, since: datetime | None, now: datetime
) -> UpperHub:
    """Reports received from `since` on are forwarded; by default, those from now on."""
    caller.require_region(region)
    base, since, known = _address(url, token), since or now, store.hubs()
    if not now - LONGEST_BACKFILL <= since <= now:
        raise InvalidError("since 须在最近 30 天之内", "since must lie within the last 30 days")
    if any((hub.url, hub.region) == (base, region) for hub in known):
        raise ConflictError("已在向该平台转报此区域", "that region is already forwarded to that hub")
    if len(known) >= MOST_HUBS:
        raise ConflictError(f"最多 {MOST_HUBS} 个上级平台", f"there may be {MOST_HUBS} upper hubs")
    hub = UpperHub(
        id=secrets.token_hex(6),
        name=name,
        url=base,
        token=token.strip(),
        region=region,
        since=since,
        checked_until=since,
        created_by=caller.name,
    )
    store.UPPER_HUBS.put(hub)
    return hub


def page(caller: Principal, *, limit: int, cursor: str | None = None) -> Page[UpperHub]:
    return store.UPPER_HUBS.page(
        store.ALL, limit=limit, cursor=cursor, where=lambda hub: caller.covers(hub.region)
    )


def get(caller: Principal, hub_id: str) -> UpperHub:
    return _checked(caller, store.UPPER_HUBS.get(store.key(hub_id)))


def change(caller: Principal, hub_id: str, token: str, url: str | None, name: str | None) -> UpperHub:
    """The key is always given anew, so that a change of address cannot send the old one elsewhere."""

    def changed(known: UpperHub | None) -> UpperHub:
        hub = _checked(caller, known)
        return replace(hub, url=_address(url or hub.url, token), token=token.strip(), name=name or hub.name)

    return store.UPPER_HUBS.update(store.key(hub_id), changed)


def remove(hub: UpperHub) -> None:
    store.UPPER_HUBS.delete(store.key(hub.id))


def check(hub: UpperHub) -> Answer:
    return RemoteHub(hub.url, hub.token, timeout=_CHECK_TIMEOUT).check()


def forwards(
    hub: UpperHub, state: ForwardState | None, *, limit: int, cursor: str | None = None
) -> Page[Forward]:
    label = None if state is None else state.__eq__
    return store.forwards(hub.id).timeline(hub.region, limit=limit, cursor=cursor, label=label)


def _checked(caller: Principal, hub: UpperHub | None) -> UpperHub:
    if hub is None:
        raise NotFoundError("没有这个上级平台", "no such upper hub")
    caller.require_region(hub.region)
    return hub


def _address(url: str, token: str) -> str:
    try:
        base = RemoteHub.at(url, token).base
    except ValueError as error:
        chinese, _, english = str(error).partition(" / ")
        raise InvalidError(chinese, english) from error
    if not webhook.is_safe(base, local=bool(settings.current().endpoint)):
        raise InvalidError(
            "上级平台地址须以 https:// 开头", "an upper hub's address must start with https://"
        )
    return base
