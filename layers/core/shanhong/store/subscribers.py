"""A subscription's side in SNS, and the queue where SNS leaves what it could not deliver."""

import json
import secrets
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

from botocore.exceptions import ClientError

from shanhong import settings
from shanhong.domain.errors import ConflictError, InvalidError
from shanhong.domain.subscriptions import Protocol, Standing, Subscription
from shanhong.domain.warnings import WarningFilter
from shanhong.store import aws, topic

# SNS's default gives up after one minute. It allows an hour in all; this takes under 52 minutes.
DELIVERY_POLICY = {
    "healthyRetryPolicy": {
        "numRetries": 55,
        "numNoDelayRetries": 1,
        "numMinDelayRetries": 3,
        "numMaxDelayRetries": 45,
        "minDelayTarget": 2,
        "maxDelayTarget": 60,
        "backoffFunction": "exponential",
    },
    "requestPolicy": {"headerContentType": "application/json"},
}

_ADDRESSEE = "to"
_FORTNIGHT = 14 * 24 * 3600
_NO_QUEUE = ("AWS.SimpleQueueService.NonExistentQueue", "QueueDoesNotExist")
_BATCHES_AT_A_TIME = 20


def matches(wanted: WarningFilter, tags: Mapping[str, list[str]]) -> bool:
    """What SNS would decide for an announcement with these message attributes."""
    return all(not set(values).isdisjoint(tags.get(name, ())) for name, values in _policy(wanted).items())


def new_queue_name() -> str:
    # Random, because SQS refuses a name for a minute after its queue was deleted.
    prefix = _queue_prefix()
    return prefix + secrets.token_hex(8)[: 80 - len(prefix)]


def owns_queue(name: str) -> bool:
    """A subscription restored from another stack's backup names a queue that is not ours to use."""
    return name.startswith(_queue_prefix())


def is_dead_letter_queue(arn: str) -> bool:
    return arn.startswith(_queue_arn(_queue_prefix()))


def attach(subscription: Subscription) -> str:
    """Make the queue and the SNS subscription, or bring them up to date. Returns the ARN."""
    _create_queue(subscription.dead_letters)
    attributes = _attributes(subscription)
    if standing(subscription.arn) is Standing.ACTIVE:
        for name, value in attributes.items():
            _set(subscription.arn, name, value)
        return subscription.arn
    try:
        answer = aws.client("sns").subscribe(
            TopicArn=settings.current().topic_arn,
            Protocol=subscription.protocol.value,
            Endpoint=subscription.endpoint,
            Attributes=attributes,
            ReturnSubscriptionArn=True,
        )
    except ClientError as failure:
        _explain(failure)
        raise
    arn = str(answer["SubscriptionArn"])
    return arn if arn.startswith("arn:") else _listed_arn(subscription)


def refilter(subscription: Subscription) -> None:
    _set(subscription.arn, "FilterPolicy", _attributes(subscription)["FilterPolicy"])


def detach(subscription: Subscription) -> bool:
    """False if SNS will not let go yet, as it does not of one that awaits confirmation."""
    known = standing(subscription.arn) is not Standing.MISSING
    if arn := subscription.arn if known else _listed_arn(subscription):
        try:
            aws.client("sns").unsubscribe(SubscriptionArn=arn)
        except ClientError as failure:
            if _code(failure).startswith("InvalidParameter"):
                return False
            if _code(failure) != "NotFound":
                raise
    if url := _queue_url(subscription.dead_letters):
        aws.client("sqs").delete_queue(QueueUrl=url)
    return True


def standing(arn: str) -> Standing:
    if not arn.startswith(f"{settings.current().topic_arn}:"):
        return Standing.MISSING
    try:
        attributes = aws.client("sns").get_subscription_attributes(SubscriptionArn=arn)["Attributes"]
    except ClientError as failure:
        if _code(failure) == "NotFound":
            return Standing.MISSING
        raise
    return Standing.PENDING if attributes.get("PendingConfirmation") == "true" else Standing.ACTIVE


def publish_to(subscription: Subscription, event: Mapping[str, Any], subject: str) -> None:
    """Down the real path, to this subscriber alone: no other filter matches a message without tags."""
    aws.client("sns").publish(
        TopicArn=settings.current().topic_arn,
        Message=json.dumps(event, ensure_ascii=False, separators=(",", ":")),
        Subject=subject,
        MessageAttributes={_ADDRESSEE: {"DataType": "String", "StringValue": subscription.id}},
    )


