"""Typed documents in DynamoDB.

A collection is declared once, with the functions that give a document its keys:

    NOTES = Collection("note", Note, Table.OFFICE, key=lambda note: Key(note.region, note.id),
                       place=lambda note: Place(note.region, note.written_at))

Reads by key or partition are strongly consistent. `timeline` and `due` find their items through an
index, which may lag by a moment, and then read them by key.
"""

import random
import secrets
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from pynamodb.exceptions import DeleteError, PutError
from pynamodb.expressions.condition import Condition

from shanhong.domain.errors import UnavailableError
from shanhong.store import items, partitions, timeline
from shanhong.store.items import Item, Table, sortable
from shanhong.store.paging import Page, from_cursor, take, to_cursor
from shanhong.store.timeline import Place

__all__ = ["Collection", "Key", "Page", "Place", "StaleError", "Stored", "Table", "retrying", "sortable"]

T = TypeVar("T")

_ATTEMPTS = 12
_MOST_EXAMINED = 5000
_LAST = "\U0010ffff"


class Key(NamedTuple):
    partition: str
    sort: str = "-"

    @property
    def fits(self) -> bool:
        """Ids come from URLs; one that DynamoDB would refuse as a key names nothing."""
        return 0 < len(self.sort.encode()) <= 1000 and len(self.partition.encode()) <= 1000


@dataclass(frozen=True, slots=True)
class Stored(Generic[T]):
    """A document with the revision to quote when replacing it."""

    value: T
    rev: int


class StaleError(Exception):
    """Someone else wrote first: read again and redo the change."""


def retrying(change: Callable[[], T]) -> T:
    """Run a read-then-write until it is not overtaken."""
    for attempt in range(_ATTEMPTS):
        try:
            return change()
        except StaleError:
            time.sleep(random.uniform(0, min(0.5, 0.01 * 2**attempt)))
    raise UnavailableError("同时修改的人太多，请重试", "too many changes at once; try again")


