"""Where duty data lives in the Office table."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from shanhong.duty.domain.devices import Binding
from shanhong.duty.domain.escalation import Escalation
from shanhong.duty.domain.offices import Notice, Office, Release
from shanhong.duty.domain.registers import Entry
from shanhong.duty.domain.texts import Text
from shanhong.store.collection import Collection, Key, Place, Table, sortable

# Offices share one partition so that the schedule can list them. Each is written once or twice ever.
EVERY = "all"


@dataclass(frozen=True)
class Reading:
    """What one caller has read: the stamp of each recent report, and notices up to a time."""

    caller: str
    stamps: dict[int, str] = field(default_factory=dict)
    notices_until: datetime | None = None


def register_partition(office: str, register: str) -> str:
    return f"{office}#{register}"


OFFICES = Collection("duty-office", Office, Table.OFFICE, key=lambda office: Key(EVERY, office.region))
ENTRIES = Collection(
    "duty-entry",
    Entry,
    Table.OFFICE,
    key=lambda entry: Key(register_partition(entry.office, entry.register), entry.id),
)
NOTICES = Collection(
    "duty-notice",
    Notice,
    Table.OFFICE,
    key=lambda notice: Key(notice.office, f"{sortable(notice.at)}#{notice.id}"),
    forget_at=lambda notice: notice.at + timedelta(days=90),
)
TEXTS = Collection(
    "duty-text",
    Text,
    Table.OFFICE,
    key=lambda text: Key(text.office, text.id),
    place=lambda text: Place(text.office, text.created_at, text.office),
    due_at=lambda text: text.due_at,
)
ESCALATIONS = Collection(
    "duty-escalation",
    Escalation,
    Table.OFFICE,
    key=lambda watch: Key(watch.office, watch.episode),
    forget_at=lambda watch: watch.noticed_at + timedelta(days=90),
)
READINGS = Collection("duty-reading", Reading, Table.OFFICE, key=lambda reading: Key(reading.caller))
BINDINGS = Collection("duty-binding", Binding, Table.OFFICE, key=lambda binding: Key(binding.username))
RELEASES = Collection("duty-release", Release, Table.OFFICE, key=lambda _: Key(EVERY))
