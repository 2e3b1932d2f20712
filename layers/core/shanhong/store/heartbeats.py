"""The last heartbeat of each county's platform."""

from collections.abc import Iterable

from shanhong.domain.health import Heartbeat
from shanhong.store.collection import Collection, Key, Table

_HEARTBEATS = Collection("heartbeat", Heartbeat, Table.RECORDS, key=lambda beat: Key(beat.region))


def save(heartbeat: Heartbeat) -> None:
    _HEARTBEATS.put(heartbeat)


def latest(counties: Iterable[str]) -> dict[str, Heartbeat]:
    return {beat.region: beat for beat in _HEARTBEATS.get_many(map(Key, counties)).values()}
