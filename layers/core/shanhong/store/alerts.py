"""Alert messages, the references between them, their files, certificates and audit trail."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

import msgspec

from shanhong.domain.alerts.chains import Link, key_of, name_of
from shanhong.domain.alerts.message import Alert, Dialect
from shanhong.domain.warnings import Status
from shanhong.store.blobs import FILES
from shanhong.store.collection import Collection, Key, Table

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Filed:
    """Under a message's name lie its own versions, and a pointer to each message that cites it.

    Items are only ever added, so messages of one chain never contend.
    """

    under: str
    link: Link | None = None
    cited_by: str = ""


@dataclass(frozen=True, slots=True)
class Signer:
    """The certificates that may sign for a source. Two are registered while a key is changed."""

    source: str
    region: str
    certificates: tuple[str, ...]
    required: bool
    registered_at: datetime
    registered_by: str


@dataclass(frozen=True, slots=True)
class Passage:
    """One line of a message's audit trail. `subject` tells it from others of its `event`."""

    message_id: str
    event: str
    subject: str
    at: datetime
    party: str = ""
    size: int | None = None
    recipients: tuple[str, ...] = ()
    party_id: str = ""
    ip: str = ""


@dataclass(frozen=True, slots=True)
class _Kept:
    version: int
    alert: Alert


FILED = Collection(
    "alert",
    Filed,
    Table.RECORDS,
    key=lambda filed: Key(filed.under, f"is#{filed.link.digest}" if filed.link else f"by#{filed.cited_by}"),
)
SIGNERS = Collection("signer", Signer, Table.OFFICE, key=lambda signer: signer_key(signer.source))
TRAIL = Collection(
    "passage",
    Passage,
    Table.RECORDS,
    key=lambda line: Key(line.message_id, f"{line.event}#{line.subject}#{line.party_id}"),
)


def signer_key(source: str) -> Key:
    return Key(source)


def file(source: str, status: Status, link: Link) -> None:
    own = key_of(source, status, name_of(link))
    # The pointers go first: whoever finds the link can then be found from all that it cites.
    FILED.put_many(Filed(key_of(source, status, name), cited_by=own) for name in link.cites)
    FILED.create(Filed(own, link))


def connected(source: str, status: Status, start: Link) -> set[Link]:
    """Every message that is tied to this one by references, in either direction."""
    pending, visited = {key_of(source, status, name_of(start))}, set()
    links = set()
    while pending:
        visited.add(key := pending.pop())
        for filed in FILED.query(key):
            if filed.link:
                links.add(filed.link)
            cited = (
                [key_of(source, status, name) for name in filed.link.cites]
                if filed.link
                else [filed.cited_by]
            )
            pending.update(other for other in cited if other not in visited)
    return links


def is_restated(source: str, alert: Alert) -> bool:
    """Whether its identifier is on file, but only with other content."""
    own = FILED.query(key_of(source, alert.status, name_of(alert)), "is#")
    known = {filed.link.digest for filed in own if filed.link}
    return bool(known) and digest_of(source, alert) not in known


def digest_of(source: str, alert: Alert) -> str:
    """The same for the same content, in whatever encoding or layout it came."""
    content = _stated(msgspec.to_builtins(replace(alert.without_content(), dialect=Dialect.CAP_12)))
    return hashlib.sha256(msgspec.json.encode((source, content), order="sorted")).hexdigest()[:32]


def _stated(value: object) -> object:
    """Without empty fields, so that a release which adds a field changes no stored digest."""
    if isinstance(value, dict):
        return {
            name: _stated(each)
            for name, each in value.items()
            if each is not False and each not in (None, "", (), [])
        }
    return [_stated(each) for each in value] if isinstance(value, list | tuple) else value


def keep(digest: str, alert: Alert) -> None:
    """In S3, since its shapes alone can outgrow a DynamoDB item."""
    for number, content in _inline(alert):
        put_attachment(digest, number, content)
    body = msgspec.json.encode(_Kept(FORMAT_VERSION, alert.without_content()))
    FILES.put(f"alerts/{digest}/alert.json", body, "application/json")


def _inline(alert: Alert) -> Iterable[tuple[int, bytes]]:
    listed = alert.without_content().resources
    for resource in alert.resources:
        if resource.content is not None:
            yield listed.index(replace(resource, content=None)) + 1, resource.content


def kept(digest: str) -> Alert:
    if (body := FILES.get(f"alerts/{digest}/alert.json")) is None:
        raise LookupError(f"alert {digest} is filed but not in the Files bucket; replay its message")
    found = msgspec.json.decode(body, type=_Kept)
    if found.version > FORMAT_VERSION:
        raise LookupError(f"alert {digest} has format {found.version}, which this release cannot read")
    return found.alert


def put_attachment(digest: str, number: int, content: bytes) -> None:
    FILES.put(_attachment_key(digest, number), content)


def attachment(digest: str, number: int) -> bytes | None:
    return FILES.get(_attachment_key(digest, number))


def attachment_size(digest: str, number: int) -> int | None:
    return FILES.size(_attachment_key(digest, number))


def _attachment_key(digest: str, number: int) -> str:
    return f"alerts/{digest}/{number:02}"
