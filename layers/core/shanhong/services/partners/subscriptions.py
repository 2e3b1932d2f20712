"""Starting, changing and ending subscriptions."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from shanhong import settings
from shanhong.domain.access import Principal
from shanhong.domain.errors import ConflictError, ForbiddenError, InvalidError, NotFoundError
from shanhong.domain.subscriptions import Grant, Owner, Protocol, Standing, Subscription, checked_endpoint
from shanhong.domain.warnings import WarningFilter
from shanhong.store import grants, subscribers, webhook
from shanhong.store import subscriptions as store
from shanhong.store.collection import Key, Page
from shanhong.store.keys import KEYS

# SNS allows a topic 200 filters, and one careless partner must not use them up.
MOST_FOR_ONE_KEY = 50


def subscribe(
    caller: Principal,
    protocol: Protocol,
    endpoint: str,
    wanted: WarningFilter,
    now: datetime,
    *,
    name: str = "",
    secret: str = "",
) -> Subscription:
    """Asking again is harmless: it repairs the subscription, and moves it to the caller's key."""
    owner = Owner.of(caller)
    _require_readable(owner, wanted.region)
    endpoint = checked_endpoint(protocol, endpoint, _relays())
    if subscribers.is_dead_letter_queue(endpoint):
        raise InvalidError("不能订阅到本平台自己的队列", "that queue belongs to the hub")
    if secret and protocol is not Protocol.DINGTALK:
        raise InvalidError("secret 仅用于钉钉机器人加签", "only a DingTalk robot takes a secret")
    new = Subscription(
        protocol=protocol,
        endpoint=endpoint,
        filter=wanted,
        owner=owner,
        created_at=now,
        name=name,
        secret=secret,
    )
    others = [each for each in _live() if each.owner.id == caller.id and each.id != new.id]
    if len(others) >= MOST_FOR_ONE_KEY:
        raise ConflictError(
            f"每个密钥最多 {MOST_FOR_ONE_KEY} 个订阅", f"a key may have {MOST_FOR_ONE_KEY} subscriptions"
        )
    # Stored before SNS hears of it: a subscription that we had no record of could never be ended.
    claimed = store.SUBSCRIPTIONS.update(store.key(new.id), lambda known: _claim(known, new, caller))
    try:
        return _attach(claimed)
    except (InvalidError, ConflictError):
        if not claimed.arn:
            end(claimed, now)
        raise


def get(caller: Principal, subscription_id: str) -> Subscription:
    found = store.SUBSCRIPTIONS.get(store.key(subscription_id))
    if found is None or found.ended_at or not found.owner.answers_to(caller):
        raise NotFoundError("没有这个订阅", "no such subscription of yours")
    return found


def page(caller: Principal, *, limit: int, cursor: str | None = None) -> Page[Subscription]:
    def shown(each: Subscription) -> bool:
        return each.ended_at is None and each.owner.answers_to(caller)

    return store.SUBSCRIPTIONS.page(store.ALL, limit=limit, cursor=cursor, where=shown)


def standing(subscription: Subscription) -> Standing:
    return Standing.ACTIVE if subscription.protocol.is_robot else subscribers.standing(subscription.arn)


def change(found: Subscription, wanted: WarningFilter, name: str) -> Subscription:
    name = name or found.name
    _require_readable(found.owner, wanted.region)
    if standing(found) is not Standing.ACTIVE:
        raise ConflictError("订阅尚未生效，不能修改", "only a confirmed subscription can be changed")
    changed = replace(found, filter=wanted, name=name)
    if not found.protocol.is_robot:
        subscribers.refilter(changed)
    return _amend(found, lambda known: replace(known, filter=wanted, name=name))


def end(subscription: Subscription, now: datetime) -> None:
    _end_all([subscription], now)


def end_for_key(key_id: str, now: datetime) -> None:
    _end_all([each for each in _live() if each.owner.id == key_id], now)


def end_granted(withdrawn: Grant, now: datetime) -> None:
    """End the subscriptions that rest on this grant alone."""
    others = tuple(region for region in grants.regions_granted_to(withdrawn.to) if region != withdrawn.region)
    theirs = [each for each in _live() if each.owner.region == withdrawn.to]
    _end_all([each for each in theirs if not each.owner.may_read(each.filter.region, others)], now)


