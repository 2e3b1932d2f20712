"""The API, the feeds and the pages."""

import gc
from typing import Any

from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong.triggers.observability import logger
from shanhong.web.adapter import respond

# A national list builds objects by the hundred thousand, and none is garbage before it is answered.
gc.set_threshold(50_000)


@logger.inject_lambda_context(clear_state=True)
def handler(event: dict[str, Any], context: LambdaContext) -> object:
    return respond(event, context)
