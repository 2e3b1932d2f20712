"""Acknowledgements and alarm settings. They are the office's own, so a replay leaves them alone."""

from shanhong.domain.acknowledgements import Acknowledgements, AlarmSettings, Source
from shanhong.store.collection import Collection, Key, Table


def call_key(source: Source, call_id: str) -> Key:
    return Key(f"{source}#{call_id}")


ACKNOWLEDGEMENTS = Collection(
    "acknowledgements", Acknowledgements, Table.OFFICE, key=lambda each: call_key(each.source, each.id)
)
ALARM_SETTINGS = Collection("alarm-settings", AlarmSettings, Table.OFFICE, key=lambda each: Key(each.region))
