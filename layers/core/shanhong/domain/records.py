"""What county platforms report (tables 25-34 of the flash-flood standard).

In every record `reporter` is the county whose platform sent it, `reported_at` the root `time` of its
message, and `number` an id that is local to that platform and may be used again.
"""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import TypeVar

from shanhong.domain.warnings import Level

RAIN = "降雨"
WATER_LEVEL = "水位"
FLOW = "流量"


class Stage(StrEnum):
    """Table 20, in the order that a warning passes through."""

    NEW = "新产生"
    INTERNAL = "已内部告警"
    EXTERNAL = "已外部告警"
    CLOSED = "关闭预警"


# The standard gives its grades no colours: these are this hub's convention.
_LEVELS = {
    "准备转移": Level.ORANGE,
    "立即转移": Level.RED,
    "警戒雨量": Level.ORANGE,
    "危险雨量": Level.RED,
    "警戒水位": Level.ORANGE,
    "危险水位": Level.RED,
}


def level_of(grade: str) -> Level:
    return _LEVELS.get(grade, Level.UNKNOWN)


@dataclass(frozen=True, slots=True, kw_only=True)
class Reported:
    reporter: str
    reported_at: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class WarningReport(Reported):
    number: int
    region: str
    hazard: str
    grade: str
    stage: Stage
    starts_at: datetime
    ends_at: datetime | None = None
    name: str = ""
    description: str = ""
    remark: str = ""
    stations: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class StationAlarm(Reported):
    number: int
    station: str
    hazard: str
    grade: str
    starts_at: datetime
    ends_at: datetime | None = None
    name: str = ""
    description: str = ""
    remark: str = ""


@dataclass(frozen=True, slots=True)
class Reading:
    """A value for the `minutes` that end at `at`; 0 minutes for a level or a flow."""

    region: str
    station: str
    item: str
    unit: str
    minutes: int
    at: datetime
    value: float
    reported_at: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class TextSent(Reported):
    number: int
    audience: str = ""
    warning_number: int | None = None
    sender: str = ""
    medium: str = ""
    sent_at: datetime | None = None
    content: str = ""


@dataclass(frozen=True, slots=True)
class Measure:
    department: str
    measure: str = ""
    remark: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Response(Reported):
    number: int
    region: str
    grade: str
    starts_at: datetime
    ends_at: datetime | None = None
    commander: str = ""
    warning_numbers: tuple[int, ...] = ()
    measures: tuple[Measure, ...] = ()
    remark: str = ""


EFFORT_FIGURES = ("work_groups", "work_group_members", "rescuers")
RESPONSE_FIGURES = ("to_evacuate", "evacuated", "trapped", "rescued")
DAMAGE_FIGURES = ("dead", "missing", "houses_collapsed")


@dataclass(frozen=True, slots=True, kw_only=True)
class Count(Reported):
    """Figures for one division and period. A figure that is unknown is absent from `figures`."""

    region: str
    starts_at: datetime
    ends_at: datetime
    counted_at: datetime | None = None
    figures: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Feedback(Count):
    number: int
    others: str = ""
    response_numbers: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Damage(Count):
    description: str = ""
    remark: str = ""
    warning_numbers: tuple[int, ...] = ()


C = TypeVar("C", bound=Count)


@dataclass(slots=True)
class CountyReport:
    """The good records of one of messages 1-8."""

    reporter: str
    reported_at: datetime
    warnings: list[WarningReport] = field(default_factory=list)
    alarms: list[StationAlarm] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    texts: list[TextSent] = field(default_factory=list)
    responses: list[Response] = field(default_factory=list)
    feedback: list[Feedback] = field(default_factory=list)
    damage: list[Damage] = field(default_factory=list)

    def __len__(self) -> int:
        parts = (
            self.warnings,
            self.alarms,
            self.readings,
            self.texts,
            self.responses,
            self.feedback,
            self.damage,
        )
        return sum(len(part) for part in parts)
