"""What calls for an officer's attention, and when it has had it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import pairwise

from shanhong.domain import regions
from shanhong.domain.warnings import HazardWarning, Kind, Level


class Source(StrEnum):
    WARNING = "warning"
    STATION = "station"
    NOTICE = "notice"


@dataclass(frozen=True, slots=True, kw_only=True)
class Call:
    """A warning, a station alarm or a threshold notice, as the alarm bar sees it."""

    source: Source
    id: str
    level: Level
    headline: str
    region: str
    starts_at: datetime
    raised_at: datetime | None = None
    station: str = ""

    @classmethod
    def of(cls, warning: HazardWarning) -> "Call":
        return cls(
            source=Source.WARNING,
            id=warning.id,
            level=warning.level,
            headline=warning.headline,
            region=warning.extent,
            starts_at=warning.starts_at,
            raised_at=warning.raised_at,
        )

    @property
    def since(self) -> datetime:
        return self.raised_at or self.starts_at


@dataclass(frozen=True, slots=True, kw_only=True)
class Acknowledgement:
    """`region` is the office of the user; `level` and `raised_at` are the call's as the user saw it."""

    username: str
    name: str
    region: str
    at: datetime
    level: Level
    raised_at: datetime | None = None

    def answers(self, call: Call) -> bool:
        """Not once the level is higher, nor once it has fallen and risen again."""
        rose_since = call.raised_at is not None and (
            self.raised_at is None or call.raised_at > self.raised_at
        )
        return self.level.rank >= call.level.rank and not rose_since


@dataclass(frozen=True, slots=True)
class Acknowledgements:
    """Every office's, for one call. Each answers for itself: a county does not silence its province."""

    source: Source
    id: str
    entries: tuple[Acknowledgement, ...] = ()

    def standing(self, call: Call) -> tuple[Acknowledgement, ...]:
        return tuple(entry for entry in self.entries if entry.answers(call))

    def by_office(self, call: Call, office: str) -> Acknowledgement | None:
        return next((entry for entry in self.standing(call) if entry.region == office), None)


@dataclass(frozen=True, slots=True, kw_only=True)
class AlarmSettings:
    """What rings in one office. Each office has its own; none inherits another's silence."""

    region: str = regions.NATION
    min_level: Level = Level.BLUE
    kinds: frozenset[Kind] = frozenset(Kind)
    station_alarms: bool = False
    notices: bool = True
    repeat_seconds: int = 10

    def rings_for(self, level: Level) -> bool:
        """A grade that the hub cannot rank may be the county's worst, so it always rings."""
        return level is Level.UNKNOWN or level.rank >= self.min_level.rank


def last_rise(levels: Iterable[tuple[datetime, Level]]) -> datetime | None:
    """When the level last went up, given each change in order."""
    rises = (at for (_, before), (at, after) in pairwise(levels) if after.rank > before.rank)
    return max(rises, default=None)
