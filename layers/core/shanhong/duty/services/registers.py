"""Reading and writing the rows of an office's registers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from shanhong.domain.errors import ConflictError, InvalidError, NotFoundError
from shanhong.domain.users import Right
from shanhong.duty.domain import catalogue
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.registers import MAX_ROWS, Entry, Register, Row, in_order
from shanhong.duty.formats.cells import read_row
from shanhong.duty.services import offices, trail
from shanhong.duty.store.collections import ENTRIES, register_partition
from shanhong.store.collection import Key, Page


def named(name: str) -> Register:
    if name not in catalogue.REGISTERS:
        raise NotFoundError("没有这张表", f"no such register; there are: {', '.join(catalogue.REGISTERS)}")
    return catalogue.REGISTERS[name]


def entries(office: str, register: Register, days: tuple[date, date] | None = None) -> list[Entry]:
    """A register in its own order; of a dated one, optionally only from one day to another."""
    start, end = map(str, days) if days else ("", "")
    found = ENTRIES.query(register_partition(office, register.name), start=start, end=end)
    return in_order(register, sorted((e for e in found if not e.removed), key=lambda e: e.updated_at))


def rows(office: str, register: Register, days: tuple[date, date] | None = None) -> list[Row]:
    return [entry.row for entry in entries(office, register, days)]


def rows_keyed(office: str, register: Register, first: str) -> list[Row]:
    """The rows whose key starts with this value."""
    found = ENTRIES.query(register_partition(office, register.name), register.prefix_of(first))
    return [entry.row for entry in found if not entry.removed]


def page(caller: Caller, register: Register, limit: int, cursor: str | None) -> Page[Entry]:
    require_reader(caller, register)
    partition = register_partition(caller.office, register.name)
    return ENTRIES.page(partition, limit=limit, cursor=cursor, where=lambda entry: not entry.removed)


def is_keeper(caller: Caller, register: Register) -> bool:
    """Whoever sends texts keeps the phrases and groups too."""
    texting = register in (catalogue.PHRASES, catalogue.GROUPS)
    return caller.can(Right.MANAGE_DUTY) or (texting and caller.can(Right.SEND_SMS))


def require_keeper(caller: Caller, register: Register) -> None:
    if not is_keeper(caller, register):
        caller.require(Right.MANAGE_DUTY)


def require_reader(caller: Caller, register: Register) -> None:
    """Personal numbers reach others only through the address book, by rank."""
    if register in (catalogue.PEOPLE, catalogue.GROUPS):
        require_keeper(caller, register)


def save(caller: Caller, register: Register, given: Mapping[str, str], replacing: str = "") -> Entry:
    """Add a row, or rewrite the one with the id `replacing`. Another row's key is never overwritten."""
    require_keeper(caller, register)
    row = read_row(register.columns, given)
    old = _standing(caller, register, replacing) if replacing else None
    entry = _entry(caller, register, row)
    if old is None:
        check_room(caller.office, register, 1)

    def written(stored: Entry | None) -> Entry:
        if stored and not stored.removed and stored.id != replacing:
            raise ConflictError(f"{register.title}中已有“{register.label(row)}”", "that row already exists")
        return entry

    offices.enrol(caller.office)
    ENTRIES.update(ENTRIES.key(entry), written)
    if old and old.id != entry.id:
        _mark_removed(caller, old)
    trail.record(caller, f"{'修改' if old else '新增'}{register.title}", register.label(row)[:100])
    return entry


def remove(caller: Caller, register: Register, entry_id: str) -> None:
    require_keeper(caller, register)
    entry = _standing(caller, register, entry_id)
    _mark_removed(caller, entry)
    trail.record(caller, f"删除{register.title}", register.label(entry.row)[:100])


def write(caller: Caller, register: Register, checked: Iterable[Row]) -> None:
    """Store rows that the caller's use case has already read and authorised."""
    offices.enrol(caller.office)
    ENTRIES.put_many(_entry(caller, register, row) for row in checked)


def check_room(office: str, register: Register, added: int) -> None:
    """Undated registers are read whole on a request, so they are bounded."""
    if not register.dated and len(entries(office, register)) + added > MAX_ROWS:
        raise InvalidError(f"{register.title}最多 {MAX_ROWS} 行", f"a register holds at most {MAX_ROWS} rows")


def _entry(caller: Caller, register: Register, row: Row) -> Entry:
    return Entry(caller.office, register.name, register.id_of(row), row, caller.now, caller.name)


def _standing(caller: Caller, register: Register, entry_id: str) -> Entry:
    entry = ENTRIES.get(Key(register_partition(caller.office, register.name), entry_id))
    if entry is None or entry.removed:
        raise NotFoundError("这一行不存在，或已被删除", "no such row")
    return entry


def _mark_removed(caller: Caller, entry: Entry) -> None:
    ENTRIES.put(replace(entry, row={}, removed=True, updated_at=caller.now, updated_by=caller.name))