def tidy(now: datetime) -> None:
    """Finish the endings that were cut short, and end what slipped in as its key or grant was withdrawn."""
    everything = store.everything()
    keys = KEYS.get_many(Key(each.owner.id) for each in everything)

    def is_over(each: Subscription) -> bool:
        key = keys.get(Key(each.owner.id))
        return bool(each.ended_at or (key and key.revoked_at)) or not _may_read(
            each.owner, each.filter.region
        )

    _end_all([each for each in everything if is_over(each)], now)


def reattach() -> int:
    """Give SNS the subscriptions that it lacks, as after a restore into a new stack. Returns how many."""
    missing = [each for each in _live() if standing(each) is Standing.MISSING]
    for subscription in missing:
        _attach(subscription)
    return len(missing)


def _live() -> list[Subscription]:
    return [each for each in store.everything() if each.ended_at is None]


def _may_read(owner: Owner, region: str) -> bool:
    # Grants are read afresh: a subscription would long outlive the seconds for which they are cached.
    return owner.may_read(region, ()) or owner.may_read(region, grants.regions_granted_to(owner.region))


def _require_readable(owner: Owner, region: str) -> None:
    if not _may_read(owner, region):
        raise ForbiddenError(
            f"{region} 不在订阅者的辖区 {owner.region} 之内",
            f"{region} is outside the subscriber's region {owner.region}",
        )


def _claim(known: Subscription | None, new: Subscription, caller: Principal) -> Subscription:
    if known is None:
        return new
    if known.ended_at and known.filter != new.filter:
        raise ConflictError(
            "该地址上一个未确认的订阅尚未失效：请先确认它，或换一个地址",
            "SNS still holds an unconfirmed subscription for this endpoint: confirm it, or use another",
        )
    if not known.ended_at and not known.owner.answers_to(caller):
        raise ConflictError("该地址已被其他单位订阅", "someone else has subscribed this endpoint")
    if known.filter != new.filter:
        raise ConflictError(
            f"该地址已有条件不同的订阅 {known.id}：请修改它，或换一个地址",
            f"an endpoint has one subscription: change {known.id} with PUT, or use another endpoint",
        )
    return replace(
        known, owner=new.owner, name=new.name or known.name, secret=new.secret or known.secret, ended_at=None
    )


def _attach(subscription: Subscription) -> Subscription:
    if subscription.protocol.is_robot:
        return subscription
    if not subscribers.owns_queue(subscription.dead_letters):
        subscription = _amend(
            subscription, lambda known: replace(known, dead_letters=subscribers.new_queue_name())
        )
    arn = subscribers.attach(subscription)
    return _amend(subscription, lambda known: replace(known, arn=arn))


def _amend(subscription: Subscription, change: Callable[[Subscription], Subscription]) -> Subscription:
    def amended(known: Subscription | None) -> Subscription:
        # Removed meanwhile: it comes back as ended, so that what SNS now holds is cleared away too.
        return change(known or replace(subscription, ended_at=subscription.created_at))

    return store.SUBSCRIPTIONS.update(store.key(subscription.id), amended)


def _end_all(subscriptions: list[Subscription], now: datetime) -> None:
    """All are marked first, so that `tidy` completes the work if anything here fails."""
    for ended in [
        _amend(each, lambda known: replace(known, ended_at=known.ended_at or now)) for each in subscriptions
    ]:
        _forget(ended)


def _forget(subscription: Subscription) -> None:
    released = subscription.protocol.is_robot or subscribers.detach(subscription)
    for deliveries in (store.WAITING, store.FAILURES):
        deliveries.delete_many([store.delivery_key(each) for each in deliveries.query(subscription.id)])
    if released:
        store.PACES.delete(Key(subscription.id))
        store.SUBSCRIPTIONS.delete(store.key(subscription.id))


def _relays() -> list[str]:
    """Origins besides the two services' own. Plain HTTP is for a mock beside the local stack only."""
    current = settings.current()
    return [each for each in current.robot_relays if webhook.is_safe(each, local=bool(current.endpoint))]
