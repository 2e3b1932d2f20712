"""Subscriptions, their test messages and their failed deliveries."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends
from pydantic import Field

from shanhong import settings
from shanhong.domain.errors import InvalidError
from shanhong.domain.subscriptions import Delivery, Protocol, Subscription
from shanhong.domain.times import iso
from shanhong.domain.warnings import WarningFilter
from shanhong.services.partners import deliveries, robots, subscriptions
from shanhong.web.params import Now, Paging, one_of, page_json, parsed
from shanhong.web.partner_fields import Audit, FilterBody, Subscriber, filter_json

router = APIRouter(prefix="/v1/subscriptions", tags=["Subscriptions"])


class SubscriptionFilter(FilterBody):
    internal: bool | None = Field(
        None,
        description="Robots only: also post warnings that are not public. Other protocols always get them.",
    )

    def filter_for(self, protocol: Protocol) -> WarningFilter:
        if self.internal is False and not protocol.is_robot:
            raise InvalidError(
                "只有群机器人可以只收公开预警；请按消息中的 public 字段筛选",
                "only a robot can leave out internal warnings; check `warning.public` in each message",
            )
        return self.filter(public_only=protocol.is_robot and not self.internal)


class NewSubscription(SubscriptionFilter):
    protocol: str = Field(description=f"One of: {', '.join(Protocol)}.", examples=["sqs"])
    endpoint: str = Field(
        max_length=1000, description="A queue's ARN, a URL, an address or a robot's webhook."
    )
    secret: str = Field("", max_length=200, description="A DingTalk robot's signing secret (SEC…).")


def _own(subscription_id: str, caller: Subscriber) -> Subscription:
    return subscriptions.get(caller, subscription_id)


Own = Annotated[Subscription, Depends(_own)]


def subscription_json(subscription: Subscription) -> dict[str, Any]:
    is_robot = subscription.protocol.is_robot
    return {
        "id": subscription.id,
        "name": subscription.name,
        "protocol": subscription.protocol,
        "endpoint": subscription.shown_endpoint,
        **filter_json(subscription.filter),
        "internal": not subscription.filter.public_only,
        "status": subscriptions.standing(subscription),
        "trouble": (robots.trouble(subscription.id) or None) if is_robot else None,
        "topic_arn": None if is_robot else settings.current().topic_arn,
        "owner": subscription.owner.name,
        "created_at": iso(subscription.created_at),
    }


def _failure_json(failure: Delivery) -> dict[str, Any]:
    return {"id": failure.id, "failed_at": iso(failure.at), "error": failure.error, "message": failure.event}


@router.post("", status_code=201)
def subscribe(body: NewSubscription, caller: Subscriber, now: Now, audit: Audit) -> dict[str, Any]:
    """Hear of warnings in your region, or in one granted to it. An endpoint has one subscription."""
    protocol = parsed("protocol", body.protocol, one_of(Protocol))
    made = subscriptions.subscribe(
        caller,
        protocol,
        body.endpoint,
        body.filter_for(protocol),
        now,
        name=body.name,
        secret=body.secret.strip(),
    )
    audit("新建订阅", made.owner.region, made.shown_endpoint, made.filter.region)
    return subscription_json(made)


@router.get("")
def list_subscriptions(caller: Subscriber, paging: Paging) -> dict[str, Any]:
    """Your source's own; for an admin, those of every key in the region."""
    return page_json(subscriptions.page(caller, limit=paging.limit, cursor=paging.cursor), subscription_json)


@router.get("/{subscription_id}")
def get_subscription(subscription: Own) -> dict[str, Any]:
    return subscription_json(subscription)


@router.put("/{subscription_id}")
def change_subscription(subscription: Own, body: SubscriptionFilter, audit: Audit) -> dict[str, Any]:
    """Replace the filter. SNS may take 15 minutes to apply it."""
    changed = subscriptions.change(subscription, body.filter_for(subscription.protocol), body.name)
    audit("修改订阅", changed.owner.region, changed.shown_endpoint, changed.filter.region)
    return subscription_json(changed)


@router.delete("/{subscription_id}", status_code=204)
def end_subscription(subscription: Own, now: Now, audit: Audit) -> None:
    subscriptions.end(subscription, now)
    audit("删除订阅", subscription.owner.region, subscription.shown_endpoint)


@router.post("/{subscription_id}/test", status_code=202)
def test_subscription(subscription: Own, now: Now) -> dict[str, str]:
    """Send this subscriber alone a message whose `event` is `test` and whose `warning` is null."""
    return {"event_id": deliveries.send_test(subscription, now)}


@router.get("/{subscription_id}/failures")
def list_failures(subscription: Own, paging: Paging) -> dict[str, Any]:
    """What could not be delivered, kept for 30 days."""
    return page_json(
        deliveries.failures(subscription, limit=paging.limit, cursor=paging.cursor), _failure_json
    )


@router.post("/{subscription_id}/failures/resend", status_code=202)
def resend_failures(subscription: Own, now: Now) -> dict[str, int]:
    """Up to 100 a call. If a warning has changed since, its latest event goes in place of the old one."""
    return {"resent": deliveries.resend(subscription, None, now)}


@router.post("/{subscription_id}/failures/{failure_id}/resend", status_code=202)
def resend_failure(subscription: Own, failure_id: str, now: Now) -> dict[str, int]:
    return {"resent": deliveries.resend(subscription, failure_id, now)}


@router.delete("/{subscription_id}/failures/{failure_id}", status_code=204)
def dismiss_failure(subscription: Own, failure_id: str, audit: Audit) -> None:
    deliveries.dismiss(subscription, failure_id)
    audit("忽略失败的推送", subscription.owner.region, subscription.shown_endpoint, failure_id)
