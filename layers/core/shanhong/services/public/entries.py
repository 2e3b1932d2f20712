"""Public warnings, in the form that the public may see."""

from dataclasses import dataclass, replace
from datetime import datetime

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.errors import NotFoundError
from shanhong.domain.warnings import HazardWarning, Level, State, WarningFilter
from shanhong.formats.feeds.entry import Entry, entry_of, public_text
from shanhong.services import listings

_PUBLIC = WarningFilter(public_only=True)
_MOST_REMEMBERED = 20_000

# Searching thousands of texts for phone numbers would otherwise be most of the cost of each poll.
_remembered: dict[str, tuple[HazardWarning, Entry]] = {}


@dataclass(frozen=True, slots=True)
class Change:
    at: datetime
    level: Level
    grade: str


@dataclass(frozen=True, slots=True)
class Notice:
    """One warning in any state. `changes` begin where it became public."""

    entry: Entry
    state: State
    ended_at: datetime | None
    changes: tuple[Change, ...]
    successor: Entry | None


def active(wanted: WarningFilter, now: datetime) -> list[Entry]:
    """Most severe first. Public warnings only, whatever the filter says."""
    if len(_remembered) > _MOST_REMEMBERED:
        _remembered.clear()
    return [_entry(warning) for warning in listings.active(replace(wanted, public_only=True), now)]


def unplaced(wanted: WarningFilter, now: datetime) -> list[Entry]:
    """Warnings from a county's own city whose county code the table lacks.

    When a county becomes a district its code changes, and its platform may go on using the old one.
    Its people must not then be told that there is no warning.
    """
    line = places.lineage(wanted.region)
    if len(line) < 2 or places.children(line[-1]):
        return []
    city = line[-2]
    return [
        entry
        for entry in active(replace(wanted, region=city), now)
        if any(
            regions.contains(city, code) and not places.name(regions.county_of(code))
            for code in entry.regions
        )
    ]


def _entry(warning: HazardWarning) -> Entry:
    known = _remembered.get(warning.id)
    same = known is not None and (known[0] is warning or known[0] == warning)
    entry = known[1] if known and same else entry_of(warning)
    _remembered[warning.id] = warning, entry
    return entry


def notice(warning_id: str, now: datetime) -> Notice:
    warning = _public(warning_id)
    # An internal warning gets the answer of one that does not exist.
    if warning is None:
        raise NotFoundError("没有这条预警", "no such public warning")
    state = warning.state(now)
    successor = _public(warning.superseded_by) if warning.superseded_by else None
    return Notice(
        entry=entry_of(warning),
        state=state,
        ended_at=None if state is State.ACTIVE else warning.ends_at,
        changes=_changes(warning),
        successor=entry_of(successor) if successor else None,
    )


def _public(warning_id: str) -> HazardWarning | None:
    warning = listings.get(warning_id)
    return warning if warning and _PUBLIC.matches(warning) else None


def _changes(warning: HazardWarning) -> tuple[Change, ...]:
    changes: list[Change] = []
    for step in warning.history:
        if step.public and not step.closed and (not changes or changes[-1].level is not step.level):
            changes.append(Change(step.at, step.level, public_text(step.grade)))
    return tuple(changes)
