"""Several writes that happen together or not at all."""

import uuid
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from pynamodb.exceptions import TransactWriteError
from pynamodb.expressions.condition import Condition
from pynamodb.transactions import TransactWrite

from shanhong.store import items
from shanhong.store.collection import Collection, Key, StaleError
from shanhong.store.items import Item

T = TypeVar("T")

MAX_ACTIONS = 100
_MAX_BYTES = 3_800_000
_OVERTAKEN = {"ConditionalCheckFailed", "TransactionConflict"}


@dataclass(slots=True)
class Transaction:
    """Collect writes, then `commit`. Run it inside `retrying`, with the reads that it rests on."""

    _actions: dict[tuple[str, str], tuple[Literal["put", "delete", "check"], Item, Condition | None]] = field(
        default_factory=dict
    )

    def put(self, collection: Collection[T], value: T) -> None:
        self._add("put", collection.to_item(value), None)

    def replace(self, collection: Collection[T], value: T, rev: int | None) -> None:
        """Write if the item still has this revision; None: if it is absent."""
        self._add("put", collection.to_item(value), collection.unchanged(rev))

    def delete(self, collection: Collection[Any], key: Key, rev: int | None = None) -> None:
        self._add("delete", collection.blank(key), None if rev is None else collection.unchanged(rev))

    def check(self, collection: Collection[Any], key: Key, rev: int | None) -> None:
        """Commit only if an item that was read, and is not written, has not changed."""
        self._add("check", collection.blank(key), collection.unchanged(rev))

    @property
    def fits(self) -> bool:
        size = sum(len(item.body or b"") + 500 for _, item, _ in self._actions.values())
        return len(self._actions) <= MAX_ACTIONS and size <= _MAX_BYTES

    def commit(self) -> None:
        """Raises `StaleError` if a condition failed or another transaction held one of the items."""
        if all(verb == "check" for verb, _, _ in self._actions.values()):
            return
        try:
            # The token makes botocore's repeat of an unanswered call harmless.
            with TransactWrite(
                connection=items.connection(), client_request_token=str(uuid.uuid4())
            ) as write:
                for verb, item, condition in self._actions.values():
                    if verb == "put":
                        write.save(item, condition)
                    elif verb == "delete":
                        write.delete(item, condition)
                    else:
                        write.condition_check(type(item), item.pk, item.sk, condition)
        except TransactWriteError as failure:
            if any(reason and reason.code in _OVERTAKEN for reason in failure.cancellation_reasons):
                raise StaleError from failure
            raise

    def _add(self, verb: Literal["put", "delete", "check"], item: Item, condition: Condition | None) -> None:
        self._actions[item.pk, item.sk] = verb, item, condition
