"""Passing county reports on to the hubs above this one."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain import regions
from shanhong.domain.messages import Message, Outcome

_FIRST_PAUSE = timedelta(seconds=30)
_LONGEST_PAUSE = timedelta(minutes=5)


class ForwardState(StrEnum):
    WAITING = "waiting"
    DELIVERED = "delivered"
    REFUSED = "refused"


@dataclass(frozen=True, kw_only=True)
class UpperHub:
    """Every report up to `checked_until` is known to have its `Forward`. `trouble` is why it is down."""

    id: str
    name: str
    url: str
    token: str = field(repr=False)
    region: str
    since: datetime
    checked_until: datetime
    created_by: str
    trouble: str = ""
    down_since: datetime | None = None

    def wants(self, message: Message) -> bool:
        return (
            message.receipt.format.startswith("county-")
            and message.receipt.status is not Outcome.REJECTED
            and message.received_at >= self.since
            and regions.contains(self.region, message.region)
            and not regions.contains(regions.CANARY, message.region)
        )


@dataclass(frozen=True, kw_only=True)
class Forward:
    """One report's way to one hub.

    It is known by the hash of its bytes, whoever sent them. A report that comes back round a loop of
    hubs therefore finds its own forward already made, and stops.
    """

    sha256: str
    message_id: str
    region: str
    received_at: datetime
    next_at: datetime
    state: ForwardState = ForwardState.WAITING
    attempts: int = 0
    tried_at: datetime | None = None
    detail: str = ""
    remote_id: str = ""

    @classmethod
    def of(cls, message: Message, now: datetime) -> "Forward":
        # Not due at once: the schedule leaves the first attempt to whoever made it.
        return cls(
            sha256=message.sha256,
            message_id=message.id,
            region=message.region,
            received_at=message.received_at,
            next_at=now + _FIRST_PAUSE,
        )

    def tried(self, state: ForwardState, detail: str, now: datetime, remote_id: str = "") -> "Forward":
        pause = min(_FIRST_PAUSE * 2 ** min(self.attempts, 10), _LONGEST_PAUSE)
        return replace(
            self,
            state=state,
            attempts=self.attempts + 1,
            tried_at=now,
            next_at=now + pause,
            detail=detail,
            remote_id=remote_id,
        )
