"""Upper hubs, and each one's outbox of reports."""

from datetime import timedelta

from shanhong.domain.cascade import Forward, ForwardState, UpperHub
from shanhong.store.collection import Collection, Key, Place, Table

FORWARDS_KEPT = timedelta(days=90)

ALL = "all"


def key(hub_id: str) -> Key:
    return Key(ALL, hub_id)


UPPER_HUBS = Collection("upper-hub", UpperHub, Table.OFFICE, key=lambda hub: key(hub.id))


def hubs() -> list[UpperHub]:
    return list(UPPER_HUBS.query(ALL))


def forwards(hub_id: str) -> Collection[Forward]:
    """A collection for each hub, so that reading one's due reports never wades through another's backlog."""
    return Collection(
        f"forward-{hub_id}",
        Forward,
        Table.OFFICE,
        key=lambda forward: Key(forward.sha256),
        place=lambda forward: Place(forward.region, forward.received_at, forward.state),
        due_at=lambda forward: forward.next_at if forward.state is ForwardState.WAITING else None,
        forget_at=lambda forward: forward.next_at + FORWARDS_KEPT,
    )
