"""Finishes what a stream dropped, and announces expiries."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.observability import logger, metrics
from shanhong.triggers.schedule import run_sweep


@logger.inject_lambda_context(clear_state=True)
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return run_sweep(context.get_remaining_time_in_millis)
