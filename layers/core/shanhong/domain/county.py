"""From a county's reports to a warning. The result depends on the set of reports, not on their order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from shanhong.domain import regions
from shanhong.domain.records import Stage, WarningReport, level_of
from shanhong.domain.restating import changes, record_id
from shanhong.domain.warnings import HazardWarning, Kind, Status, Step

_MOST_KEPT = 5000  # a division's register is one DynamoDB item


class Entry(NamedTuple):
    starts_at: datetime
    id: str
    hazard: str


@dataclass(frozen=True, slots=True)
class Register:
    """The warnings that one county has issued for one division, to tell which replaced which."""

    reporter: str
    region: str
    entries: tuple[Entry, ...] = ()

    def entered(self, winners: Iterable[WarningReport]) -> "Register":
        entries = {entry.id: entry for entry in self.entries}
        for report in winners:
            entries[record_id(report)] = Entry(report.starts_at, record_id(report), report.hazard)
        return replace(self, entries=tuple(sorted(entries.values())[-_MOST_KEPT:]))

    def successors(self) -> dict[str, Entry]:
        """For each warning that has one, the first later start of the same type."""
        found: dict[str, Entry] = {}
        following: dict[str, Entry] = {}
        for entry in reversed(self.entries):
            later = following.get(entry.hazard)
            if later and later.starts_at == entry.starts_at:
                later = found.get(later.id)
            if later:
                found[entry.id] = later
            following[entry.hazard] = entry
        return found

    def moved_since(self, before: "Register") -> set[str]:
        """The warnings whose successor is another now."""
        return {warning_id for warning_id, _ in self.successors().items() ^ before.successors().items()}


def standing(reports: Sequence[WarningReport]) -> WarningReport:
    """The winning report, with what it left empty of type, grade and stations taken from those before."""
    latest = reports[-1]
    return replace(
        latest,
        hazard=next((report.hazard for report in reversed(reports) if report.hazard), ""),
        grade=next((report.grade for report in reversed(reports) if report.grade), ""),
        stations=next((report.stations for report in reversed(reports) if report.stations), ()),
    )


def fold(
    reports: Sequence[WarningReport],
    *,
    successor: Entry | None,
    mentioned_at: Iterable[datetime],
    lifetime: timedelta,
) -> HazardWarning:
    """`reports` are one warning's, in order of precedence (see `restating.merged`)."""
    latest = standing(reports)
    closed = latest.stage is Stage.CLOSED
    expires_at = latest.ends_at or _assumed_end(latest.reported_at, () if closed else mentioned_at, lifetime)
    replaced = successor if successor and not closed and successor.starts_at < expires_at else None
    public_since = next((report.reported_at for report in reports if report.stage is Stage.EXTERNAL), None)
    history = _history(changes(reports))
    return HazardWarning(
        id=record_id(latest),
        kind=Kind.FLASH_FLOOD,
        status=Status.TEST if regions.contains(regions.CANARY, latest.region) else Status.ACTUAL,
        hazard=latest.hazard,
        level=level_of(latest.grade),
        grade=latest.grade,
        public=public_since is not None,
        public_since=public_since,
        regions=(latest.region,),
        headline=_headline(latest),
        description=latest.description,
        stations=latest.stations,
        starts_at=latest.starts_at,
        updated_at=history[-1].at,
        expires_at=expires_at,
        expiry_assumed=latest.ends_at is None,
        closed_at=min(latest.ends_at or latest.reported_at, latest.reported_at) if closed else None,
        superseded_at=replaced.starts_at if replaced else None,
        superseded_by=replaced.id if replaced else None,
        version=len(history),
        details={
            "reporter": latest.reporter,
            "number": latest.number,
            "stage": latest.stage.value,
            "remark": latest.remark,
        },
        history=history,
    )


def _assumed_end(reported_at: datetime, mentioned_at: Iterable[datetime], lifetime: timedelta) -> datetime:
    """A mention keeps a warning alive, but a damage report days later does not bring it back."""
    end = reported_at + lifetime
    for moment in sorted(mentioned_at):
        if moment < end:
            end = max(end, moment + lifetime)
    return end


def _headline(report: WarningReport) -> str:
    return report.name or f"{report.hazard}{report.grade}预警"


def _history(reports: Iterable[WarningReport]) -> tuple[Step, ...]:
    steps, public = [], False
    for report in reports:
        public |= report.stage is Stage.EXTERNAL
        steps.append(
            Step(
                at=report.reported_at,
                level=level_of(report.grade),
                headline=_headline(report),
                description=report.description,
                stage=report.stage.value,
                grade=report.grade,
                public=public,
                closed=report.stage is Stage.CLOSED,
                details={"hazard": report.hazard, "stations": list(report.stations), "remark": report.remark},
            )
        )
    return tuple(steps)
