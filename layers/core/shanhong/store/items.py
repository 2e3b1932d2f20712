"""The one item shape that the three tables share, and how a document is kept in it."""

import json
import zlib
from datetime import UTC, datetime
from enum import StrEnum
from functools import cache
from typing import Any, Self

import msgspec
from pynamodb.attributes import BinaryAttribute, NumberAttribute, UnicodeAttribute
from pynamodb.connection import Connection
from pynamodb.indexes import GlobalSecondaryIndex, KeysOnlyProjection
from pynamodb.models import Model

from shanhong import settings
from shanhong.domain.errors import TooLargeError
from shanhong.store import aws

FORMAT_VERSION = 1
MAX_BODY_BYTES = 390_000  # DynamoDB's 400 KB, less the keys

_COMPRESS_FROM = 600  # smaller items fit one write unit as they are


class Table(StrEnum):
    MESSAGES = "messages"
    RECORDS = "records"
    OFFICE = "office"


class NewerFormatError(RuntimeError):
    """The item was written by a later release."""


class _ByPlace(GlobalSecondaryIndex["Item"]):  # type: ignore[no-untyped-call]
    class Meta:
        index_name = "by_place"
        projection = KeysOnlyProjection()

    place_pk = UnicodeAttribute(hash_key=True)
    at = UnicodeAttribute(range_key=True)


class _ByProvince(GlobalSecondaryIndex["Item"]):  # type: ignore[no-untyped-call]
    class Meta:
        index_name = "by_province"
        projection = KeysOnlyProjection()

    province_pk = UnicodeAttribute(hash_key=True)
    at = UnicodeAttribute(range_key=True)


class _ByDue(GlobalSecondaryIndex["Item"]):  # type: ignore[no-untyped-call]
    class Meta:
        index_name = "by_due"
        projection = KeysOnlyProjection()

    due_pk = UnicodeAttribute(hash_key=True)
    due_at = UnicodeAttribute(range_key=True)


class Item(Model):
    pk = UnicodeAttribute(hash_key=True)
    sk = UnicodeAttribute(range_key=True)
    kind = UnicodeAttribute()
    fv = NumberAttribute()
    rev = NumberAttribute()
    body = BinaryAttribute(legacy_encoding=False)
    place_pk = UnicodeAttribute(null=True)
    province_pk = UnicodeAttribute(null=True)
    at = UnicodeAttribute(null=True)
    due_pk = UnicodeAttribute(null=True)
    due_at = UnicodeAttribute(null=True)
    ttl = NumberAttribute(null=True)
    # The message log counts repeats in the same write that would have made the entry.
    seen = NumberAttribute(null=True)
    last_seen = UnicodeAttribute(null=True)

    by_place = _ByPlace()
    by_province = _ByProvince()
    by_due = _ByDue()

    @classmethod
    def from_raw_data(cls, data: dict[str, Any]) -> Self:
        """Without PynamoDB's two passes for defaults and discriminators, of which an item has none."""
        item, attributes = cls.__new__(cls), cls.get_attributes()
        item.attribute_values = {
            name: attribute.deserialize(value[attribute.attr_type])
            for name, value in data.items()
            if (attribute := attributes.get(name)) is not None and attribute.attr_type in value
        }
        return item


def model(table: Table) -> type[Item]:
    current = settings.current()
    return _model(getattr(current, f"{table}_table"), current.endpoint)


@cache
def _model(name: str, _endpoint: str) -> type[Item]:
    made: type[Item] = type("Item", (Item,), {"Meta": type("Meta", (), {"table_name": name})})
    _share_client(made._get_connection().connection)
    return made


def connection() -> Connection:
    return _share_client(Connection())


def _share_client(own: Connection) -> Connection:
    """PynamoDB would start a session and a client for each table, which a cold start would wait for."""
    own._client = aws.client("dynamodb")
    return own


def encode(document: object) -> bytes:
    """JSON in UTF-8, deflated when that saves write units."""
    try:
        body = msgspec.json.encode(document)
    except UnicodeEncodeError:
        # JSON lets a sender escape half a surrogate pair, which has no UTF-8 form.
        body = json.dumps(msgspec.to_builtins(document), ensure_ascii=False).encode(errors="replace")
    if len(body) >= _COMPRESS_FROM:
        body = zlib.compress(body)
    if len(body) > MAX_BODY_BYTES:
        raise TooLargeError("记录过大，无法保存", "the record is too large to store")
    return body


def decode(item: Item, document_type: Any) -> Any:
    if item.fv > FORMAT_VERSION:
        raise NewerFormatError(f"{item.pk} has format {item.fv}; this release reads up to {FORMAT_VERSION}")
    # A zlib stream starts with "x", and no JSON text does.
    body = zlib.decompress(item.body) if item.body[:1] == b"x" else item.body
    return msgspec.json.decode(body, type=document_type)


def sortable(moment: datetime) -> str:
    """A time as key text that sorts by instant."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds")
