"""Keeping a group robot inside its rate limit.

WeCom and DingTalk take 20 messages a minute from a robot, and DingTalk punishes the 21st with ten
minutes of silence. In a storm that would be ten minutes of warnings, so the limit is kept on our side.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

MESSAGES_A_MINUTE = 18  # Two are left for clocks that differ.
GIVE_UP_AFTER = timedelta(hours=1)

_MINUTE = timedelta(minutes=1)
_TURN = timedelta(seconds=30)
_EVENTS_REMEMBERED = 300


@dataclass(frozen=True)
class Pace:
    """`held_until` keeps other senders off, while one has its turn or while the robot must rest."""

    subscription_id: str
    calls: tuple[datetime, ...] = ()
    held_until: datetime | None = None
    told: tuple[str, ...] = ()
    trouble: str = ""

    def take_turn(self, now: datetime) -> "Pace | None":
        calls = tuple(at for at in self.calls if now - at < _MINUTE)
        if len(calls) >= MESSAGES_A_MINUTE or (self.held_until and now < self.held_until):
            return None
        return replace(self, calls=(*calls, now), held_until=now + _TURN)

    def unused(self) -> "Pace":
        return replace(self, calls=self.calls[:-1], held_until=None)

    def done(self, event_ids: list[str]) -> "Pace":
        told = (*self.told, *event_ids)[-_EVENTS_REMEMBERED:]
        return replace(self, held_until=None, told=told, trouble="")

    def failed(self, trouble: str, rest_until: datetime | None) -> "Pace":
        return replace(self, held_until=rest_until, trouble=trouble)