def drain(subscription: Subscription, keep: Callable[[list[tuple[str, datetime]]], None]) -> None:
    """Pass dead letters and their times to `keep`. They are deleted only once it has returned."""
    sqs, url = aws.client("sqs"), _queue_url(subscription.dead_letters)
    if url is None:
        return
    # Only a long poll asks all of SQS's servers, but on an empty queue it would cost each caller a second.
    counted = sqs.get_queue_attributes(QueueUrl=url, AttributeNames=["ApproximateNumberOfMessages"])
    expected = int(counted["Attributes"]["ApproximateNumberOfMessages"])
    for _ in range(_BATCHES_AT_A_TIME):
        letters = sqs.receive_message(
            QueueUrl=url,
            MaxNumberOfMessages=10,
            WaitTimeSeconds=int(expected > 0),
            MessageSystemAttributeNames=["SentTimestamp"],
        ).get("Messages")
        if not letters:
            return
        expected -= len(letters)
        keep([(letter["Body"], _sent(letter)) for letter in letters])
        done = [{"Id": str(n), "ReceiptHandle": each["ReceiptHandle"]} for n, each in enumerate(letters)]
        sqs.delete_message_batch(QueueUrl=url, Entries=done)


def _sent(letter: Mapping[str, Any]) -> datetime:
    return datetime.fromtimestamp(int(letter["Attributes"]["SentTimestamp"]) / 1000, UTC)


def _policy(wanted: WarningFilter) -> dict[str, list[str]]:
    return topic.filter_policy(wanted.region, wanted.min_level, wanted.kinds)


def _attributes(subscription: Subscription) -> dict[str, str]:
    either = [_policy(subscription.filter), {_ADDRESSEE: [subscription.id]}]
    attributes = {
        "FilterPolicy": json.dumps({"$or": either}),
        "RedrivePolicy": json.dumps({"deadLetterTargetArn": _queue_arn(subscription.dead_letters)}),
    }
    if subscription.protocol is Protocol.SQS:
        attributes["RawMessageDelivery"] = "true"
    if subscription.protocol is Protocol.HTTPS:
        # Not raw: the envelope carries the signature by which the receiver knows that it is us.
        attributes["DeliveryPolicy"] = json.dumps(DELIVERY_POLICY)
    return attributes


def _set(arn: str, name: str, value: str) -> None:
    aws.client("sns").set_subscription_attributes(
        SubscriptionArn=arn, AttributeName=name, AttributeValue=value
    )


def _listing() -> list[dict[str, str]]:
    pages = aws.client("sns").get_paginator("list_subscriptions_by_topic")
    return [
        each
        for page in pages.paginate(TopicArn=settings.current().topic_arn)
        for each in page["Subscriptions"]
    ]


def _listed_arn(subscription: Subscription) -> str:
    wanted = subscription.protocol.value, subscription.endpoint
    arns = (each["SubscriptionArn"] for each in _listing() if (each["Protocol"], each["Endpoint"]) == wanted)
    return next((arn for arn in arns if arn.startswith("arn:")), "")


def _explain(failure: ClientError) -> None:
    code, words = _code(failure), failure.response["Error"].get("Message", "")
    if "LimitExceeded" in code:
        raise ConflictError(
            "订阅数已达 SNS 配额，请删除不用的订阅或申请提高配额",
            "the topic has as many subscriptions as SNS allows; remove one or raise the quota",
        ) from failure
    if code.startswith("InvalidParameter"):
        raise InvalidError(f"SNS 不接受此地址：{words}", f"SNS refused the endpoint: {words}") from failure


def _create_queue(name: str) -> None:
    allow = {
        "Effect": "Allow",
        "Principal": {"Service": "sns.amazonaws.com"},
        "Action": "sqs:SendMessage",
        "Resource": _queue_arn(name),
        "Condition": {"ArnEquals": {"aws:SourceArn": settings.current().topic_arn}},
    }
    attributes = {
        "MessageRetentionPeriod": str(_FORTNIGHT),
        "SqsManagedSseEnabled": "true",
        "Policy": json.dumps({"Version": "2012-10-17", "Statement": [allow]}),
    }
    if _queue_url(name) is None:
        aws.client("sqs").create_queue(QueueName=name, Attributes=attributes)


def _queue_url(name: str) -> str | None:
    if not owns_queue(name):
        return None
    try:
        return str(aws.client("sqs").get_queue_url(QueueName=name)["QueueUrl"])
    except ClientError as failure:
        if _code(failure) in _NO_QUEUE:
            return None
        raise


def _queue_prefix() -> str:
    return settings.current().dead_letter_prefix


def _queue_arn(name: str) -> str:
    _, partition, _, region, account, _ = settings.current().topic_arn.split(":")
    return f"arn:{partition}:sqs:{region}:{account}:{name}"


def _code(failure: ClientError) -> str:
    return str(failure.response["Error"]["Code"])
