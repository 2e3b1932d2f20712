"""Test messages, failed deliveries, and sending them again."""

import json
import uuid
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from shanhong.domain.errors import ConflictError, NotFoundError
from shanhong.domain.subscriptions import Delivery, Standing, Subscription
from shanhong.domain.times import iso
from shanhong.services.partners import robots, subscriptions
from shanhong.services.partners.latest import latest
from shanhong.store import subscribers
from shanhong.store import subscriptions as store
from shanhong.store.collection import Key, Page

MOST_RESENT_AT_ONCE = 100

_TEST_TEXT = "预警订阅测试：这是一条测试消息，不是预警，无需采取行动。"
_NOT_DELIVERED = (
    "SNS 未能送达：请检查地址和访问策略 / SNS could not deliver it: check the endpoint and its policy"
)


def send_test(subscription: Subscription, now: datetime) -> str:
    """Returns the event id. The message holds no warning, so that nobody can mistake it for one."""
    event_id = f"test-{uuid.uuid4().hex}"
    if subscription.protocol.is_robot:
        robots.say(subscription, _TEST_TEXT)
    else:
        _require_active(subscription)
        event = {"event_id": event_id, "event": "test", "at": iso(now), "warning": None, "note": _TEST_TEXT}
        subscribers.publish_to(subscription, event, "[test] shanhong")
    return event_id


def collect(subscription: Subscription) -> None:
    """Move dead letters into the table, where they can be listed and outlast SQS's two weeks."""

    def keep(letters: list[tuple[str, datetime]]) -> None:
        store.FAILURES.put_many(
            Delivery(subscription.id, _event(body), at, _NOT_DELIVERED) for body, at in letters
        )

    if not subscription.protocol.is_robot:
        subscribers.drain(subscription, keep)


def collect_in_turn(now: datetime) -> None:
    """A tenth of the subscriptions each minute."""
    for subscription in store.everything()[now.minute % 10 :: 10]:
        if subscription.ended_at is None:
            collect(subscription)


def failures(subscription: Subscription, *, limit: int, cursor: str | None = None) -> Page[Delivery]:
    if cursor is None:
        collect(subscription)
    return collected(subscription, limit=limit, cursor=cursor)


def collected(subscription: Subscription, *, limit: int, cursor: str | None = None) -> Page[Delivery]:
    """Without a look into the dead-letter queue, and so up to ten minutes behind."""
    return store.FAILURES.page(subscription.id, limit=limit, cursor=cursor)


def resend(subscription: Subscription, failure_id: str | None, now: datetime) -> int:
    """One failure, or with no id the first hundred. What fails again is listed again."""
    _require_active(subscription)
    chosen = (
        [_failure(subscription, failure_id)]
        if failure_id
        else failures(subscription, limit=MOST_RESENT_AT_ONCE).items
    )
    events = latest([failure.event for failure in chosen], now)
    if subscription.protocol.is_robot:
        robots.queue(subscription, events, now)
        _strike_off(chosen)
        robots.flush(subscription)
    else:
        for event in events:
            subscribers.publish_to(subscription, event, f"[resent {event['event']}] shanhong")
        _strike_off(chosen)
    return len(chosen)


def dismiss(subscription: Subscription, failure_id: str) -> None:
    _strike_off([_failure(subscription, failure_id)])


def _failure(subscription: Subscription, failure_id: str) -> Delivery:
    if (failure := store.FAILURES.get(Key(subscription.id, failure_id))) is None:
        raise NotFoundError(
            "没有这条失败记录，可能已被重发", "no such failed delivery; it may have been resent"
        )
    return failure


def _strike_off(failed: Iterable[Delivery]) -> None:
    store.FAILURES.delete_many(store.delivery_key(failure) for failure in failed)


def _require_active(subscription: Subscription) -> None:
    standing = subscriptions.standing(subscription)
    if standing is Standing.PENDING:
        raise ConflictError("接收方尚未确认订阅", "the endpoint has not confirmed the subscription yet")
    if standing is Standing.MISSING:
        raise ConflictError("订阅已失效，请重新订阅", "SNS no longer has this subscription; POST it again")


def _event(body: str) -> dict[str, Any]:
    """A dead letter is the event itself after raw delivery, and otherwise SNS's envelope around it."""
    try:
        letter = json.loads(body)
        event: dict[str, Any] = letter if "event_id" in letter else json.loads(letter["Message"])
        return {"event_id": event["event_id"], "event": event["event"], "warning": None} | event
    except (ValueError, TypeError, KeyError):
        return {
            "event_id": uuid.uuid5(uuid.NAMESPACE_OID, body).hex,
            "event": "unknown",
            "warning": None,
            "note": body,
        }
