"""The schedule that retries what has not yet gone out."""

from collections.abc import Callable
from datetime import datetime

from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock
from shanhong.services import issuing
from shanhong.services.partners import cascade, deliveries, robots, subscriptions
from shanhong.triggers.observability import logger, metrics


def deliver_overdue() -> None:
    """Most urgent first. Each chore runs whatever became of those before it."""
    chores: list[Callable[[datetime], object]] = [
        issuing.publish_overdue,
        subscriptions.tidy,
        robots.catch_up,
        cascade.catch_up,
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
