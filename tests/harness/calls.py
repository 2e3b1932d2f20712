"""Watch, and interfere with, the AWS calls that this process makes."""

import contextlib
import math
import time
from collections import Counter
from dataclasses import dataclass
from unittest import mock

from botocore.client import BaseClient

_WRITES = {"PutItem", "UpdateItem", "DeleteItem", "BatchWriteItem", "TransactWriteItems"}
_INDEX_KEYS = ("place_pk", "province_pk", "due_pk")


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

    def write_units(self):
        """Units by partition key: 1 KB a unit, double in a transaction, and one for each index entry.

        Every write of an indexed item is taken to move its entries, which errs on the high side.
        """
        units = Counter()
        for item in self.written():
            factor = 2 if self.operation == "TransactWriteItems" else 1
            units[item["pk"]["S"]] += factor * math.ceil(_size(item) / 1024)
            units.update(f"{name}: {item[name]['S']}" for name in _INDEX_KEYS if name in item)
        return units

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
