"""A red warning that nobody acknowledges goes to the officers on the roster, then to the leader."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from shanhong.duty.domain.offices import Office
from shanhong.duty.domain.roster import Shift

Stage = Literal["officers", "leader"]


@dataclass(frozen=True)
class Call:
    stage: Stage
    at: datetime
    names: tuple[str, ...]
    text_id: str


@dataclass(frozen=True)
class Escalation:
    """The clock runs from when this hub first saw the level, not from the sender's own time."""

    office: str
    episode: str
    """The warning, its level and when it rose to that: rising again starts a new escalation."""
    noticed_at: datetime
    calls: tuple[Call, ...] = ()


class Step(NamedTuple):
    stage: Stage
    at: datetime


def next_stage(escalation: Escalation, office: Office) -> Step | None:
    """Who is called next, and from when. After the leader there is nobody."""
    if not escalation.calls:
        return Step("officers", escalation.noticed_at + timedelta(minutes=office.officer_minutes))
    last = escalation.calls[-1]
    if last.stage == "officers":
        return Step("leader", last.at + timedelta(minutes=office.leader_minutes))
    return None


def whom(stage: Stage, shift: Shift | None) -> tuple[str, ...]:
    """With no leader on the shift the officers are called a second time: silence is the worst answer."""
    if shift is None:
        return ()
    return (shift.leader_on_duty,) if stage == "leader" and shift.leader_on_duty else shift.officers
