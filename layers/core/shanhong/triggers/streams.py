"""The stream triggers.

A record only points at an item, and the item stays due until its work is done. So a record that fails
here holds up no other, and is not lost when Lambda gives up on it: the sweep finds the item.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from aws_lambda_powertools.metrics import MetricUnit
from aws_lambda_powertools.utilities.batch import BatchProcessor, EventType, process_partial_response
from aws_lambda_powertools.utilities.batch.types import PartialItemFailureResponse
from aws_lambda_powertools.utilities.data_classes.dynamo_db_stream_event import DynamoDBRecord

from shanhong import clock
from shanhong.domain.announcements import Event
from shanhong.domain.messages import Message
from shanhong.domain.times import iso
from shanhong.services import aggregate, announce, project
from shanhong.store.collection import Collection, Key
from shanhong.store.messages import LOG
from shanhong.store.tallies import RECOUNTS
from shanhong.store.warnings import EVENTS
from shanhong.triggers.observability import logger, metrics

T = TypeVar("T")


def project_messages(event: dict[str, Any]) -> PartialItemFailureResponse:
    return _one_by_one(event, LOG, _project)


def announce_events(event: dict[str, Any]) -> PartialItemFailureResponse:
    return _together(event, EVENTS, _announce)


def settle_recounts(event: dict[str, Any]) -> PartialItemFailureResponse:
    return _together(event, RECOUNTS, lambda recounts: aggregate.settle(recounts, clock.now()))


def _project(messages: Sequence[Message]) -> None:
    for message in messages:
        if not message.processed:
            logger.set_correlation_id(message.id)
            project.project(message, clock.now())
            logger.info("Applied", format=message.receipt.format, received_at=iso(message.received_at))


def _announce(events: Sequence[Event]) -> None:
    accepted = announce.announce(events, clock.now())
    report_announced(accepted)
    if len(accepted) < len(events):
        raise RuntimeError(f"SNS accepted {len(accepted)} of {len(events)} events")


def report_announced(events: Sequence[Event]) -> None:
    now = clock.now()
    for event in events:
        logger.set_correlation_id(event.message_id or None)
        logger.info("Announced", event=event.type.value, event_id=event.id, warning=event.warning.id)
        if event.received_at:
            metrics.add_metric("AnnounceDelay", MetricUnit.Seconds, (now - event.received_at).total_seconds())


def _key(collection: Collection[Any], record: dict[str, Any]) -> Key:
    keys = record["dynamodb"]["Keys"]
    return collection.key_of(keys["pk"]["S"], keys["sk"]["S"])


def _together(
    event: dict[str, Any], collection: Collection[T], handle: Callable[[Sequence[T]], None]
) -> PartialItemFailureResponse:
    """The whole batch in a few calls; if that fails, record by record to find the one at fault."""
    try:
        keys = list(dict.fromkeys(_key(collection, record) for record in event["Records"]))
        found = collection.get_many(keys)
        handle([found[key] for key in keys if key in found])
    except Exception:
        logger.warning("A batch failed; trying its records one by one", exc_info=True)
        return _one_by_one(event, collection, handle)
    return {"batchItemFailures": []}


def _one_by_one(
    event: dict[str, Any], collection: Collection[T], handle: Callable[[Sequence[T]], None]
) -> PartialItemFailureResponse:
    def handle_record(record: DynamoDBRecord) -> None:
        try:
            if (found := collection.get(_key(collection, record.raw_event))) is not None:
                handle([found])
        except Exception:
            logger.exception("A stream record failed; it stays due", keys=record.raw_event.get("dynamodb"))
            metrics.add_metric("StreamRecordsFailed", MetricUnit.Count, 1)
            raise

    processor = BatchProcessor(EventType.DynamoDBStreams, raise_on_entire_batch_failure=False)
    return process_partial_response(event, handle_record, processor)
