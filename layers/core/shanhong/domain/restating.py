"""Records that a county reports more than once: their identity, and which report wins."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from typing import Generic, TypeVar

from shanhong.domain import regions
from shanhong.domain.records import Count, Response, Stage, StationAlarm, TextSent, WarningReport, level_of
from shanhong.domain.times import in_beijing

Restatable = WarningReport | StationAlarm | TextSent | Response
R = TypeVar("R", bound=Restatable)

# A record is one DynamoDB item. Past this much text its oldest reports stay in the archive only.
_HISTORY_BYTES = 150_000


@dataclass(frozen=True, slots=True)
class Case(Generic[R]):
    """Every report of one record, the winner last."""

    reports: tuple[R, ...]

    @property
    def latest(self) -> R:
        return self.reports[-1]

    @property
    def id(self) -> str:
        return record_id(self.latest)


def stamp(moment: datetime) -> str:
    return f"{in_beijing(moment):%Y%m%d%H%M%S}"


def record_id(record: Restatable | Count) -> str:
    """Counties reuse their numbers, so an id also says who reported, where and since when."""
    county = record.reporter[:6]
    match record:
        case WarningReport() | Response():
            return f"{record.region}-{stamp(record.starts_at)}-{county}-{record.number}"
        case StationAlarm():
            return f"{county}-{stamp(record.starts_at)}-{record.station}-{record.number}"
        case TextSent():
            return f"{county}-{stamp(record.sent_at or record.reported_at)}-{record.number}"
    # A count is never changed, only outranked by a later one; its id sorts by county and end of period.
    said = (record.reporter, record.region, record.starts_at.timestamp(), record.reported_at.timestamp())
    digest = hashlib.blake2b(repr((said, _content(record))).encode(), digest_size=8).hexdigest()
    return f"{regions.county_of(record.region)[:6]}-{stamp(record.ends_at)}-{digest}"


def _content(record: Restatable | Count) -> str:
    """The record as text that is the same whether it was just read or loaded from the store."""
    found = (getattr(record, name) for name in record.__dataclass_fields__)
    return repr([value.timestamp() if isinstance(value, datetime) else value for value in found])


def _precedence(report: Restatable) -> tuple[datetime, bool, int, int, str]:
    """The later report wins; on a tie closed beats open, then the higher grade, then the further stage."""
    if isinstance(report, TextSent):
        return report.reported_at, False, 0, 0, _content(report)
    closed, stage = report.ends_at is not None, 0
    if isinstance(report, Response):
        return report.reported_at, closed, report.grade == "已经转移", 0, _content(report)
    if isinstance(report, WarningReport):
        closed, stage = report.stage is Stage.CLOSED, list(Stage).index(report.stage)
    return report.reported_at, closed, level_of(report.grade).rank, stage, _content(report)


def merged(*groups: Iterable[R]) -> tuple[R, ...]:
    """The reports of one record in order of precedence, each once, however they arrived."""
    ranked = sorted((_precedence(report), report) for report in {r for group in groups for r in group})
    if sum(len(precedence[-1].encode()) for precedence, _ in ranked) > _HISTORY_BYTES:
        # Repeats go first, so that a platform that re-sends every few minutes loses no step.
        news = {*changes(report for _, report in ranked), ranked[-1][1]}
        ranked = [(precedence, report) for precedence, report in ranked if report in news]
    kept: list[R] = []
    room = _HISTORY_BYTES
    for precedence, report in reversed(ranked):
        room -= len(precedence[-1].encode())
        if room < 0 and kept:
            break
        kept.append(report)
    went_public = [r for _, r in ranked if isinstance(r, WarningReport) and r.stage is Stage.EXTERNAL][:1]
    return (*(report for report in went_public if report not in kept), *reversed(kept))


def changes(reports: Iterable[R]) -> list[R]:
    """The reports that said something new: a repeat with only a later time is no step."""
    runs = groupby(reports, key=lambda report: replace(report, reported_at=datetime.min))  # noqa: DTZ901
    return [next(run) for _, run in runs]
