"""Where ministack's SNS falls short: permissions, dead letters, and queues made without a policy."""

import json
from collections.abc import Callable
from typing import Any

from ministack.core import iam_actions
from ministack.services import sns, sqs

# IAM has no actions for these calls. AWS authorises each as its single form, and ministack does not.
_BATCH_CALLS = ("sns:PublishBatch", "sqs:SendMessageBatch", "sqs:DeleteMessageBatch")


def install() -> None:
    _authorise_as_aws_does()
    _admit_to_queues_without_a_policy()
    sns._deliver_to_sqs = _with_dead_letters_for_queues(sns._deliver_to_sqs)
    sns._http_post_sync = _with_dead_letters_for_http(sns._http_post_sync, sns._deliver_to_sqs)


def _authorise_as_aws_does() -> None:
    action_of = iam_actions.extract_iam_action

    def action_as_on_aws(*request: Any) -> Any:
        action = action_of(*request)
        return action.removesuffix("Batch") if action in _BATCH_CALLS else action

    iam_actions.extract_iam_action = action_as_on_aws
    resource_of = iam_actions.extract_resource_arn

    def resource_as_on_aws(service: str, *request: Any) -> Any:
        # AWS authorises a call on a subscription against its topic; ministack finds no resource in it.
        subscription = service == "sns" and iam_actions._query_param(request[4], "SubscriptionArn")
        return subscription.rpartition(":")[0] if subscription else resource_of(service, *request)

    iam_actions.extract_resource_arn = resource_as_on_aws


def _admit_to_queues_without_a_policy() -> None:
    allows = sqs.queue_policy_allows

    def allows_or_has_no_policy(arn: str, *caller: str) -> bool:
        # A queue made in one line to try the hub out receives warnings. On AWS it needs a policy.
        queue = sqs._queue_by_arn(arn)
        return bool(queue) and (not queue["attributes"].get("Policy") or bool(allows(arn, *caller)))

    sqs.queue_policy_allows = allows_or_has_no_policy


def _with_dead_letters_for_queues(deliver: Callable[..., None]) -> Callable[..., None]:
    def deliver_or_park(endpoint: str, *message: Any, topic_arn: str, **details: Any) -> None:
        if not sqs.queue_policy_allows(endpoint, "sns.amazonaws.com", topic_arn, topic_arn.split(":")[4]):
            endpoint = _dead_letter_queue(topic_arn, endpoint) or endpoint
        deliver(endpoint, *message, topic_arn=topic_arn, **details)

    return deliver_or_park


def _with_dead_letters_for_http(
    post: Callable[..., int], to_queue: Callable[..., None]
) -> Callable[..., int]:
    def post_or_park(endpoint: str, payload: str, kind: str, *rest: Any, **options: Any) -> int:
        status = 0
        try:
            status = post(endpoint, payload, kind, *rest, **options)
        finally:
            if kind == "Notification" and not 200 <= status < 300:
                for topic in sns._topics:
                    if queue := _dead_letter_queue(topic, endpoint):
                        to_queue(queue, payload, False, payload, topic_arn=topic)
        return status

    return post_or_park


def _dead_letter_queue(topic_arn: str, endpoint: str) -> str | None:
    for subscription in sns._topic_by_arn_any_scope(topic_arn)["subscriptions"]:
        policy = subscription.get("attributes", {}).get("RedrivePolicy")
        if policy and subscription["endpoint"] == endpoint:
            return str(json.loads(policy)["deadLetterTargetArn"])
    return None
