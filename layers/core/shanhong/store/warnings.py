"""Warnings, the listing of those that are active, and the outbox of their announcements."""

from dataclasses import dataclass
from datetime import timedelta

from shanhong.domain import regions
from shanhong.domain.announcements import Event, Heard
from shanhong.domain.records import WarningReport
from shanhong.domain.warnings import HazardWarning
from shanhong.store import partitions
from shanhong.store.collection import Collection, Key, Place, Table, sortable

# The stream has this long to announce an event before the sweep does.
_GRACE = timedelta(seconds=30)


@dataclass(frozen=True, slots=True)
class StoredWarning:
    """`reports` are what a county warning is folded from."""

    warning: HazardWarning
    heard: Heard | None = None
    reports: tuple[WarningReport, ...] = ()

    @property
    def shown_in(self) -> tuple[str, ...]:
        return self.heard.shown_in if self.heard else ()


def _place(stored: StoredWarning) -> Place:
    """Filed by its end, so that "in force at any time since" is one range of the index.

    The place takes in the regions that an update has left, whose pollers must still find that update.
    """
    warning = stored.warning
    extent = regions.common_ancestor((warning.extent, *stored.shown_in))
    return Place(extent, max(warning.ends_at, warning.updated_at), sortable(warning.starts_at))


def listing_key(warning: HazardWarning) -> Key:
    return Key(partitions.province(warning.home), f"{warning.home[:6]}#{warning.id}")


WARNINGS = Collection(
    "warning", StoredWarning, Table.RECORDS, key=lambda stored: Key(stored.warning.id), place=_place
)

# Written in the same transaction as the warning, and removed when it ends: reading what is active
# costs the same however many warnings there have been.
LISTINGS = Collection(
    "listing", HazardWarning, Table.RECORDS, key=listing_key, due_at=lambda warning: warning.expires_at
)

EVENTS = Collection(
    "event",
    Event,
    Table.RECORDS,
    # One partition key for each warning keeps its events in order on the stream.
    key=lambda event: Key(event.warning.id, f"{event.heard.sequence:08d}"),
    due_at=lambda event: event.at + _GRACE,
)


def listed_at(home: str) -> list[HazardWarning]:
    return list(LISTINGS.query(partitions.province(home), f"{home[:6]}#"))
