"""Forwarding county reports to upper hubs, byte for byte.

The stream makes a report's forwards and tries each at once. The schedule retries them, and reads the log
behind the stream, so that a record the stream dropped is forwarded all the same.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

from shanhong import clock
from shanhong.domain.cascade import Forward, ForwardState, UpperHub
from shanhong.domain.errors import NotFoundError
from shanhong.domain.messages import Message
from shanhong.store import cascade as store
from shanhong.store import messages
from shanhong.store.collection import Key, retrying
from shanhong.store.remote_hub import Answer, RemoteHub, Verdict

_TIMEOUT = 12
_STREAM_SECONDS = 30
_SCHEDULE_SECONDS = 45
_REQUEST_SECONDS = 8
# By then a report is in the log's index, even one whose ingest took the gateway's whole 29 s.
_SETTLED = timedelta(minutes=2)
_STRIDE = timedelta(hours=1)
_STATES = {Verdict.TAKEN: ForwardState.DELIVERED, Verdict.REFUSED: ForwardState.REFUSED}


def forward(stream_keys: Sequence[tuple[str, str]], now: datetime) -> None:
    """A hub with nobody above it pays one small read for each batch."""
    if not (hubs := store.hubs()):
        return
    logged = [message for key in stream_keys if (message := messages.from_stream(*key))]

    def serve(hub: UpperHub) -> None:
        made = _enqueue(hub, logged, now)
        # While a hub is down only the schedule knocks, so its timeouts never hold up the stream.
        if hub.down_since is None:
            _send(hub, made, _STREAM_SECONDS)

    _each(hubs, serve)


def catch_up(now: datetime) -> None:
    def serve(hub: UpperHub) -> None:
        _read_behind_stream(hub, now)
        sent = _send(hub, store.forwards(hub.id).due(now), _SCHEDULE_SECONDS)
        if hub.down_since and not sent:
            _note_health(hub, _remote(hub).check())

    _each(store.hubs(), serve)


def retry(hub: UpperHub, now: datetime) -> int:
    """Send what is waiting, with no pause, for as long as a request may take. Returns how many it tried."""
    return _send(hub, store.forwards(hub.id).due(now + timedelta(days=1)), _REQUEST_SECONDS)


def resend(hub: UpperHub, sha256: str) -> Forward:
    """Whatever its state: the cause of a refusal may have been mended, or the upper hub may have lost it."""
    if (known := store.forwards(hub.id).get(Key(sha256))) is None:
        raise NotFoundError("没有这条转报记录", "no such forward")
    return _attempt(hub, replace(known, state=ForwardState.WAITING, attempts=0))[0]


def longest_outage(now: datetime) -> timedelta:
    return max((now - hub.down_since for hub in store.hubs() if hub.down_since), default=timedelta())


def _each(hubs: list[UpperHub], serve: Callable[[UpperHub], None]) -> None:
    with ThreadPoolExecutor(max(len(hubs), 1)) as pool:
        list(pool.map(serve, hubs))


def _enqueue(hub: UpperHub, logged: Iterable[Message], now: datetime) -> list[Forward]:
    outbox = store.forwards(hub.id)
    wanted = [Forward.of(message, now) for message in logged if hub.wants(message)]
    return [forward for forward in wanted if outbox.create(forward)]


def _read_behind_stream(hub: UpperHub, now: datetime) -> None:
    checked, deadline = hub.checked_until, time.monotonic() + _REQUEST_SECONDS
    while checked < now - _SETTLED and time.monotonic() < deadline:
        until = min(checked + _STRIDE, now - _SETTLED)
        logged = filter(hub.wants, messages.within(hub.region, checked, until))
        while batch := list(islice(logged, 100)):
            known = store.forwards(hub.id).get_many(Key(message.sha256) for message in batch)
            _enqueue(hub, [message for message in batch if Key(message.sha256) not in known], until)
        checked = until
    if checked != hub.checked_until:
        _amend(hub, lambda known: replace(known, checked_until=max(known.checked_until, checked)))


def _send(hub: UpperHub, forwards: Iterable[Forward], seconds: float) -> int:
    deadline, tried = time.monotonic() + seconds, 0
    for each in forwards:
        _, answer = _attempt(hub, each)
        hub, tried = _note_health(hub, answer), tried + 1
        if answer.verdict is Verdict.UNAVAILABLE or time.monotonic() > deadline:
            break
    return tried


def _attempt(hub: UpperHub, forward: Forward) -> tuple[Forward, Answer]:
    try:
        answer = _remote(hub).submit(messages.raw(forward.message_id))
    except LookupError:  # Only after a restore without the archive; it must not block the rest for ever.
        answer = Answer(Verdict.REFUSED, "原始报文不在存档中 / the report's bytes are not in the archive")
    state = _STATES.get(answer.verdict, ForwardState.WAITING)
    tried = forward.tried(state, answer.detail, clock.now(), str(answer.receipt.get("id") or "")[:100])
    if answer.verdict is Verdict.UNAVAILABLE:
        # The hub is at fault, not the report, which must not serve a pause once the hub is back.
        tried = replace(tried, next_at=min(forward.next_at, tried.next_at))
    store.forwards(hub.id).put(tried)
    return tried, answer


def _remote(hub: UpperHub) -> RemoteHub:
    return RemoteHub(hub.url, hub.token, timeout=_TIMEOUT)


def _note_health(hub: UpperHub, answer: Answer) -> UpperHub:
    down = answer.verdict is Verdict.UNAVAILABLE
    trouble, since = (answer.detail, hub.down_since or clock.now()) if down else ("", None)
    if trouble != hub.trouble:
        _amend(hub, lambda known: replace(known, trouble=trouble, down_since=since))
    return replace(hub, trouble=trouble, down_since=since)


def _amend(hub: UpperHub, change: Callable[[UpperHub], UpperHub]) -> None:
    def attempt() -> None:
        if stored := store.UPPER_HUBS.read(store.key(hub.id)):  # It may have been removed meanwhile.
            store.UPPER_HUBS.replace(change(stored.value), stored.rev)

    retrying(attempt)
