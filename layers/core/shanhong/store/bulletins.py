"""Flash reports, and the files uploaded in their place."""

from shanhong.domain.bulletins import Bulletin, Upload
from shanhong.store.collection import Collection, Key, Place, Table


def key_of(bulletin_id: str) -> Key:
    """An id is REGION-YEAR-NUMBER. A region's year is one partition, in the order of its numbers."""
    series, _, number = bulletin_id.rpartition("-")
    return Key(series, number.rjust(6, "0"))


BULLETINS = Collection(
    "bulletin",
    Bulletin,
    Table.OFFICE,
    key=lambda bulletin: key_of(bulletin.id),
    place=lambda bulletin: Place(bulletin.region, bulletin.created_at),
)


def last_number(series: str) -> int:
    latest = next(BULLETINS.query(series, reverse=True, page_size=1), None)
    return latest.number if latest else 0


def file_key(bulletin: Bulletin, upload: Upload) -> str:
    return f"bulletins/{bulletin.id}/{upload.sha256}.{upload.format}"
