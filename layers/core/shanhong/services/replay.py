"""Rebuild what is derived from messages, out of the archive, without announcing any of it again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Protocol

from shanhong.domain import regions
from shanhong.domain.messages import Message, Outcome
from shanhong.domain.warnings import State
from shanhong.services import aggregate
from shanhong.services.judging import judge
from shanhong.services.project import project
from shanhong.store import messages, raw
from shanhong.store.collection import Key, Table, retrying
from shanhong.store.tallies import RECOUNTS
from shanhong.store.warnings import LISTINGS, WARNINGS, StoredWarning
from shanhong.store.workspace import Workspace

# The kinds of record that messages alone make. Imports, notices, the audit trail and the outbox are not.
DERIVED = frozenset(
    {"warning", "listing", "tally", "rollup", "alert", "readings"}
    | {"register", "thread", "alarm", "text", "response", "feedback", "damage"}
)

_RECENT = timedelta(days=7)
_SOURCES_AT_ONCE = 8
_NUMBERING_BEGAN = datetime(2025, 1, 1, tzinfo=UTC)


class Progress(Protocol):
    def stage(self, name: str, total: int | None = None) -> None: ...

    def advance(self) -> None: ...


@dataclass(slots=True)
class Replayed:
    applied: int = 0
    relogged: int = 0
    failures: dict[str, str] = field(default_factory=dict)
    """Why each message that could not be applied failed, by its id."""


def replay(
    now: datetime, progress: Progress, *, since: datetime | None = None, fresh: bool = False
) -> Replayed:
    """Apply the messages again. With `fresh`, what they made before is deleted first."""
    result = Replayed()
    wanted = [
        message
        for message in _log(now, progress, result)
        # One that is still due is the pipeline's: it has never been announced, and must be.
        if message.processed
        and message.receipt.status is not Outcome.REJECTED
        and message.region != regions.CANARY
        and (since is None or message.received_at >= since)
    ]
    if fresh:
        progress.stage("Deleting derived records")
        raw.delete_items(Table.RECORDS, _derived(progress))
    progress.stage("Applying messages", len(wanted))
    # Tonight's warnings come back before last year's.
    for recent in (True, False):
        _apply_all(
            [each for each in wanted if (now - each.received_at < _RECENT) is recent], now, progress, result
        )
    result.applied = len(wanted) - len(result.failures)
    mend_warnings(now, progress)
    aggregate.settle(raw.documents(RECOUNTS), now)
    return result


def mend_warnings(now: datetime, progress: Progress) -> None:
    """Make the warnings that may still change safe to go on with, after they were rebuilt or restored."""
    progress.stage("Checking recent warnings")
    homes = set()
    for stored in raw.documents(WARNINGS):
        if stored.heard and now - stored.warning.ends_at < _RECENT:
            retrying(partial(_mend, Key(stored.warning.id), now))
            homes.add(stored.warning.home)
            progress.advance()
    aggregate.recount(homes, now)


def _mend(key: Key, now: datetime) -> None:
    workspace = Workspace()
    if (stored := workspace.original(WARNINGS, key)) is None:
        return
    workspace.set(WARNINGS, _heard_by_all(stored, now))
    if stored.warning.state(now) is State.ACTIVE:
        workspace.transaction.put(LISTINGS, replace(stored.warning, history=()))
    workspace.transaction.commit()


def _heard_by_all(stored: StoredWarning, now: datetime) -> StoredWarning:
    """What was announced since the backup, or before the loss, is not on record, so assume the most.

    An event's id comes from its number, and partners drop an id they have seen. Numbering goes on from the
    count of minutes, far past any number in use: otherwise an all-clear could be taken for a repeat.
    """
    if (heard := stored.heard) is None:
        return stored
    sequence = max(heard.sequence, (now - _NUMBERING_BEGAN) // timedelta(minutes=1))
    levels = (heard.audience.level, *(step.level for step in stored.warning.history))
    audience = replace(heard.audience, level=max(levels, key=lambda level: level.rank))
    return replace(stored, heard=replace(heard, sequence=sequence, audience=audience))


def _log(now: datetime, progress: Progress, result: Replayed) -> Iterable[Message]:
    """The whole log, once the entries that only the archive still has are back in it."""
    logged = {message.id: message for message in raw.documents(messages.LOG)}
    progress.stage("Reading the archive")
    for archived in messages.archived():
        progress.advance()
        if archived.id in logged or messages.get(archived.id):
            continue
        findings = judge(archived.submission(messages.raw(archived.id))).receipt.findings
        entry = replace(archived, receipt=replace(archived.receipt, findings=findings))
        result.relogged += 1
        if now - entry.received_at < messages.GRACE:
            messages.append(entry)  # Not lost, but arriving right now.
        else:
            raw.log_as_applied(entry)
            logged[entry.id] = replace(entry, processed=True)
    return logged.values()


def _derived(progress: Progress) -> Iterator[raw.RawItem]:
    for item in raw.scan(Table.RECORDS):
        if item["kind"]["S"] in DERIVED:
            progress.advance()
            yield item


def _apply_all(wanted: list[Message], now: datetime, progress: Progress, result: Replayed) -> None:
    def apply(batch: list[Message]) -> None:
        for message in batch:
            try:
                project(message, now, announce=False)
            except Exception as failure:
                result.failures[message.id] = f"{type(failure).__name__}: {failure}"
            progress.advance()

    in_order = sorted(wanted, key=lambda message: message.received_at)
    # Newest first, so that a warning is closed before it is opened and never shows as live in between.
    by_source = defaultdict(list)
    for message in reversed(in_order):
        if message.route != "telemetry":
            by_source[message.sender.name].append(message)
    with ThreadPoolExecutor(_SOURCES_AT_ONCE) as pool:
        list(pool.map(apply, by_source.values()))
    # Readings may name stations that an earlier message registered.
    apply([message for message in in_order if message.route == "telemetry"])
