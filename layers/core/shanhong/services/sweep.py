"""Finish whatever a stream dropped, and announce expiries. Runs every minute."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from typing import TypeVar

from shanhong import settings
from shanhong.domain.announcements import Event
from shanhong.domain.messages import Message
from shanhong.domain.warnings import HazardWarning
from shanhong.services import aggregate
from shanhong.services.announce import announce
from shanhong.services.project import project
from shanhong.services.projection import stage
from shanhong.store import messages
from shanhong.store.collection import Key, retrying
from shanhong.store.tallies import RECOUNTS, TALLIES, Recount
from shanhong.store.warnings import EVENTS, LISTINGS, WARNINGS
from shanhong.store.workspace import Workspace

T = TypeVar("T")

_log = logging.getLogger(__name__)
_LONGEST_WAIT = timedelta(minutes=10)


@dataclass(slots=True)
class Swept:
    """What a sweep found overdue, by kind, and how long the oldest had waited."""

    found: dict[str, int] = field(default_factory=dict)
    announced: list[Event] = field(default_factory=list)
    failures: int = 0
    oldest_event: timedelta = timedelta(0)
    oldest_message: timedelta = timedelta(0)


def sweep(now: datetime, time_left: Callable[[], bool] = lambda: True) -> Swept:
    return _Sweep(now, time_left).run()


class _Sweep:
    def __init__(self, now: datetime, time_left: Callable[[], bool]) -> None:
        self.now = now
        self.time_left = time_left
        self.swept = Swept()

    def run(self) -> Swept:
        now = self.now
        self._each("events", _chunks(EVENTS.due(now), 10), self._announce)
        self._each(
            "expiries", _chunks(LISTINGS.due(now), 20), lambda found: retrying(partial(self._expire, found))
        )
        self._each("recounts", _chunks(RECOUNTS.due(now), 10), lambda found: aggregate.settle(found, now))
        self._each(
            "tallies", _chunks(TALLIES.due(now), 20), lambda found: self._recount(each.home for each in found)
        )
        # Last, because a stream that is behind leaves more of these than one run can take.
        self._each("messages", _chunks(messages.LOG.due(now), 1), lambda found: self._project(found[0]))
        return self.swept

    def _each(self, kind: str, chunks: Iterator[list[T]], handle: Callable[[list[T]], object]) -> None:
        """One failure stops nothing else, and what failed stays due."""
        self.swept.found[kind] = 0
        try:
            for chunk in chunks:
                if not self.time_left():
                    return
                self.swept.found[kind] += len(chunk)
                self._attempt(kind, chunk, handle)
        except Exception:
            self._failed(kind)

    def _attempt(self, kind: str, chunk: list[T], handle: Callable[[list[T]], object]) -> None:
        try:
            handle(chunk)
        except Exception:
            if len(chunk) == 1:
                self._failed(kind)
                return
            for one in chunk:
                self._attempt(kind, [one], handle)

    def _failed(self, kind: str) -> None:
        self.swept.failures += 1
        _log.exception("The sweep could not finish overdue %s", kind)

    def _announce(self, events: list[Event]) -> None:
        self.swept.oldest_event = max(self.swept.oldest_event, *(self.now - event.at for event in events))
        self.swept.announced += (announced := announce(events, self.now))
        accepted = {event.id for event in announced}
        if refused := [event.id for event in events if event.id not in accepted]:
            self.swept.failures += len(refused)
            _log.error("SNS did not accept the events %s", refused)

    def _project(self, message: Message) -> None:
        waited = self.now - message.received_at
        self.swept.oldest_message = max(self.swept.oldest_message, waited)
        # Before trying: a message that exhausts the function's time must not head the next sweep too.
        messages.postpone(message.id, self.now + min(waited / 4, _LONGEST_WAIT))
        try:
            project(message, self.now)
        except Exception as failure:
            raise RuntimeError(f"message {message.id} could not be applied") from failure

    def _expire(self, listed: list[HazardWarning]) -> None:
        workspace, lifetime = Workspace(), settings.current().warning_lifetime
        workspace.load(WARNINGS, (Key(warning.id) for warning in listed))
        for warning in listed:
            if stored := workspace.original(WARNINGS, Key(warning.id)):
                stage(workspace, stored, self.now, lifetime)
        workspace.transaction.put(RECOUNTS, Recount(tuple({warning.home for warning in listed}), self.now))
        workspace.transaction.commit()

    def _recount(self, homes: Iterable[str]) -> None:
        # Through a request, so that the roll-up is not forgotten if this fails half way.
        RECOUNTS.put(Recount(tuple(homes), self.now))


def _chunks(found: Iterator[T], size: int) -> Iterator[list[T]]:
    while chunk := list(islice(found, size)):
        yield chunk