@dataclass(frozen=True)
class Collection(Generic[T]):
    kind: str
    document_type: type[T]
    table: Table
    key: Callable[[T], Key]
    place: Callable[[T], Place | None] | None = None
    due_at: Callable[[T], datetime | None] | None = None
    forget_at: Callable[[T], datetime | None] | None = None
    """When DynamoDB may delete the item. It does so days late, so readers check the time themselves."""

    @property
    def model(self) -> type[Item]:
        return items.model(self.table)

    def get(self, key: Key) -> T | None:
        stored = self.read(key)
        return None if stored is None else stored.value

    def read(self, key: Key) -> Stored[T] | None:
        if not key.fits:
            return None
        model = self.model
        try:
            return self._stored(model.get(self._pk(key.partition), key.sort, consistent_read=True))
        except model.DoesNotExist:
            return None

    def get_many(self, keys: Iterable[Key]) -> dict[Key, T]:
        return {key: stored.value for key, stored in self.read_many(keys).items()}

    def read_many(self, keys: Iterable[Key]) -> dict[Key, Stored[T]]:
        found = read_together((self, key) for key in keys)
        return {key: stored for (_, key), stored in found.items()}

    def put(self, value: T) -> None:
        self.to_item(value).save()

    def put_many(self, values: Iterable[T]) -> None:
        with self.model.batch_write() as batch:
            for value in {self.key(value): value for value in values}.values():
                batch.save(self.to_item(value))

    def replace(self, value: T, rev: int | None) -> None:
        """Write if the item still has this revision (None: if it is absent), or raise `StaleError`."""
        item = self.to_item(value)
        try:
            # botocore repeats a write whose answer was lost; meeting our own revision is no conflict.
            item.save(self.unchanged(rev) | (Item.rev == item.rev))
        except PutError as failure:
            _raise_stale(failure)

    def create(self, value: T) -> bool:
        """Write unless the key is taken, and say whether it was written."""
        try:
            self.replace(value, None)
        except StaleError:
            return False
        return True

    def update(self, key: Key, change: Callable[[T | None], T]) -> T:
        """Read, change and write; `change` runs again if another writer came between."""

        def attempt() -> T:
            stored = self.read(key)
            value = change(stored.value if stored else None)
            if stored is None or value != stored.value:
                self.replace(value, stored.rev if stored else None)
            return value

        return retrying(attempt)

    def delete(self, key: Key, rev: int | None = None) -> None:
        try:
            self.blank(key).delete(None if rev is None else self.unchanged(rev))
        except DeleteError as failure:
            _raise_stale(failure)

    def delete_many(self, keys: Iterable[Key]) -> None:
        with self.model.batch_write() as batch:
            for key in set(keys):
                batch.delete(self.blank(key))

    def query(
        self,
        partition: str,
        prefix: str = "",
        *,
        start: str = "",
        end: str = "",
        reverse: bool = False,
        page_size: int | None = None,
    ) -> Iterator[T]:
        """A partition in sort-key order. `start` and `end` follow the prefix and are both inclusive."""
        found = self._query(partition, prefix + start, prefix + end + _LAST, reverse, page_size)
        return (self.from_item(item) for item in found)

    def page(
        self,
        partition: str,
        prefix: str = "",
        *,
        limit: int,
        cursor: str | None = None,
        reverse: bool = False,
        where: Callable[[T], bool] | None = None,
    ) -> Page[T]:
        low, high = prefix, prefix + _LAST
        last = from_cursor(cursor) if cursor else None
        if last is not None:
            low, high = (low, min(high, last)) if reverse else (max(low, last), high)
        found = self._query(partition, low, high, reverse, limit + 2)
        pairs = ((item.sk, self.from_item(item)) for item in found if item.sk != last)
        return take((pair for pair in pairs if where is None or where(pair[1])), limit)

    def timeline(
        self,
        region: str,
        *,
        limit: int,
        cursor: str | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
        covering: bool = False,
        label: Callable[[str], bool] | None = None,
        where: Callable[[T], bool] | None = None,
    ) -> Page[T]:
        """Newest first. A filter that matches little can give a short page that still has a `next`."""
        low, high = timeline.position(since, until)
        last = from_cursor(cursor) if cursor else None
        size = max(limit + 2, 200) if label else (limit + 1) * (2 if where else 1) + 1
        found = timeline.entries(
            self.model, self.kind, region, (low, min(high, last or high)), covering=covering, page_size=size
        )
        examined: list[str] = []

        def candidates() -> Iterator[Item]:
            for entry in islice(found, _MOST_EXAMINED):
                examined.append(entry.at)
                if entry.at != last and (label is None or label(timeline.label_of(entry))):
                    yield entry

        pairs = ((item.at, self.from_item(item)) for item in self._fetched(candidates(), min(limit + 1, 100)))
        page = take((pair for pair in pairs if where is None or where(pair[1])), limit)
        if page.next is None and len(examined) == _MOST_EXAMINED:
            return Page(page.items, to_cursor(examined[-1]))
        return page

    def within(
        self,
        region: str,
        since: datetime | None = None,
        until: datetime | None = None,
        *,
        covering: bool = False,
        label: Callable[[str], bool] | None = None,
    ) -> Iterator[T]:
        """The whole timeline of a region and period, unpaged."""
        bounds = timeline.position(since, until)
        found = timeline.entries(self.model, self.kind, region, bounds, covering=covering, page_size=1000)
        wanted = (entry for entry in found if label is None or label(timeline.label_of(entry)))
        return (self.from_item(item) for item in self._fetched(wanted, 100))

    def labels(self, region: str, since: datetime) -> Iterator[tuple[str, str]]:
        """The region and label of each entry of a timeline, without fetching the items."""
        bounds = timeline.position(since, None)
        for entry in timeline.entries(self.model, self.kind, region, bounds, covering=False, page_size=1000):
            yield timeline.region_of(entry), timeline.label_of(entry)

    def due(self, now: datetime) -> Iterator[T]:
        """Documents whose `due_at` has come; within each shard the longest overdue first."""
        model, limit = self.model, sortable(now)
        for shard in partitions.SHARDS:
            found = model.by_due.query(f"{self.kind}#{shard}", model.due_at <= limit, page_size=100)
            fetched = self._fetched(found, 100)
            yield from (self.from_item(item) for item in fetched if item.due_at and item.due_at <= limit)

    def to_item(self, value: T) -> Item:
        return self.model(**self.attributes(value))

    def attributes(self, value: T) -> dict[str, Any]:
        partition, sk = self.key(value)
        pk = self._pk(partition)
        made: dict[str, Any] = {"pk": pk, "sk": sk, "kind": self.kind, "fv": items.FORMAT_VERSION}
        # Random, not counted: a plain put needs no read, and a deleted item's revision never returns.
        made |= {"rev": secrets.randbits(52), "body": items.encode(value)}
        if self.place and (place := self.place(value)):
            made |= timeline.index_keys(self.kind, pk, sk, place)
        if self.due_at and (due := self.due_at(value)):
            made |= {"due_pk": f"{self.kind}#{partitions.shard(pk + sk)}", "due_at": sortable(due)}
        if self.forget_at and (forget := self.forget_at(value)):
            made["ttl"] = int(forget.timestamp())
        return made

    def from_item(self, item: Item) -> T:
        value: T = items.decode(item, self.document_type)
        return value

    def blank(self, key: Key) -> Item:
        return self.model(self._pk(key.partition), key.sort)

    def key_of(self, pk: str, sk: str) -> Key:
        """The key that a stream record or an index entry names."""
        return Key(pk.removeprefix(f"{self.kind}#"), sk)

    @staticmethod
    def unchanged(rev: int | None) -> Condition:
        return Item.pk.does_not_exist() if rev is None else Item.rev == rev

    def _pk(self, partition: str) -> str:
        return f"{self.kind}#{partition}"

    def _stored(self, item: Item) -> Stored[T]:
        return Stored(self.from_item(item), int(item.rev))

    def _query(self, partition: str, low: str, high: str, reverse: bool, size: int | None) -> Iterator[Item]:
        if low > high or not Key(partition, high).fits:
            return iter(())
        within = Item.sk.between(low, high) if low else Item.sk <= high
        return self.model.query(
            self._pk(partition), within, consistent_read=True, scan_index_forward=not reverse, page_size=size
        )

    def _fetched(self, entries: Iterator[Item], size: int) -> Iterator[Item]:
        """The items behind index entries, in the same order, less any that moved or went meanwhile."""
        while chunk := list(islice(entries, size)):
            keys = {(entry.pk, entry.sk) for entry in chunk}
            found = {(item.pk, item.sk): item for item in self.model.batch_get(keys, consistent_read=True)}
            for entry in chunk:
                if (item := found.pop((entry.pk, entry.sk), None)) and entry.at in (None, item.at):
                    yield item


def read_together(wanted: Iterable[tuple[Collection[Any], Key]]) -> dict[tuple[str, Key], Stored[Any]]:
    """Documents of several collections in one call for each table, by kind and key."""
    tables: dict[Table, dict[tuple[str, str], Collection[Any]]] = defaultdict(dict)
    for collection, key in wanted:
        if key.fits:
            tables[collection.table][collection._pk(key.partition), key.sort] = collection
    found = {}
    for table, owners in tables.items():
        for item in items.model(table).batch_get(list(owners), consistent_read=True):
            owner = owners[item.pk, item.sk]
            found[owner.kind, owner.key_of(item.pk, item.sk)] = owner._stored(item)
    return found


def _raise_stale(failure: PutError | DeleteError) -> None:
    if failure.cause_response_code in ("ConditionalCheckFailedException", "TransactionConflictException"):
        raise StaleError from failure
    raise failure
