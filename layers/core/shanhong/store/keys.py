"""API keys, by id and by region."""

from shanhong.domain.access import ApiKey, SourceName
from shanhong.store.collection import Collection, Key, Place, Table

KEYS = Collection(
    "key",
    ApiKey,
    Table.OFFICE,
    key=lambda key: Key(key.id),
    place=lambda key: Place(key.region, key.created_at),
)
SOURCE_NAMES = Collection("source-name", SourceName, Table.OFFICE, key=lambda source: Key(source.name))
