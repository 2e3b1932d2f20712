"""Whole tables and buckets, for the operator's commands. No function has the right to scan."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from shanhong import settings
from shanhong.domain.messages import Message
from shanhong.store import aws
from shanhong.store.blobs import Bucket
from shanhong.store.collection import Collection
from shanhong.store.items import Table
from shanhong.store.messages import LOG

T = TypeVar("T")
RawItem = dict[str, dict[str, Any]]

_BATCH = 25
_ATTEMPTS = 12


@dataclass(frozen=True, slots=True)
class RawObject:
    key: str
    body: bytes
    content_type: str
    metadata: dict[str, str]


def scan(table: Table) -> Iterator[RawItem]:
    pages = aws.client("dynamodb").get_paginator("scan").paginate(TableName=_name(table), ConsistentRead=True)
    for page in pages:
        yield from page["Items"]


def documents(collection: Collection[T]) -> Iterator[T]:
    model = collection.model
    return map(collection.from_item, model.scan(model.kind == collection.kind, consistent_read=True))


def log_as_applied(message: Message) -> None:
    """Put a lost entry back. It is not due, so the stream leaves it alone and nothing is announced."""
    item = LOG.to_item(message)
    item.due_pk = item.due_at = None
    item.save()


def is_due(item: RawItem) -> bool:
    """Whether the item asks for work at some time. A processed log entry has a mark in place of the time."""
    return bool(item.get("due_at", {}).get("S", "")[:1].isdigit())


def put_items(table: Table, items: Iterable[RawItem]) -> None:
    _write(table, ({"PutRequest": {"Item": item}} for item in items))


def delete_items(table: Table, items: Iterable[RawItem]) -> None:
    _write(table, ({"DeleteRequest": {"Key": {"pk": item["pk"], "sk": item["sk"]}}} for item in items))


def get_object(bucket: Bucket, key: str) -> RawObject | None:
    s3 = aws.client("s3")
    try:
        found = s3.get_object(Bucket=bucket.name, Key=key)
    except s3.exceptions.NoSuchKey:
        return None
    return RawObject(key, found["Body"].read(), found["ContentType"], found["Metadata"])


def _name(table: Table) -> str:
    return str(getattr(settings.current(), f"{table}_table"))


def _write(table: Table, requests: Iterator[dict[str, Any]]) -> None:
    while batch := list(islice(requests, _BATCH)):
        pending = {_name(table): batch}
        for attempt in range(_ATTEMPTS):
            # A throttled batch answers 200 and hands back what it did not write.
            if not (
                pending := aws.client("dynamodb").batch_write_item(RequestItems=pending)["UnprocessedItems"]
            ):
                break
            time.sleep(min(5, 0.05 * 2**attempt))
        else:
            raise TimeoutError(f"DynamoDB keeps throttling writes to {_name(table)}")
