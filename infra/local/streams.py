"""Feeds DynamoDB's streams to the functions, as Lambda's event source mappings do.

ministack reads all streams from one thread, drops the records a function reports as failed, retries a raising
function for ever, and forgets its place at a restart. Here each mapping has a thread, honours the template's
retry settings, and keeps its unread records in the journal.
"""

import threading
from typing import Any

from ministack.services import dynamodb, lambda_svc

from infra.local.journal import Journal

_Record = dict[str, Any]

_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 5.0


class Streams:
    def __init__(self, journal: Journal) -> None:
        self._stopping = threading.Event()
        self._readers = [
            _Reader(mapping, journal, self._stopping)
            for mapping in lambda_svc._esms.values()
            if ":dynamodb:" in mapping["EventSourceArn"] and mapping.get("Enabled", True)
        ]
        build = dynamodb._build_change_record

        def build_and_offer(*change: Any) -> _Record:
            record: _Record = build(*change)
            for reader in self._readers:
                reader.offer(record)
            return record

        dynamodb._build_change_record = build_and_offer
        lambda_svc._poll_dynamodb_streams = lambda: False

    def start(self) -> None:
        for reader in self._readers:
            threading.Thread(target=reader.run, daemon=True).start()

    def wake(self) -> None:
        for reader in self._readers:
            reader.wake()

    def stop(self) -> None:
        self._stopping.set()


class _Reader:
    def __init__(self, mapping: dict[str, Any], journal: Journal, stopping: threading.Event) -> None:
        self._mapping = mapping
        self._journal = journal
        self._stopping = stopping
        self._function = lambda_svc._functions[mapping["FunctionName"]]
        self._shelf = f"stream {mapping['EventSourceArn'].split('/')[1]} {mapping['FunctionName']}"
        self._offered = False
        self._unread = threading.Event()

    def offer(self, record: _Record) -> None:
        ours = record["eventSourceARN"] == self._mapping["EventSourceArn"]
        if ours and lambda_svc._apply_filter_criteria([record], self._mapping):
            self._journal.put(self._shelf, record["eventID"], record)
            self._offered = True

    def wake(self) -> None:
        if self._offered:
            self._offered = False
            self._unread.set()

    def run(self) -> None:
        while not self._stopping.is_set():
            self._unread.clear()
            batch = dict(self._journal.read(self._shelf, self._mapping.get("BatchSize", 100)))
            if not batch:
                self._unread.wait()
                continue
            self._deliver(list(batch.values()))
            with self._journal.lock:
                if self._stopping.is_set():
                    return  # The function may have been cut short: the next start delivers the batch again.
                for key in batch:
                    self._journal.remove(self._shelf, key)
                self._journal.commit()

    def _deliver(self, records: list[_Record]) -> None:
        retries = self._mapping.get("MaximumRetryAttempts", -1)
        pause = _FIRST_PAUSE
        while (records := self._unfinished(records)) and not self._stopping.is_set():
            if len(records) > 1 and self._mapping.get("BisectBatchOnFunctionError"):
                self._deliver(records[: len(records) // 2])
                self._deliver(records[len(records) // 2 :])
                return
            if retries == 0:
                source = self._mapping["EventSourceArn"]
                lambda_svc._send_ddb_stream_failure_record(
                    self._mapping, self._function, records, source, {}, "RetryAttemptsExhausted"
                )
                return
            retries -= 1
            self._stopping.wait(pause)
            pause = min(pause * 2, _LONGEST_PAUSE)

    def _unfinished(self, records: list[_Record]) -> list[_Record]:
        """Invoke the function. Lambda starts again from the first record that it reports as failed."""
        result = lambda_svc._execute_function(self._function, {"Records": records})
        if result.get("error") or result.get("throttle"):
            return records
        answer = result.get("body")
        reports = "ReportBatchItemFailures" in self._mapping.get("FunctionResponseTypes", ())
        if not (reports and isinstance(answer, dict) and answer.get("batchItemFailures")):
            return []
        failed = {failure.get("itemIdentifier") for failure in answer["batchItemFailures"]}
        places = (at for at, record in enumerate(records) if record["dynamodb"]["SequenceNumber"] in failed)
        return records[next(places, 0) :]
