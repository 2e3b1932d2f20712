"""Checks, archives and acknowledges what senders post."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.gateway import receive
from shanhong.triggers.observability import logger, metrics


@logger.inject_lambda_context
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return receive(event)
