"""Which regions may read another's warnings and readings."""

from shanhong.domain.subscriptions import Grant
from shanhong.store.collection import Collection, Key, Place, Table

GRANTS = Collection(
    "grant",
    Grant,
    Table.OFFICE,
    key=lambda grant: Key(grant.to, grant.region),
    place=lambda grant: Place(grant.region, grant.granted_at),
)


def regions_granted_to(region: str) -> tuple[str, ...]:
    return tuple(grant.region for grant in GRANTS.query(region))
