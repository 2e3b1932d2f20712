"""Turns logged messages into warnings, readings and reports."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.observability import logger, metrics
from shanhong.triggers.streams import project_messages


@logger.inject_lambda_context(clear_state=True)
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return project_messages(event)
