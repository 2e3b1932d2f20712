"""The watch over thresholds and silent counties, as the schedule runs it."""

from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock
from shanhong.domain import regions
from shanhong.services import health
from shanhong.services.water.watch import watch
from shanhong.triggers.observability import logger, metrics


def run_watch() -> dict[str, int]:
    now = clock.now()
    checked = watch(now)
    metrics.add_metric("NoticesRaised", MetricUnit.Count, checked.raised)
    silent = health.silent_counties(regions.NATION, now)
    metrics.add_metric("SilentCounties", MetricUnit.Count, len(silent))
    if silent:
        logger.warning("Counties are silent during an open warning", counties=silent[:200])
    if checked.failed:
        raise RuntimeError(f"thresholds went unchecked in {', '.join(sorted(checked.failed))}")
    return {"notices_raised": checked.raised, "silent_counties": len(silent)}
