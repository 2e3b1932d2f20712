"""A late delivery tells how things stand now: an old "issued" must never bring a lifted warning back."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from shanhong.domain.announcements import Event, EventType
from shanhong.domain.warnings import State
from shanhong.formats.warning_json import event_json
from shanhong.store.collection import Key
from shanhong.store.warnings import WARNINGS, StoredWarning

_Json = dict[str, Any]

_NEWS = {State.ACTIVE: EventType.UPDATED, State.EXPIRED: EventType.EXPIRED}


def latest(events: Sequence[_Json], now: datetime) -> list[_Json]:
    """Each event, or in its place the last one announced of its warning; none twice."""
    stored = WARNINGS.get_many(Key(event["warning"]["id"]) for event in events if event["warning"])
    current = [
        _newest(event, stored.get(Key(event["warning"]["id"])), now) if event["warning"] else event
        for event in events
    ]
    return list({event["event_id"]: event for event in current}.values())


def _newest(event: _Json, stored: StoredWarning | None, now: datetime) -> _Json:
    if stored is None or stored.heard is None or stored.heard.sequence <= event["sequence"]:
        return event
    news = _NEWS.get(stored.heard.state, EventType.CLOSED)
    return event_json(Event(news, stored.warning, stored.heard, now))
