"""Empty the outbox into SNS. An event is deleted only after SNS has accepted it."""

import json
from collections.abc import Iterable
from datetime import datetime

from shanhong.domain.announcements import Event
from shanhong.formats.warning_json import event_json
from shanhong.services.alerts import trail
from shanhong.store import topic
from shanhong.store.warnings import EVENTS

_MAX_BODY_BYTES = 150_000  # leaves room in SNS's 256 KB for the tags of a warning over every county
_CUT_TEXT = 2000


def announce(events: Iterable[Event], now: datetime) -> list[Event]:
    """Publish, and return the events that SNS accepted. The others stay in the outbox."""
    accepted: list[Event] = []
    try:
        for event in topic.publish([topic.Announcement(event, body(event)) for event in events]):
            trail.announced(event, now)
            accepted.append(event)
    finally:
        EVENTS.delete_many(map(EVENTS.key, accepted))
    return accepted


def body(event: Event) -> str:
    """A warning too large for SNS goes out `abridged`; the API has the rest."""
    message = event_json(event)
    if len((text := json.dumps(message, ensure_ascii=False)).encode()) <= _MAX_BODY_BYTES:
        return text
    texts = {name: value[:_CUT_TEXT] for name, value in message["warning"].items() if isinstance(value, str)}
    message["warning"] |= {**texts, "shapes": [], "details": {}}
    return json.dumps(message | {"abridged": True}, ensure_ascii=False)
