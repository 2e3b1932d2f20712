"""Station files, found by code or by the region they lie in."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from shanhong.domain.stations import StationFile, combined
from shanhong.store.collection import Collection, Key, Place, Table

_UNDATED = datetime(2000, 1, 1, tzinfo=UTC)


def _key(file: StationFile) -> Key:
    # An empty file has a key of its own, so writing it blindly cannot wipe out a registration.
    empty = file == StationFile(file.code, file.scope)
    return Key(file.code, f"{file.scope}#heard" if empty else file.scope)


_FILES = Collection(
    "station",
    StationFile,
    Table.RECORDS,
    key=_key,
    place=lambda file: Place(file.site.region if file.site else file.scope, _UNDATED),
)


def with_code(code: str) -> list[StationFile]:
    return list(_FILES.query(code))


def within(region: str) -> Iterator[StationFile]:
    return _FILES.within(region)


def get_many(codes_and_scopes: Iterable[tuple[str, str]]) -> list[StationFile]:
    keys = (key for pair in codes_and_scopes for key in (Key(*pair), _key(StationFile(*pair))))
    return list(_FILES.get_many(keys).values())


def note_heard(codes_and_scopes: set[tuple[str, str]]) -> None:
    """Make sure that each code can be found under its scope. A known one costs no write."""
    known = {(file.code, file.scope) for file in get_many(codes_and_scopes)}
    _FILES.put_many(StationFile(*pair) for pair in codes_and_scopes - known)


def merge(files: Iterable[StationFile]) -> None:
    """Add what the files say to those on record."""

    def save(file: StationFile) -> None:
        _FILES.update(_key(file), lambda old: old.merged(file) if old else file)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(save, combined(files)))
