"""What partners are told of a change, and who is told."""

import hashlib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain.warnings import HazardWarning, Kind, Level, State


class EventType(StrEnum):
    ISSUED = "issued"
    UPDATED = "updated"
    CLOSED = "closed"
    EXPIRED = "expired"


_ENDINGS = {
    State.CLOSED: EventType.CLOSED,
    State.SUPERSEDED: EventType.CLOSED,
    State.EXPIRED: EventType.EXPIRED,
}


@dataclass(frozen=True, slots=True)
class Audience:
    """Everyone who has heard of a warning. It only grows, so they all hear its downgrade and its end."""

    level: Level
    regions: tuple[str, ...]
    kinds: tuple[Kind, ...]


@dataclass(frozen=True, slots=True)
class Heard:
    """The last that was announced of a warning. `shown_in` is every region that the feeds have had it in."""

    sequence: int
    state: State
    expires_at: datetime
    audience: Audience
    shown_in: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Event:
    type: EventType
    warning: HazardWarning
    heard: Heard
    at: datetime
    message_id: str = ""
    received_at: datetime | None = None

    @property
    def id(self) -> str:
        """The same however often the event is delivered."""
        return hashlib.sha256(f"{self.warning.id}|{self.heard.sequence}".encode()).hexdigest()[:32]


def event_for(
    before: HazardWarning | None,
    heard: Heard | None,
    warning: HazardWarning,
    now: datetime,
    lifetime: timedelta,
) -> Event | None:
    """The announcement that a warning's new version calls for, if any."""
    event_type = _type(before, heard, warning, now, lifetime)
    if event_type is None:
        return None
    known = heard.audience if heard else Audience(warning.level, (), ())
    audience = Audience(
        max(known.level, warning.level, key=lambda level: level.rank),
        tuple(sorted({*known.regions, *warning.regions})),
        tuple(sorted({*known.kinds, warning.kind})),
    )
    shown_in = tuple(
        sorted({*(heard.shown_in if heard else ()), *(warning.regions if warning.public else ())})
    )
    told = Heard(
        heard.sequence + 1 if heard else 1, warning.state(now), warning.expires_at, audience, shown_in
    )
    return Event(event_type, replace(warning, history=()), told, now)


def _type(
    before: HazardWarning | None,
    heard: Heard | None,
    warning: HazardWarning,
    now: datetime,
    lifetime: timedelta,
) -> EventType | None:
    state = warning.state(now)
    if before is None or heard is None:
        if state is State.ACTIVE:
            return EventType.ISSUED
        # A closing that overtook its warning is still news; a county's backlog of last year is not.
        fresh = state is State.CLOSED and now - warning.updated_at < lifetime
        return EventType.CLOSED if fresh else None
    if state is not State.ACTIVE:
        news = heard.state is State.ACTIVE or (state is State.CLOSED and heard.state is State.EXPIRED)
        return _ENDINGS[state] if news else None
    # An assumed end moves with each mention. Partners hear of it before the end they know comes near.
    extended = warning.expires_at - heard.expires_at >= lifetime / 2
    changed = heard.state is not State.ACTIVE or _substance(warning) != _substance(before)
    return EventType.UPDATED if changed or extended else None


def _substance(warning: HazardWarning) -> HazardWarning:
    """Without what a late report or a mere mention can change."""
    end = warning.starts_at if warning.expiry_assumed else warning.expires_at
    return replace(
        warning, history=(), version=0, updated_at=end, expires_at=end, public_since=None, raised_at=None
    )
