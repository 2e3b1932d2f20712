"""Counts a county again and rolls its totals up."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.observability import logger, metrics
from shanhong.triggers.streams import settle_recounts


@logger.inject_lambda_context(clear_state=True)
@metrics.log_metrics
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return settle_recounts(event)
