"""Forwards county reports to upper hubs."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.observability import logger, metrics
from shanhong.triggers.partners import forward_reports


@logger.inject_lambda_context(clear_state=True)
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return forward_reports(event)
