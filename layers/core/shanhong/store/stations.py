"""Station files, found by code or by the region they lie in."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import partial

from shanhong.domain import regions
from shanhong.domain.stations import StationFile, combined
from shanhong.store import partitions
from shanhong.store.collection import Collection, Key, Place, Table, retrying
from shanhong.store.transaction import MAX_ACTIONS, Transaction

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
# One item a province, of which only the revision matters.
_CHANGES = Collection("station-change", str, Table.RECORDS, key=Key)


def with_code(code: str) -> list[StationFile]:
    return list(_FILES.query(code))


def within(region: str) -> Iterator[StationFile]:
    return _FILES.within(region)


def get_many(codes_and_scopes: Iterable[tuple[str, str]]) -> list[StationFile]:
    keys = (key for pair in codes_and_scopes for key in (Key(*pair), _key(StationFile(*pair))))
    return list(_FILES.get_many(keys).values())


def note_heard(codes_and_scopes: set[tuple[str, str]]) -> None:
    """Make sure that each code can be found under its scope. A known one costs no write."""
    unknown = set(codes_and_scopes)
    # Counties mostly just report and agencies mostly register, so the likelier key is tried first.
    for likelier in (True, False):
        keys = (
            _key(StationFile(code, scope))
            if regions.is_county_or_below(scope) is likelier
            else Key(code, scope)
            for code, scope in unknown
        )
        unknown -= {(file.code, file.scope) for file in _FILES.get_many(keys).values()}
    # Before as well as after: a retry would find the codes known, and never mark the change.
    _mark_changed(scope for _, scope in unknown)
    _FILES.put_many(StationFile(*pair) for pair in unknown)
    _mark_changed(scope for _, scope in unknown)


def merge(files: Iterable[StationFile]) -> None:
    """Add what the files say to those on record."""
    news = combined(files)
    for first in range(0, len(news), MAX_ACTIONS):
        retrying(partial(_merge, news[first : first + MAX_ACTIONS]))
    _mark_changed(file.scope for file in news)


def revision(region: str) -> frozenset[int]:
    """Differs after any change to a station of the region."""
    keys = map(Key, {*partitions.provinces_in(region), partitions.NATIONAL})
    return frozenset(stored.rev for stored in _CHANGES.read_many(keys).values())


def _merge(files: list[StationFile]) -> None:
    on_record, transaction = _FILES.read_many(map(_key, files)), Transaction()
    for file in files:
        old = on_record.get(_key(file))
        transaction.replace(_FILES, old.value.merged(file) if old else file, old.rev if old else None)
    transaction.commit()


def _mark_changed(scopes: Iterable[str]) -> None:
    _CHANGES.put_many({partitions.province(scope) for scope in scopes})
