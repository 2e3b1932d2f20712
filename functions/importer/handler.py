"""Runs an import when its file arrives in S3, and on a schedule those that were left unfinished."""

from typing import Any

from aws_lambda_powertools.utilities.data_classes import S3Event
from aws_lambda_powertools.utilities.typing import LambdaContext

from shanhong import clock
from shanhong.services.basedata import imports
from shanhong.triggers.observability import logger


@logger.inject_lambda_context(clear_state=True)
def handler(event: dict[str, Any], context: LambdaContext) -> None:
    if "Records" in event:
        jobs = [
            imports.run_uploaded(record.s3.get_object.key, clock.now()) for record in S3Event(event).records
        ]
    else:
        jobs = [*imports.run_overdue(clock.now())]
    for job in filter(None, jobs):
        logger.info("import ended", import_id=job.id, status=job.status, region=job.region, size=job.size)
