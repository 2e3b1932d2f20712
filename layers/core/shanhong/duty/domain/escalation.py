"""A red warning that nobody acknowledges goes to the officers on the roster, then to the leader."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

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


def stage_due(escalation: Escalation, office: Office, now: datetime) -> Stage | None:
    if not escalation.calls:
        return (
            "officers" if now >= escalation.noticed_at + timedelta(minutes=office.officer_minutes) else None
        )
    last = escalation.calls[-1]
    if last.stage == "officers" and now >= last.at + timedelta(minutes=office.leader_minutes):
        return "leader"
    return None


def whom(stage: Stage, shift: Shift | None) -> tuple[str, ...]:
    """With no leader on the shift the officers are called a second time: silence is the worst answer."""
    if shift is None:
        return ()
    return (shift.leader_on_duty,) if stage == "leader" and shift.leader_on_duty else shift.officers
