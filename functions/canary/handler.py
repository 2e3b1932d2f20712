"""Sends a test report through the gateway and waits for it to come out of SNS."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.canary import run_canary
from shanhong.triggers.observability import logger, metrics


@logger.inject_lambda_context(clear_state=True)
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return run_canary()
