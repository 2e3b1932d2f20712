"""The work of each minute: escalation first, then reminders, then texts that have come due."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial

from shanhong.domain import regions
from shanhong.duty.services import offices, reminders, texts, watch
from shanhong.duty.store.collections import TEXTS
from shanhong.duty.store.reports import DRAFTS

_Job = Callable[[], object]

_AT_ONCE = 8
_SECONDS_A_TEXT = 30


def run(now: datetime, region: str = regions.NATION) -> dict[str, int]:
    """Counts the jobs of each kind. One that fails holds back no other, and is raised at the end."""
    kinds: dict[str, Iterable[_Job]] = {
        "offices": _escalations(region, now),
        "reminders": (
            partial(reminders.remind_overdue, report, now)
            for report in DRAFTS.due(now)
            if regions.contains(region, report.office)
        ),
        "texts": (
            partial(texts.deliver, text, now, _SECONDS_A_TEXT)
            for text in TEXTS.due(now)
            if regions.contains(region, text.office)
        ),
    }
    counts, failures = {}, []
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for kind, jobs in kinds.items():
            try:
                errors = [started.exception() for started in [pool.submit(job) for job in jobs]]
            except Exception as error:
                errors = [error]
            counts[kind] = len(errors)
            failures += [error for error in errors if error]
    if failures:
        raise BaseExceptionGroup("duty jobs failed; the next minute tries them again", failures)
    return counts


def _escalations(region: str, now: datetime) -> Iterator[_Job]:
    if not (enrolled := offices.within(region)):
        return
    by_province: dict[str, list[watch.Watched]] = defaultdict(list)
    reds = watch.red_warnings(region, now)
    for each in reds:
        for province in {regions.province_of(code) for code in each.warning.regions}:
            by_province[province].append(each)
    # Should a run be cut short, it is not the same offices that wait every minute.
    random.shuffle(enrolled)
    for office in enrolled:
        near = by_province[regions.province_of(office.region)] + by_province[regions.NATION]
        if mine := reds if office.region == regions.NATION else near:
            yield partial(watch.escalate, office, mine, now)
