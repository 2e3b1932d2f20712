"""Subscriptions, saved filters, and deliveries that are waiting or have failed."""

from datetime import timedelta

from shanhong.domain.robots import Pace
from shanhong.domain.subscriptions import ROBOT_PREFIX, Delivery, SavedFilter, Subscription
from shanhong.store.collection import Collection, Key, Place, Table

FAILURES_KEPT = timedelta(days=30)

# One partition: there are a few hundred at most, and they change by hand.
ALL = "all"


def key(subscription_id: str) -> Key:
    return Key(ALL, subscription_id)


def delivery_key(delivery: Delivery) -> Key:
    return Key(delivery.subscription_id, delivery.id)


SUBSCRIPTIONS = Collection("subscription", Subscription, Table.OFFICE, key=lambda each: key(each.id))

WAITING = Collection("robot-waiting", Delivery, Table.OFFICE, key=delivery_key, due_at=lambda each: each.at)

PACES = Collection("robot-pace", Pace, Table.OFFICE, key=lambda pace: Key(pace.subscription_id))

FAILURES = Collection(
    "failed-delivery",
    Delivery,
    Table.OFFICE,
    key=delivery_key,
    forget_at=lambda each: each.at + FAILURES_KEPT,
)

SAVED_FILTERS = Collection(
    "saved-filter",
    SavedFilter,
    Table.OFFICE,
    key=lambda saved: Key(saved.id),
    place=lambda saved: Place(saved.owner.region, saved.created_at),
)


def everything() -> list[Subscription]:
    return list(SUBSCRIPTIONS.query(ALL))


def robots() -> list[Subscription]:
    return [robot for robot in SUBSCRIPTIONS.query(ALL, ROBOT_PREFIX) if robot.ended_at is None]
