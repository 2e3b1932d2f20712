"""One model for county warnings, weather signals, emergency alerts and hydrological warnings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from itertools import pairwise
from typing import Any, Literal

from shanhong.domain import regions as divisions


class Level(StrEnum):
    """From least to most severe. Compare by `rank`: the values themselves sort as text."""

    UNKNOWN = "unknown"
    WHITE = "white"
    BLUE = "blue"
    YELLOW = "yellow"
    ORANGE = "orange"
    RED = "red"
    BLACK = "black"

    @property
    def rank(self) -> int:
        return _RANKS[self]

    @property
    def chinese(self) -> str:
        return ("未定级", "白色", "蓝色", "黄色", "橙色", "红色", "黑色")[self.rank]


_RANKS = {level: rank for rank, level in enumerate(Level)}


class Kind(StrEnum):
    FLASH_FLOOD = "flash_flood"
    WEATHER = "weather"
    EMERGENCY = "emergency"
    HYDROLOGY = "hydrology"


class State(StrEnum):
    ACTIVE = "active"
    CLOSED = "closed"
    SUPERSEDED = "superseded"
    EXPIRED = "expired"


class Status(StrEnum):
    """CAP's statuses. Only an actual warning is counted in summaries or sent to partners."""

    ACTUAL = "actual"
    EXERCISE = "exercise"
    SYSTEM = "system"
    TEST = "test"
    DRAFT = "draft"


@dataclass(frozen=True, slots=True)
class Shape:
    """Points are (longitude, latitude). A circle is one point and a radius."""

    kind: Literal["point", "line", "polygon", "circle"]
    points: tuple[tuple[float, float], ...]
    radius_m: float | None = None
    approximate: bool = False


@dataclass(frozen=True, slots=True)
class Step:
    """What the issuer said of a warning at one time. `stage` and `grade` are in the issuer's words."""

    at: datetime
    level: Level
    headline: str
    description: str = ""
    stage: str = ""
    grade: str = ""
    public: bool = False
    closed: bool = False
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class HazardWarning:
    """A warning as it stands after every message about it.

    `details` holds a format's own fields as plain JSON values. It is shown to key holders only,
    as is `history`; every other field of a public warning may appear in a feed.
    """

    id: str
    kind: Kind
    level: Level
    public: bool
    regions: tuple[str, ...]
    headline: str
    starts_at: datetime
    updated_at: datetime
    expires_at: datetime
    expiry_assumed: bool = False
    status: Status = Status.ACTUAL
    version: int = 1
    hazard: str = ""
    grade: str = ""
    description: str = ""
    instruction: str = ""
    issuer: str = ""
    area: str = ""
    web: str = ""
    shapes: tuple[Shape, ...] = ()
    stations: tuple[str, ...] = ()
    public_since: datetime | None = None
    raised_at: datetime | None = None
    closed_at: datetime | None = None
    superseded_at: datetime | None = None
    superseded_by: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    history: tuple[Step, ...] = ()

    def state(self, now: datetime) -> State:
        if self.closed_at is not None:
            return State.CLOSED
        if self.superseded_at is not None:
            return State.SUPERSEDED
        return State.EXPIRED if now >= self.expires_at else State.ACTIVE

    @property
    def ends_at(self) -> datetime:
        """When it ended, or when it will unless more is heard."""
        return self.closed_at or self.superseded_at or self.expires_at

    @property
    def extent(self) -> str:
        """The smallest division that holds the whole warning."""
        return divisions.common_ancestor(self.regions)

    @property
    def home(self) -> str:
        """The one county, city, province or nation that lists and counts this warning."""
        return divisions.county_of(self.extent)

    def concerns(self, region: str) -> bool:
        """Inside the region, or covering it. A warning with no division concerns only the nation."""
        return region == divisions.NATION or any(divisions.overlaps(region, own) for own in self.regions)


@dataclass(frozen=True, slots=True)
class WarningFilter:
    region: str = divisions.NATION
    kinds: frozenset[Kind] = frozenset()
    min_level: Level = Level.UNKNOWN
    public_only: bool = False
    where: Callable[[HazardWarning], bool] | None = None

    def matches(self, warning: HazardWarning) -> bool:
        return (
            (not self.public_only or (warning.public and warning.status is Status.ACTUAL))
            and (not self.kinds or warning.kind in self.kinds)
            and warning.level.rank >= self.min_level.rank
            and warning.concerns(self.region)
            and (self.where is None or self.where(warning))
        )


def last_raised(history: Sequence[Step]) -> datetime | None:
    rises = [after.at for before, after in pairwise(history) if after.level.rank > before.level.rank]
    return rises[-1] if rises else None


def urgency(warning: HazardWarning) -> tuple[int, float, str]:
    """Sort key: the most severe first, and among those the newest."""
    return -warning.level.rank, -warning.starts_at.timestamp(), warning.id
