"""Sharing a region's warnings and readings with a neighbour (flash-flood standard, section 4.4)."""

from datetime import datetime

from shanhong.domain.access import Principal
from shanhong.domain.errors import NotFoundError
from shanhong.domain.subscriptions import Grant
from shanhong.services.partners import subscriptions
from shanhong.store.collection import Key, Page
from shanhong.store.grants import GRANTS


def grant(caller: Principal, region: str, to: str, note: str, now: datetime) -> Grant:
    """Only those who answer for a region can give it away; a grant cannot be passed on."""
    caller.require_region(region)
    given = Grant(region, to, caller.name, now, note)
    GRANTS.put(given)
    return given


def withdraw(caller: Principal, grant_id: str, now: datetime) -> Grant:
    region, _, to = grant_id.partition("-")
    if (given := GRANTS.get(Key(to, region))) is None:
        raise NotFoundError("没有这项授权", "no such grant")
    caller.require_region(given.region)
    # Subscriptions first: if this fails halfway, the grant is still there to be withdrawn again.
    subscriptions.end_granted(given, now)
    GRANTS.delete(Key(to, region))
    return given


def given(region: str, *, limit: int, cursor: str | None = None) -> Page[Grant]:
    return GRANTS.timeline(region, limit=limit, cursor=cursor)


def received(region: str, *, limit: int, cursor: str | None = None) -> Page[Grant]:
    return GRANTS.page(region, limit=limit, cursor=cursor)
