"""Escalates unacknowledged red warnings, and sends reminders and scheduled texts."""

from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong import clock
from shanhong.duty.services import schedule
from shanhong.triggers.observability import logger


@logger.inject_lambda_context(clear_state=True)
def handler(event: dict[str, Any], context: LambdaContext) -> dict[str, int]:
    return schedule.run(clock.now())
