"""Empties one hub's spool. Each hub has its own courier, so a dead one holds up no other."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from infra.uploader.spool import Spool, original_name
from shanhong.store.remote_hub import Answer, RemoteHub, Verdict, problems

_FIRST_PAUSE = 1.0
_LONGEST_PAUSE = 30.0
_FAILURES_IN_A_ROUND = 3
_HEARTBEAT = 270.0  # With the longest pause, the five minutes that the hub expects.

_WORDS = {
    "accepted": "已接收 accepted",
    "duplicate": "对方已有 duplicate",
    "partial": "部分接收 partial",
}


class Courier:
    def __init__(self, hub: RemoteHub, spool: Spool, say: Callable[[str], None]) -> None:
        self.hub = hub
        self.spool = spool
        self.tally: Counter[str] = Counter()
        self._say = say
        self._failures: Counter[Path] = Counter()
        self._news = threading.Event()

    def hand(self, name: str, message: bytes) -> None:
        self.spool.add(name, message)
        self._news.set()

    def deliver(self, patience: float) -> None:
        """Send what is waiting, and keep trying for `patience` seconds if the hub is away."""
        deadline = time.monotonic() + patience
        pause = _FIRST_PAUSE
        while not self.round() and time.monotonic() + pause <= deadline:
            time.sleep(pause)
            pause = min(pause * 2, _LONGEST_PAUSE)

    def serve(self, stop: threading.Event) -> None:
        """Send until told to stop. A new message cuts any pause short."""
        pause, next_beat = _FIRST_PAUSE, time.monotonic()
        while not stop.is_set():
            self._news.clear()
            emptied = self.round()
            if time.monotonic() >= next_beat:
                self.hub.beat("shanhong send")
                next_beat = time.monotonic() + _HEARTBEAT
            self._news.wait(_LONGEST_PAUSE if emptied else pause)
            pause = _FIRST_PAUSE if emptied else min(pause * 2, _LONGEST_PAUSE)

    def round(self) -> bool:
        """One try at each waiting message. True if all of them were settled."""
        # A message the hub stumbles on goes to the back: it must not hold up an evacuation order.
        entries = sorted(self.spool.waiting(), key=lambda entry: self._failures[entry])
        failures = 0
        for position, entry in enumerate(entries, 1):
            verdict = self._send(entry, f"[{position}/{len(entries)}]")
            failures += verdict is Verdict.FAILED
            if verdict is Verdict.UNAVAILABLE or failures == _FAILURES_IN_A_ROUND:
                return False
        return failures == 0

    def _send(self, entry: Path, position: str) -> Verdict:
        try:
            message = entry.read_bytes()
        except FileNotFoundError:  # Another uploader on the same spool has just sent it.
            return Verdict.TAKEN
        answer = self.hub.submit(message)
        outcome = self._settle(entry, message, answer)
        self._say(f"{position} {original_name(entry)} -> {self.hub.base}: {outcome}")
        return answer.verdict

    def _settle(self, entry: Path, message: bytes, answer: Answer) -> str:
        if answer.verdict is Verdict.FAILED:
            self._failures[entry] += 1
        if answer.verdict in (Verdict.FAILED, Verdict.UNAVAILABLE):
            return f"未送达，留待重发 not delivered, kept: {answer.detail}"
        self._failures.pop(entry, None)
        if answer.verdict is Verdict.REFUSED:
            self.tally["rejected"] += 1
            reason = "\n    ".join(problems(answer.receipt) or [answer.detail])
            kept = self.spool.refuse(entry, message, reason)
            return f"被拒收 rejected\n    {reason}\n    原文存于 kept as {kept}"
        self.tally[answer.detail] += 1
        self.spool.done(entry)
        taken = f"{_WORDS[answer.detail]} ({answer.receipt.get('id')})"
        return "\n    ".join([taken, *problems(answer.receipt)])
