"""The triggers that pass things on: to upper hubs, to group robots, and again when they failed."""

import json
from collections.abc import Callable
from datetime import datetime
from typing import Any

from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock
from shanhong.services import issuing
from shanhong.services.partners import cascade, deliveries, robots, subscriptions
from shanhong.triggers.observability import logger, metrics


def forward_reports(event: dict[str, Any]) -> dict[str, list[str]]:
    """An upper hub's failure is no failure here. If our own store fails, the schedule reads the log again."""
    keys = [record["dynamodb"]["Keys"] for record in event["Records"]]
    cascade.forward([(key["pk"]["S"], key["sk"]["S"]) for key in keys], clock.now())
    return {"batchItemFailures": []}


def tell_robots(event: dict[str, Any]) -> None:
    for record in event["Records"]:
        tags = {name: _values(tag["Value"]) for name, tag in record["Sns"]["MessageAttributes"].items()}
        robots.announce(json.loads(record["Sns"]["Message"]), tags, clock.now())


def deliver_overdue() -> None:
    """Most urgent first. Each chore runs whatever became of those before it."""
    chores: list[Callable[[datetime], object]] = [
        issuing.publish_overdue,
        robots.catch_up,
        cascade.catch_up,
        subscriptions.finish_ending,
        deliveries.collect_in_turn,
        _measure,
    ]
    failures = []
    for chore in chores:
        try:
            chore(clock.now())
        except Exception as failure:
            logger.exception("A chore failed; the next run tries it again", chore=chore.__name__)
            failures.append(failure)
    if failures:
        raise ExceptionGroup("some chores failed", failures)


def _measure(now: datetime) -> None:
    metrics.add_metric("UpperHubDownSeconds", MetricUnit.Seconds, cascade.longest_outage(now).total_seconds())


def _values(value: str) -> list[str]:
    # By its look and not by its type: SNS hands a String.Array to Lambda as a String.
    return [str(each) for each in json.loads(value)] if value.startswith("[") else [value]
