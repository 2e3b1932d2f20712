"""Retries what has not yet gone out, and gathers what SNS could not deliver."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.deliver import deliver_overdue
from shanhong.triggers.observability import logger, metrics


@logger.inject_lambda_context(clear_state=True)
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> None:
    deliver_overdue()
