"""The message log, and the archive of the bytes as they were sent."""

import base64
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

import msgspec
from pynamodb.exceptions import UpdateError

from shanhong import settings
from shanhong.domain import regions
from shanhong.domain.messages import Message, Outcome
from shanhong.store import aws
from shanhong.store.blobs import ARCHIVE
from shanhong.store.collection import Collection, Key, Page, Place, Table, sortable
from shanhong.store.items import Item

# The stream has this long to apply a message before the sweep does.
GRACE = timedelta(seconds=45)

# `due_at` of a processed entry. Removing the attribute instead would let a repeat put it back.
_NEVER = "~"

# A repeat has the same values for these. Every other attribute stays as the first submission made it.
_FROM_THE_ID = frozenset({"kind", "place_pk", "province_pk", "due_pk"})


class _Log(Collection[Message]):
    def from_item(self, item: Item) -> Message:
        last_at, _, last_ip = (item.last_seen or "").partition("|")
        return replace(
            super().from_item(item),
            processed=item.due_at in (None, _NEVER),
            repeats=int(item.seen or 1) - 1,
            last_received_at=datetime.fromisoformat(last_at) if last_at else None,
            last_ip=last_ip,
        )


def _label(message: Message) -> str:
    """`accepted|source` for a county's report, `accepted+alerts|source` for what came by another route."""
    route = "" if message.route == "reports" else f"+{message.route}"
    return f"{message.receipt.status}{route}|{message.sender.name}"


LOG = _Log(
    "message",
    Message,
    Table.MESSAGES,
    key=lambda message: Key(message.id),
    place=lambda message: Place(message.region, message.received_at, _label(message)),
    due_at=lambda message: (
        None if message.receipt.status is Outcome.REJECTED else message.received_at + GRACE
    ),
)


def _archive_key(message_id: str) -> str:
    return f"messages/{message_id}"


def archive(message: Message, body: bytes) -> None:
    """Each submission is a version of the object, and its metadata says who sent it and when."""
    if message.receipt.findings:
        message = replace(message, receipt=replace(message.receipt, findings=()))
    metadata = {"entry": base64.b64encode(msgspec.json.encode(message)).decode()}
    ARCHIVE.put(_archive_key(message.id), body, metadata=metadata, sha256=message.sha256)


def archived() -> Iterator[Message]:
    """Log entries rebuilt from the archive alone: each as last sent, and without its findings."""
    for key in ARCHIVE.keys(_archive_key("")):
        yield msgspec.json.decode(base64.b64decode(ARCHIVE.metadata(key)["entry"]), type=Message)


def append(message: Message) -> bool:
    """Log a submission in one write, and say whether it was the first with this id."""
    values = {name: _typed(value) for name, value in LOG.attributes(message).items()}
    key = {name: values.pop(name) for name in ("pk", "sk")}
    # Not PynamoDB's `update`, which has the whole item sent back and parsed on every report.
    sets = ", ".join(
        f"#{name} = :{name}" if name in _FROM_THE_ID else f"#{name} = if_not_exists(#{name}, :{name})"
        for name in values
    )
    last_seen = f"{message.received_at.isoformat()}|{message.ip}"
    before = aws.client("dynamodb").update_item(
        TableName=settings.current().messages_table,
        Key=key,
        UpdateExpression=f"SET {sets}, last_seen = :last_seen ADD seen :one",
        ExpressionAttributeNames={f"#{name}": name for name in values},
        ExpressionAttributeValues={f":{name}": value for name, value in values.items()}
        | {":last_seen": {"S": last_seen}, ":one": {"N": "1"}},
        ReturnValues="ALL_OLD",
    )
    # Our own revision is there if botocore repeated a write whose answer was lost.
    return bool(before.get("Attributes", {}).get("rev", values["rev"]) == values["rev"])


def _typed(value: str | bytes | int) -> dict[str, str | bytes]:
    if isinstance(value, int):
        return {"N": str(value)}
    return {"S" if isinstance(value, str) else "B": value}


def get(message_id: str) -> Message | None:
    return LOG.get(Key(message_id))


def from_stream(pk: str, sk: str) -> Message | None:
    return LOG.get(LOG.key_of(pk, sk))


def raw(message_id: str) -> bytes:
    if (body := ARCHIVE.get(_archive_key(message_id))) is None:
        raise LookupError(f"message {message_id} is logged but not in the archive")
    return body


def raw_url(message_id: str) -> str:
    return ARCHIVE.download_url(_archive_key(message_id))


def mark_processed(message_id: str) -> None:
    _set_due(message_id, _NEVER)


def postpone(message_id: str, until: datetime) -> None:
    _set_due(message_id, sortable(until))


def _set_due(message_id: str, due_at: str) -> None:
    try:
        LOG.blank(Key(message_id)).update([Item.due_at.set(due_at)], Item.due_at < _NEVER)
    except UpdateError as failure:
        if failure.cause_response_code != "ConditionalCheckFailedException":
            raise


def page(
    region: str,
    *,
    limit: int,
    cursor: str | None = None,
    source: str | None = None,
    status: Outcome | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> Page[Message]:
    """Newest first. `duplicate` picks the entries that were sent more than once."""
    repeated = status is Outcome.DUPLICATE

    def wanted(label: str) -> bool:
        verdict, _, name = label.partition("|")
        outcome = verdict.partition("+")[0]
        return source in (None, name) and (
            outcome != Outcome.REJECTED if repeated else status in (None, outcome)
        )

    return LOG.timeline(
        region,
        limit=limit,
        cursor=cursor,
        since=since,
        until=until,
        label=wanted if source or status else None,
        where=(lambda message: message.repeats > 0) if repeated else None,
    )


def reporting(region: str, since: datetime) -> Iterator[str | None]:
    """For each entry from `since` on, newest first: its county if it is a report that was taken.

    This reads the index alone, a thousand entries to a call.
    """
    for filed, label in LOG.labels(region, since):
        taken = label.partition("|")[0] in (Outcome.ACCEPTED, Outcome.PARTIAL)
        yield regions.county_of(filed) if taken else None


def within(region: str, since: datetime | None = None, until: datetime | None = None) -> Iterator[Message]:
    return LOG.within(region, since, until)
