"""The sweep, as the schedule runs it."""

from collections.abc import Callable

from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock
from shanhong.services.sweep import sweep
from shanhong.triggers.observability import logger, metrics
from shanhong.triggers.streams import report_announced

# No work starts after this, so that a long run has ended when the next minute's begins.
_WORKING_MS = 45_000


def run_sweep(remaining_ms: Callable[[], int]) -> dict[str, int]:
    stop_at = remaining_ms() - _WORKING_MS
    swept = sweep(clock.now(), lambda: remaining_ms() > stop_at)
    report_announced(swept.announced)
    metrics.add_metric("OldestUnannounced", MetricUnit.Seconds, swept.oldest_event.total_seconds())
    metrics.add_metric("OldestUnprocessed", MetricUnit.Seconds, swept.oldest_message.total_seconds())
    metrics.add_metric("SweepFailures", MetricUnit.Count, swept.failures)
    result = swept.found | {"failures": swept.failures}
    if any(result.values()):
        logger.info("Swept", overdue=result)
    return result
