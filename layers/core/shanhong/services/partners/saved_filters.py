"""Named filters behind feed addresses that never change."""

import secrets
from dataclasses import replace
from datetime import datetime

from shanhong.domain.access import Principal
from shanhong.domain.errors import NotFoundError
from shanhong.domain.subscriptions import Owner, SavedFilter
from shanhong.domain.warnings import WarningFilter
from shanhong.store.collection import Key, Page
from shanhong.store.subscriptions import SAVED_FILTERS


def save(caller: Principal, name: str, wanted: WarningFilter, now: datetime) -> SavedFilter:
    caller.require_region(wanted.region, shared=True)
    saved = SavedFilter(secrets.token_hex(8), name, _public(wanted), Owner.of(caller), now)
    SAVED_FILTERS.put(saved)
    return saved


def find(filter_id: str) -> SavedFilter:
    if (saved := SAVED_FILTERS.get(Key(filter_id))) is None:
        raise NotFoundError("没有这个订阅源，可能已被删除", "no such saved filter; it may have been removed")
    return saved


def get(caller: Principal, filter_id: str) -> SavedFilter:
    if not (saved := find(filter_id)).owner.answers_to(caller):
        raise NotFoundError("没有这个订阅源", "no such saved filter of yours")
    return saved


def page(caller: Principal, *, limit: int, cursor: str | None = None) -> Page[SavedFilter]:
    return SAVED_FILTERS.timeline(
        caller.region, limit=limit, cursor=cursor, where=lambda saved: saved.owner.answers_to(caller)
    )


def change(caller: Principal, filter_id: str, name: str, wanted: WarningFilter) -> SavedFilter:
    caller.require_region(wanted.region, shared=True)
    changed = replace(get(caller, filter_id), name=name, filter=_public(wanted))
    SAVED_FILTERS.put(changed)
    return changed


def remove(caller: Principal, filter_id: str) -> None:
    SAVED_FILTERS.delete(Key(get(caller, filter_id).id))


def _public(wanted: WarningFilter) -> WarningFilter:
    """The address needs no key, so it gives nothing that the other feeds do not."""
    return replace(wanted, public_only=True)
