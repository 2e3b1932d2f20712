"""The audit trail of SZDB/Z 128 section 9.3.5: when an alert was sent, its size, to whom, and when read."""

from datetime import datetime

from shanhong.domain.access import Principal
from shanhong.domain.announcements import Event
from shanhong.domain.messages import Message
from shanhong.domain.warnings import HazardWarning, Status
from shanhong.store.alerts import TRAIL, Passage

_ROUTE = "alerts"


def read_message(message: Message, reader: Principal, now: datetime, what: str = "raw") -> None:
    if message.route == _ROUTE:
        _read(message.id, reader, now, what)


def read_warning(warning: HazardWarning, reader: Principal, now: datetime, what: str = "warning") -> None:
    if warning.history and (message_id := warning.history[-1].details.get("message_id")):
        _read(message_id, reader, now, what)


def attached(message: Message, sender: Principal, now: datetime, name: str, size: int) -> None:
    TRAIL.create(Passage(message.id, "attached", name, now, sender.name, size, party_id=sender.id))


def _read(message_id: str, reader: Principal, now: datetime, what: str) -> None:
    """Only the first reading counts: a console asks again every few seconds."""
    TRAIL.create(Passage(message_id, "read", what, now, reader.name, party_id=reader.id))


def announced(event: Event, now: datetime) -> None:
    """SNS does not say whom it delivered to, so the trail names the subscriptions that matched."""
    if not (event.message_id and "digest" in event.warning.details and event.warning.status is Status.ACTUAL):
        return
    from shanhong.store import subscribers, subscriptions, topic

    tags = {
        name: [value] if isinstance(value, str) else value for name, value in topic.attributes(event).items()
    }
    recipients = tuple(
        f"{each.owner.name} ({each.protocol}, {each.id})"
        for each in subscriptions.everything()
        if each.ended_at is None and subscribers.matches(each.filter, tags)
        if event.warning.public or not each.filter.public_only
    )
    subject = f"{event.type} {event.warning.id} {event.id}"
    TRAIL.create(Passage(event.message_id, "announced", subject, now, recipients=recipients))


def of(message: Message) -> list[Passage]:
    """Oldest first. What the message log already knows is not written twice."""
    source = message.sender
    lines = (
        [Passage(message.id, "sent", "", message.sent_at, source.name, message.size)]
        if message.sent_at
        else []
    )
    arrivals = [("received", message.received_at, message.ip)]
    if message.repeats and message.last_received_at:
        arrivals.append(("repeated", message.last_received_at, message.last_ip))
    lines += [
        Passage(
            message.id,
            event,
            message.receipt.status,
            at,
            source.name,
            message.size,
            party_id=source.id,
            ip=ip,
        )
        for event, at, ip in arrivals
    ]
    return lines + sorted(TRAIL.query(message.id), key=lambda line: line.at)
