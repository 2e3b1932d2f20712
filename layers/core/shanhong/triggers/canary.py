"""The canary, as the schedule runs it."""

from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock, settings
from shanhong.services import canary
from shanhong.triggers.observability import logger, metrics


def run_canary() -> dict[str, object]:
    current = settings.current()
    flight = canary.fly(current.canary_url, current.canary_queue_url, clock.now())
    logger.set_correlation_id(flight.message_id or None)
    metrics.add_metric("CanaryPassed", MetricUnit.Count, int(flight.passed))
    if flight.passed:
        metrics.add_metric("CanaryDelay", MetricUnit.Seconds, flight.seconds)
    else:
        logger.error("The canary failed", fault=flight.fault)
    return {"passed": flight.passed, "message_id": flight.message_id, "fault": flight.fault}
