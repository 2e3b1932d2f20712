"""Watch, and interfere with, the AWS calls that this process makes."""

import contextlib
import math
import time
from collections import Counter
from dataclasses import dataclass
from unittest import mock

from botocore.client import BaseClient

_WRITES = {"PutItem", "UpdateItem", "DeleteItem", "BatchWriteItem", "TransactWriteItems"}
_INDEXES = (("place_pk", "at"), ("province_pk", "at"), ("due_pk", "due_at"))


def _size(item):
    values = (next(iter(value.values())) for value in item.values())
    return sum(map(len, item)) + sum(len(v if isinstance(v, bytes) else str(v).encode()) for v in values)


@dataclass
class Call:
    operation: str
    params: dict
    result: dict | None = None
    seconds: float = 0.0

    @property
    def is_write(self):
        return self.operation in _WRITES

    def items_read(self):
        """With None for each key that was asked for and is absent, which is billed too."""
        result = self.result or {}
        if self.operation == "GetItem":
            return [result.get("Item")]
        if self.operation == "BatchGetItem":
            found = [item for items in result.get("Responses", {}).values() for item in items]
            asked = sum(len(request["Keys"]) for request in self.params["RequestItems"].values())
            return found + [None] * (asked - len(found))
        return result.get("Items", []) if self.operation in ("Query", "Scan") else []

    def read_units(self):
        """By DynamoDB's published rules: 4 KB a unit, half if eventually consistent."""
        sizes = [_size(item) if item else 1 for item in self.items_read()]
        if self.operation in ("Query", "Scan"):
            return max(1, math.ceil(sum(sizes) / 4096)) * (1 if self.params.get("ConsistentRead") else 0.5)
        return sum(math.ceil(size / 4096) for size in sizes)

    def checks(self, key):
        return any(
            each.get("ConditionCheck", {}).get("Key") == key for each in self.params.get("TransactItems", ())
        )

    def written(self):
        if self.operation == "TransactWriteItems":
            actions = [next(iter(action.values())) for action in self.params["TransactItems"]]
        elif self.operation == "BatchWriteItem":
            requests = (request for requests in self.params["RequestItems"].values() for request in requests)
            actions = [next(iter(request.values())) for request in requests]
        elif self.operation == "UpdateItem":
            given = {name[1:]: value for name, value in self.params["ExpressionAttributeValues"].items()}
            actions = [{"Item": (self.result or {}).get("Attributes") or given | self.params["Key"]}]
        else:
            actions = [self.params] if self.is_write else []
        return [action.get("Item") or action["Key"] for action in actions]


class WriteMeter:
    """Write units by DynamoDB's published rules, for calls given in the order that they were made.

    An item costs a unit for each KB of the larger of its two versions, double in a transaction, and one
    unit for each index entry that appears or disappears.
    """

    def __init__(self):
        self._items = {}

    def units(self, call):
        """By partition key; an index's keys are told from the table's by a prefix."""
        units = Counter()
        for item in call.written():
            key, factor = (item["pk"]["S"], item["sk"]["S"]), 1 + (call.operation == "TransactWriteItems")
            old_size, old_entries = self._items.get(key, (1, set()))
            size, entries = (1, set())
            if "body" in item:
                size = _size(item)
                entries = {
                    (name, item[name]["S"], item[order]["S"]) for name, order in _INDEXES if name in item
                }
            elif call.checks(item):
                size, entries = old_size, old_entries
            self._items[key] = size, entries
            units[key[0]] += factor * math.ceil(max(size, old_size) / 1024)
            units.update(f"{name}: {partition}" for name, partition, _ in entries ^ old_entries)
        return units


@contextlib.contextmanager
def watching(interfere=None):
    """Yields the list of calls. `interfere(call, perform)` stands in for each, and may raise."""
    calls, original = [], BaseClient._make_api_call

    def watched(client, operation, params):
        calls.append(call := Call(operation, params))

        def perform(other_params=None):
            started = time.perf_counter()
            call.result = original(client, operation, other_params or params)
            call.seconds = time.perf_counter() - started
            return call.result

        return interfere(call, perform) if interfere else perform()

    with mock.patch.object(BaseClient, "_make_api_call", watched):
        yield calls
