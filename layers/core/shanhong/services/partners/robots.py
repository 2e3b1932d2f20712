"""Telling WeCom and DingTalk groups.

An event is stored for each robot before anything is sent. Whoever gets the robot's turn sends all that
is waiting, so a burst becomes a few digests, and the schedule sends what the rate limit held back.
"""

import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from shanhong import clock, settings
from shanhong.domain.alerts import withdrawal
from shanhong.domain.errors import ConflictError, TooManyRequestsError
from shanhong.domain.robots import GIVE_UP_AFTER, Pace
from shanhong.domain.subscriptions import Delivery, Subscription
from shanhong.formats import robots as wire
from shanhong.formats.warning_json import warning_json
from shanhong.services.partners.latest import latest
from shanhong.store import subscribers, webhook
from shanhong.store import subscriptions as store
from shanhong.store.collection import Key, StaleError

_TIMEOUT = 5
_FLUSH_SECONDS = 15
_REST_AFTER_SILENCE = timedelta(seconds=30)


def announce(event: dict[str, Any], tags: Mapping[str, list[str]], now: datetime) -> None:
    """`tags` are the SNS message attributes, so a robot hears exactly what a queue with its filter would."""
    listening = [robot for robot in store.robots() if subscribers.matches(robot.filter, tags)]
    listening = [robot for robot in listening if _as_told(robot, event)]
    for robot in listening:
        queue(robot, [event], now)
    _flush_all(listening)


def queue(robot: Subscription, events: Iterable[dict[str, Any]], now: datetime) -> None:
    store.WAITING.put_many(Delivery(robot.id, event, now) for event in events)


def catch_up(now: datetime) -> None:
    """Give up on what has waited too long, where someone will see it, and send the rest."""
    waiting = list(store.WAITING.due(now))
    for delivery in waiting:
        if now - delivery.at >= GIVE_UP_AFTER:
            _give_up(
                [delivery], trouble(delivery.subscription_id) or "超过发送频率限制 / over the rate limit", now
            )
    wanted = {delivery.subscription_id for delivery in waiting}
    _flush_all([robot for robot in store.robots() if robot.id in wanted] if wanted else [])


def flush(robot: Subscription) -> None:
    deadline = time.monotonic() + _FLUSH_SECONDS
    # Looks again after each turn: an event may have been queued by someone who found the turn taken.
    while time.monotonic() < deadline and any(store.WAITING.query(robot.id, page_size=1)):
        if (pace := _take_turn(robot, clock.now())) is None:
            return
        _send_waiting(robot, pace)


def say(robot: Subscription, text: str) -> None:
    """Send now or say why not."""
    if _take_turn(robot, clock.now()) is None:
        raise TooManyRequestsError(
            "机器人正忙或被限流，请稍后再试", "the robot is busy or resting; try again shortly"
        )
    if refusal := _post(robot, text, []):
        raise ConflictError(f"机器人未接受：{refusal.reason}", "the robot did not take the message")


def trouble(subscription_id: str) -> str:
    """Why the last call failed; empty if it did not."""
    pace = store.PACES.get(Key(subscription_id))
    return pace.trouble if pace else ""


def _as_told(robot: Subscription, event: dict[str, Any]) -> dict[str, Any] | None:
    """Of a warning that went internal, a public group hears that it is withdrawn, and that it is lifted."""
    warning = event["warning"]
    if warning["public"] or not robot.filter.public_only:
        return event
    if (facts := warning["details"].get(withdrawal.LAST_PUBLIC)) is None:
        return None
    known = withdrawal.from_facts(warning["id"], facts)
    if not known.concerns(robot.filter.region):
        return None
    news = "closed" if warning["state"] == "closed" else wire.WITHDRAWN
    return {
        "event_id": f"{known.id}-{known.version}-{news}",  # The same for each internal Update: told once.
        "event": news,
        "at": event["at"],
        "has_page": False,
        "warning": warning_json(known, clock.now(), keyed=False) | {"state": news},
    }


def _flush_all(robots: list[Subscription]) -> None:
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(flush, robots))


def _take_turn(robot: Subscription, now: datetime) -> Pace | None:
    stored = store.PACES.read(Key(robot.id))
    pace = (stored.value if stored else Pace(robot.id)).take_turn(now)
    try:
        if pace:
            store.PACES.replace(pace, stored.rev if stored else None)
    except StaleError:
        return None
    return pace


def _send_waiting(robot: Subscription, pace: Pace) -> None:
    now = clock.now()
    waiting = list(store.WAITING.query(robot.id))
    current = latest([delivery.event for delivery in waiting], now)
    told = {each["event_id"]: each for event in current if (each := _as_told(robot, event))}
    news = [event for event_id, event in told.items() if event_id not in pace.told]
    news.sort(key=wire.priority)
    if not news:
        store.WAITING.delete_many(map(store.delivery_key, waiting))
        _end_turn(robot, Pace.unused)
        return
    text, count = wire.digest(news, settings.current().public_url)
    refusal = _post(robot, text, [event["event_id"] for event in news[:count]])
    if refusal and refusal.rest:
        return
    left = {event["warning"]["id"] for event in news[count:]}
    settled = [delivery for delivery in waiting if delivery.event["warning"]["id"] not in left]
    if refusal:
        _give_up(settled, refusal.reason, now)
    else:
        store.WAITING.delete_many(map(store.delivery_key, settled))


def _post(robot: Subscription, text: str, event_ids: list[str]) -> wire.Refusal | None:
    """Make the call that a turn allows, and end the turn."""
    url, body = wire.request(robot, text, clock.now())
    try:
        reply = webhook.exchange(url, body, {"Content-Type": "application/json; charset=utf-8"}, _TIMEOUT)
        refusal = wire.refusal(reply.status, reply.body)
    except webhook.Unreachable as error:
        refusal = wire.Refusal(f"无法连接 / cannot connect: {error}", _REST_AFTER_SILENCE)
    if refusal is None:
        _end_turn(robot, lambda pace: pace.done(event_ids))
    else:
        reason, until = refusal.reason, clock.now() + refusal.rest if refusal.rest else None
        _end_turn(robot, lambda pace: pace.failed(reason, until))
    return refusal


def _end_turn(robot: Subscription, change: Callable[[Pace], Pace]) -> None:
    store.PACES.update(Key(robot.id), lambda pace: change(pace or Pace(robot.id)))


def _give_up(deliveries: list[Delivery], reason: str, now: datetime) -> None:
    store.FAILURES.put_many(replace(delivery, at=now, error=reason) for delivery in deliveries)
    store.WAITING.delete_many(map(store.delivery_key, deliveries))
