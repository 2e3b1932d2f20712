"""Where base data lives.

A county's rows of one table are one immutable file in S3, named by its digest, and the county's catalogue
in DynamoDB says which files are current. An import of any size is therefore a few S3 writes and one
conditional write, and a reader sees all of it or none.
"""

import gzip
import hashlib
from collections.abc import Iterator
from datetime import datetime

import msgspec

from shanhong.domain import regions
from shanhong.domain.basedata.assets import Asset
from shanhong.domain.basedata.editions import Edition, Held, Holding, Values
from shanhong.domain.basedata.imports import Catalogue, Import
from shanhong.store import aws, partitions
from shanhong.store.blobs import FILES
from shanhong.store.collection import Collection, Key, Place, Table
from shanhong.store.items import NewerFormatError

_FORMAT_VERSION = 1
_IMPORT_PREFIX = "imports/"  # the template starts the importer for each object under it


def catalogue_key(county: str) -> Key:
    return Key(partitions.province(county), county)


def _assets(kind: str) -> Collection[Asset]:
    return Collection(
        kind,
        Asset,
        Table.RECORDS,
        key=lambda asset: Key(asset.id),
        place=lambda asset: Place(asset.region, asset.filed_at, asset.kind),
    )


CATALOGUES = Collection("catalogue", Catalogue, Table.RECORDS, key=lambda entry: catalogue_key(entry.county))
IMPORTS = Collection(
    "import",
    Import,
    Table.RECORDS,
    key=lambda job: Key(job.id),
    place=lambda job: Place(job.region, job.received_at),
    due_at=lambda job: job.retry_at,
)
MEDIA, PLANS, PRODUCTS = _assets("media"), _assets("plan"), _assets("product")


def catalogues(region: str, start: str = "") -> Iterator[Catalogue]:
    """Those in a region, or the one of the county that holds it, in order of code from `start`."""
    prefix = regions.prefix(regions.county_of(region))
    for province in partitions.provinces_in(region):
        if not start or province >= partitions.province(start):
            found = CATALOGUES.query(province, prefix)
            yield from (
                entry for entry in found if province > partitions.province(start) or entry.county >= start
            )


class _PartFile(msgspec.Struct):
    format: int
    columns: list[str]
    times: list[str]  # the columns that hold times, which JSON keeps as text
    editions: list[Edition]
    complete_as_of: Edition | None
    rows: list[tuple[str, int, list[str | int | float | None]]]  # key, edition, cells


def write_part(county: str, table: str, holding: Holding) -> str:
    rows = holding.rows
    columns = list(dict.fromkeys(column for held in rows.values() for column in held.values))
    times = [c for c in columns if any(isinstance(held.values.get(c), datetime) for held in rows.values())]
    editions = {
        edition: at for at, edition in enumerate(dict.fromkeys(held.edition for held in rows.values()))
    }
    body = msgspec.json.encode(
        {
            "format": _FORMAT_VERSION,
            "columns": columns,
            "times": times,
            "editions": list(editions),
            "complete_as_of": holding.complete_as_of,
            "rows": [
                (key, editions[held.edition], [*map(held.values.get, columns)]) for key, held in rows.items()
            ],
        }
    )
    digest = hashlib.sha256(body).hexdigest()[:32]
    FILES.put(_part_key(county, table, digest), gzip.compress(body, 6, mtime=0), "application/gzip")
    return digest


def read_part(county: str, table: str, digest: str) -> Holding:
    key = _part_key(county, table, digest)
    part = msgspec.json.decode(gzip.decompress(_packed(key)), type=_PartFile)
    if part.format > _FORMAT_VERSION:
        raise NewerFormatError(f"{key} has format {part.format}; this release reads up to {_FORMAT_VERSION}")
    rows = {}
    for row_key, edition, cells in part.rows:
        values: Values = dict(zip(part.columns, cells, strict=True))
        for column in part.times:
            if isinstance(text := values[column], str):
                values[column] = datetime.fromisoformat(text)
        rows[row_key] = Held(values, part.editions[edition])
    return Holding(rows, part.complete_as_of)


def _packed(key: str) -> bytes:
    if (body := _CACHE.pop(key, None) or FILES.get(key)) is None:
        raise RuntimeError(
            f"{key} is in a catalogue but not in the Files bucket; restore both from one backup"
        )
    _CACHE[key] = body
    while sum(map(len, list(_CACHE.values()))) > _CACHE_BYTES:
        _CACHE.pop(next(iter(_CACHE)), None)
    return body


# The files never change, so a process may keep them. They stay packed: unpacked, a layer is 20 times larger.
_CACHE: dict[str, bytes] = {}
_CACHE_BYTES = 32 * 2**20


def _part_key(county: str, table: str, digest: str) -> str:
    return f"base/{county[:6]}/{table}/{digest}.json.gz"


def import_key(import_id: str) -> str:
    return _IMPORT_PREFIX + import_id


def import_id_of(key: str) -> str:
    return key.removeprefix(_IMPORT_PREFIX)


def staging_key(owner: str, upload_id: str) -> str:
    """Holds a digest of the owner, so that no one else can claim the upload."""
    return f"uploads/{hashlib.sha256(f'{owner}|{upload_id}'.encode()).hexdigest()}"


def head(key: str, size: int) -> bytes:
    found = aws.client("s3").get_object(Bucket=FILES.name, Key=key, Range=f"bytes=0-{size - 1}")
    return bytes(found["Body"].read())


def copy(source: str, target: str, content_type: str) -> None:
    aws.client("s3").copy_object(
        Bucket=FILES.name,
        Key=target,
        CopySource={"Bucket": FILES.name, "Key": source},
        ContentType=content_type,
        MetadataDirective="REPLACE",
    )
