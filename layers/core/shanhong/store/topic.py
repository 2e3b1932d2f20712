"""The SNS topic: what each announcement is tagged with, and the filters that match those tags."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from shanhong import settings
from shanhong.domain import regions
from shanhong.domain.announcements import Event
from shanhong.domain.warnings import Kind, Level, Status
from shanhong.store import aws

# SNS takes 256 KB for a whole batch, attributes included.
MAX_BATCH_BYTES = 250_000
_MAX_BATCH = 10
_MAX_SUBJECT_BYTES = 99


@dataclass(frozen=True, slots=True)
class Announcement:
    event: Event
    body: str


def filter_policy(
    region: str, min_level: Level | None = None, kinds: Iterable[Kind] = ()
) -> dict[str, list[str]]:
    """Warnings inside the region (`in:`) or covering it (`at:`); at most 24 of SNS's 150 combinations."""
    above = [f"at:{regions.prefix(code)}" for code in regions.ancestors(region)]
    policy = {"status": [Status.ACTUAL.value], "regions": [f"in:{regions.prefix(region)}", *above]}
    if min_level is not None:
        policy["levels"] = [min_level.value]
    if wanted := sorted({kind.value for kind in kinds}):
        policy["kinds"] = wanted
    return policy


def attributes(event: Event) -> dict[str, str | list[str]]:
    audience = event.heard.audience
    inside = {above for code in (regions.NATION, *audience.regions) for above in regions.lineage(code)}
    tags: dict[str, str | list[str]] = {
        "event": event.type.value,
        "status": event.warning.status.value,
        "regions": [f"in:{regions.prefix(code)}" for code in sorted(inside)]
        + [f"at:{regions.prefix(code)}" for code in audience.regions],
        "levels": [level.value for level in Level if level.rank <= audience.level.rank],
        "kinds": [kind.value for kind in audience.kinds],
    }
    if event.message_id:
        tags["correlation_id"] = event.message_id
    return tags


def subject(event: Event) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in event.warning.headline).split())
    text = f"[{event.type.value} {event.warning.level.value}] {line}"
    return text.encode()[:_MAX_SUBJECT_BYTES].decode(errors="ignore").rstrip()


def publish(announcements: Sequence[Announcement]) -> Iterator[Event]:
    """Yield each event that SNS accepted. A batch answers 200 even when some of its entries failed."""
    topic = settings.current().topic_arn
    events = {each.event.id: each.event for each in announcements}
    for batch in _batches({each.event.id: _entry(each) for each in announcements}.values()):
        result = aws.client("sns").publish_batch(TopicArn=topic, PublishBatchRequestEntries=batch)
        yield from (events[entry["Id"]] for entry in result.get("Successful", ()))


def _entry(announcement: Announcement) -> dict[str, Any]:
    event = announcement.event
    typed = {
        name: {"DataType": "String", "StringValue": value}
        if isinstance(value, str)
        else {"DataType": "String.Array", "StringValue": json.dumps(value)}
        for name, value in attributes(event).items()
    }
    return {
        "Id": event.id,
        "Message": announcement.body,
        "Subject": subject(event),
        "MessageAttributes": typed,
    }


def _batches(entries: Iterable[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    batch: list[dict[str, Any]] = []
    used = 0
    for entry in entries:
        size = len(json.dumps(entry, ensure_ascii=False).encode())
        if batch and (len(batch) == _MAX_BATCH or used + size > MAX_BATCH_BYTES):
            yield batch
            batch, used = [], 0
        batch.append(entry)
        used += size
    if batch:
        yield batch
