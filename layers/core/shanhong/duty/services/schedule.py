"""The work of each minute: escalations, reminders and texts that have come due.

Each kind has workers of its own, so that a storm of one starves no other. Within a kind, whatever has
waited longest goes first, so what one run has no time for heads the next.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial

from shanhong.domain import regions
from shanhong.duty.domain.texts import Text
from shanhong.duty.services import escalation, offices, reminders, texts
from shanhong.duty.store.collections import TEXTS
from shanhong.duty.store.reports import DRAFTS

# Of the function's 55. The rest is for jobs under way, each of which may wait for a silent gateway.
SECONDS = 40

_Job = Callable[[], object]

_CALLS_AT_ONCE, _OTHERS_AT_ONCE = 16, 4
_OFFICES_A_REVIEW = 50
# One long list of recipients gives way to the next text, and goes on in the next minute.
_SECONDS_A_TEXT = 20


def run(now: datetime, region: str = regions.NATION, seconds: float = SECONDS) -> dict[str, int]:
    """Counts the offices under escalation, and the jobs of each kind.

    A job that fails holds back no other. It is raised at the end, and so is running out of time.
    """
    minute = _Minute(now, region, time.monotonic() + seconds)
    with ThreadPoolExecutor() as lanes:
        started = [lanes.submit(lane) for lane in (minute.escalate, minute.remind, minute.send)]
    if failures := [*filter(None, (lane.exception() for lane in started)), *minute.failures]:
        raise BaseExceptionGroup("duty jobs failed or must wait; the next minute takes them up", failures)
    return minute.counts


class _Minute:
    def __init__(self, now: datetime, region: str, deadline: float) -> None:
        self._now, self._region, self._deadline = now, region, deadline
        self.counts = dict.fromkeys(("offices", "calls", "reminders", "texts"), 0)
        self.failures: list[BaseException] = []

    def escalate(self) -> None:
        if not (enrolled := offices.within(self._region)):
            return
        alarmed = escalation.unanswered(enrolled, self._region, self._now)
        self.counts["offices"] = len(alarmed)
        due: list[escalation.Due] = []

        def review(first: int) -> None:
            due.extend(escalation.review(alarmed[first : first + _OFFICES_A_REVIEW], self._now))

        reviews = [partial(review, first) for first in range(0, len(alarmed), _OFFICES_A_REVIEW)]
        self._work(reviews, _CALLS_AT_ONCE)
        calls = [partial(escalation.call, each, self._now) for each in sorted(due, key=lambda d: d.since)]
        self._in_time("calls", calls, _CALLS_AT_ONCE)

    def remind(self) -> None:
        due = (report for report in DRAFTS.due(self._now) if regions.contains(self._region, report.office))
        jobs = [
            partial(reminders.remind_overdue, report, self._now)
            for report in sorted(due, key=lambda report: report.remind_at or self._now)
        ]
        self._in_time("reminders", jobs, _OTHERS_AT_ONCE)

    def send(self) -> None:
        def deliver(text: Text) -> None:
            texts.deliver(text, self._now, min(_SECONDS_A_TEXT, self._deadline - time.monotonic()))

        due = (text for text in TEXTS.due(self._now) if regions.contains(self._region, text.office))
        jobs = [partial(deliver, text) for text in sorted(due, key=lambda text: text.due_at or self._now)]
        self._in_time("texts", jobs, _OTHERS_AT_ONCE)

    def _in_time(self, kind: str, jobs: Sequence[_Job], at_once: int) -> None:
        """A job that Lambda cut short would hold its text for two minutes, so none starts late."""
        left: list[_Job] = []

        def unless_late(job: _Job) -> None:
            if time.monotonic() < self._deadline:
                job()
            else:
                left.append(job)

        self._work([partial(unless_late, job) for job in jobs], at_once)
        self.counts[kind] = len(jobs)
        if left:
            self.failures.append(TimeoutError(f"{len(left)} of {len(jobs)} {kind} wait for the next minute"))

    def _work(self, jobs: Sequence[_Job], at_once: int) -> None:
        with ThreadPoolExecutor(at_once) as pool:
            started = [pool.submit(job) for job in jobs]
        self.failures.extend(error for job in started if (error := job.exception()))
