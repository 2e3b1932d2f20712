"""Read documents, change some, and commit only if none of those read has changed meanwhile."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from shanhong.store.collection import Collection, Key, Stored, read_together
from shanhong.store.transaction import Transaction

T = TypeVar("T")


@dataclass(slots=True)
class Workspace:
    transaction: Transaction = field(default_factory=Transaction)
    _read: dict[tuple[str, Key], Stored[Any] | None] = field(default_factory=dict)

    def load(self, collection: Collection[T], keys: Iterable[Key]) -> None:
        self.load_together((collection, key) for key in keys)

    def load_together(self, wanted: Iterable[tuple[Collection[Any], Key]]) -> None:
        """Fetch in one call those that were not fetched yet."""
        missing = [
            (collection, key) for collection, key in wanted if (collection.kind, key) not in self._read
        ]
        found = read_together(missing)
        for collection, key in missing:
            stored = self._read[collection.kind, key] = found.get((collection.kind, key))
            self.transaction.check(collection, key, stored.rev if stored else None)

    def original(self, collection: Collection[T], key: Key) -> T | None:
        """The document as it was read, whatever has been `set` since."""
        self.load(collection, [key])
        stored = self._read[collection.kind, key]
        return stored.value if stored else None

    def set(self, collection: Collection[T], value: T) -> None:
        key = collection.key(value)
        if value != self.original(collection, key):
            stored = self._read[collection.kind, key]
            self.transaction.replace(collection, value, stored.rev if stored else None)

    def remove(self, collection: Collection[T], key: Key) -> None:
        self.load(collection, [key])
        if stored := self._read[collection.kind, key]:
            self.transaction.delete(collection, key, stored.rev)
