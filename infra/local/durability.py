"""Makes the emulator's data outlive it: whatever it has answered for is on disk first.

ministack saves DynamoDB, SNS and SQS only on a clean stop. Here each start deploys the template afresh, so a
changed template takes effect, and then puts the data back from the journal.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ministack.core.responses import get_account_id
from ministack.services import dynamodb, s3, sns, sqs

from infra.local.journal import Journal


def install(journal: Journal, objects: Path, after_write: Callable[[], None]) -> None:
    """Call it after the deployment and before the first request."""
    _keep_objects(objects)
    _keep_items(journal, after_write)
    messaging = _Messaging(journal)
    for service in (sns, sqs):
        _after_each_request(service, messaging.save)


def _keep_objects(folder: Path) -> None:
    # An object is written as its bytes and then its description. With only the first, it got no answer.
    for file in list((folder / get_account_id()).rglob("*")):
        is_described = file.name.endswith(".meta.json") or file.with_name(f"{file.name}.meta.json").exists()
        if file.is_file() and not is_described:
            file.unlink()
    # Switched on only now: buckets loaded before the deployment would make it fail as "already exists".
    s3.DATA_DIR = str(folder)
    s3.S3_PERSIST = True
    s3._load_persisted_data()


def _keep_items(journal: Journal, after_write: Callable[[], None]) -> None:
    set_item, remove_item, handle = dynamodb._set_item, dynamodb._remove_item, dynamodb.handle_request
    for name, table in dynamodb._tables.items():
        for key, item in journal.read(f"table {name}"):
            set_item(table, *json.loads(key), item)

    def set_and_note(table: dict[str, Any], pk: str, sk: str, item: dict[str, Any]) -> Any:
        journal.put(f"table {table['TableName']}", json.dumps([pk, sk]), item)
        return set_item(table, pk, sk, item)

    def remove_and_note(table: dict[str, Any], pk: str, sk: str) -> Any:
        journal.remove(f"table {table['TableName']}", json.dumps([pk, sk]))
        return remove_item(table, pk, sk)

    async def handle_and_commit(*request: Any) -> Any:
        with journal.lock:  # The handler never suspends, so this holds up no other request.
            response = await handle(*request)
            if journal.commit():
                after_write()
        return response

    dynamodb._set_item, dynamodb._remove_item = set_and_note, remove_and_note
    dynamodb.handle_request = handle_and_commit


def _after_each_request(service: Any, then: Callable[[], None]) -> None:
    handle = service.handle_request

    async def handle_then(*request: Any) -> Any:
        response = await handle(*request)
        then()
        return response

    service.handle_request = handle_then


class _Messaging:
    """Subscriptions, queues and their messages. A message that was being read becomes visible again."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._saved: dict[str, dict[str, Any]] = {}
        self._message_ids: dict[str, set[str]] = {}
        self._queue_ends: dict[str, tuple[int, str]] = {}
        self._restore_subscriptions()
        self._restore_queues()

    def save(self) -> None:
        subscriptions = {
            each["arn"]: each for topic in sns._topics.values() for each in topic["subscriptions"]
        }
        self._save_all("subscriptions", subscriptions)
        queues = {queue["name"]: queue for queue in sqs._queues.values()}
        self._save_all("queues", {name: queue | _NO_MESSAGES for name, queue in queues.items()})
        for name in queues.keys() | self._message_ids.keys():
            self._save_messages(name, queues[name]["messages"] if name in queues else [])
        self._journal.commit()

    def _save_all(self, shelf: str, values: dict[str, Any]) -> None:
        saved = self._saved.setdefault(shelf, {})
        for key in saved.keys() - values.keys():
            self._journal.remove(shelf, key)
            del saved[key]
        for key, value in values.items():
            if saved.get(key) != value:
                self._journal.put(shelf, key, value)
                saved[key] = json.loads(json.dumps(value))

    def _save_messages(self, queue: str, messages: list[dict[str, Any]]) -> None:
        end = (len(messages), messages[-1]["id"] if messages else "")
        if self._queue_ends.get(queue) == end:
            return
        self._queue_ends[queue] = end
        present = {message["id"]: message for message in messages}
        saved = self._message_ids.get(queue, set())
        for gone in saved - present.keys():
            self._journal.remove(f"queue {queue}", gone)
        for key in present:
            if key not in saved:
                self._journal.put(f"queue {queue}", key, present[key])
        self._message_ids[queue] = set(present)

    def _restore_subscriptions(self) -> None:
        by_template = {each["endpoint"] for topic in sns._topics.values() for each in topic["subscriptions"]}
        self._saved["subscriptions"] = dict(self._journal.read("subscriptions"))
        for arn, subscription in self._journal.read("subscriptions"):
            topic = sns._topics.get(subscription["topic_arn"])
            if topic and subscription["endpoint"] not in by_template:
                topic["subscriptions"].append(subscription)
                sns._sub_arn_to_topic[arn] = topic["arn"]

    def _restore_queues(self) -> None:
        self._saved["queues"] = dict(self._journal.read("queues"))
        for name, queue in self._journal.read("queues"):
            url = sqs._queue_url_for_account(get_account_id(), name)  # The port may have changed.
            sqs._queue_name_to_url[name] = url
            messages = dict(self._journal.read(f"queue {name}"))
            sqs._queues.setdefault(url, queue | {"url": url})["messages"].extend(messages.values())
            self._message_ids[name] = set(messages)


_NO_MESSAGES: dict[str, Any] = {"messages": [], "dedup_cache": {}}
