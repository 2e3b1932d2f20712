"""One page for every register, and the preview of an import."""

from typing import Annotated

from fastapi import Form, Response, UploadFile

from shanhong.domain.errors import NotFoundError
from shanhong.duty.domain import catalogue, contacts
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.registers import Entry, Register
from shanhong.duty.formats.sheets import MAX_BYTES
from shanhong.duty.services import directory, imports, registers, roster
from shanhong.duty.web import views
from shanhong.duty.web.desk.common import ROOT, SECTIONS, caller_of, render
from shanhong.web.shell.pages import Page, View, console_router

router = console_router()

_SHOWN = 100
_HOMES = {"people": "/contacts"} | {
    path.rpartition("/")[2]: path for tabs in SECTIONS.values() for _, path in tabs if "?" not in path
}
# field: the register whose rows are offered while typing it, and their field
_OFFERED = {
    "unit": (catalogue.UNITS, "name"),
    "parent": (catalogue.UNITS, "name"),
    "post": (catalogue.POSTS, "name"),
    "plan": (catalogue.PASSAGES, "plan"),
}


@router.post("/duty/import/{book}")
def preview(view: Page, book: str, file: UploadFile) -> Response:
    planned = imports.preview(caller_of(view), book, file.file.read(MAX_BYTES + 1))
    context = {"book": book, "preview": planned, "filename": file.filename, "home": ROOT + _HOMES[book]}
    return render(view, "import", _section(_HOMES[book]), **context)


@router.post("/duty/import/{book}/{upload_id}")
def confirm(view: Page, book: str, upload_id: str, overwrite: Annotated[bool, Form()] = False) -> Response:
    written = imports.confirm(caller_of(view), book, upload_id, overwrite=overwrite)
    return view.redirect(f"{ROOT}{_HOMES[book]}?region={view.region}&imported={written}")


@router.get("/duty/contacts")
def people(view: Page, q: str = "", start: int = 0) -> Response:
    return _page(view, catalogue.PEOPLE, q, start)


@router.get("/duty/{section}/{name}")
def rows(view: Page, section: str, name: str, q: str = "", start: int = 0) -> Response:
    if _HOMES.get(name) != f"/{section}/{name}":
        raise NotFoundError("没有这个页面", "no such page")
    return _page(view, registers.named(name), q, start)


def _section(path: str) -> str:
    return next(title for title, tabs in SECTIONS.items() if path in dict(tabs).values())


def _page(view: View, register: Register, words: str, start: int) -> Response:
    caller, start = caller_of(view), max(start, 0)
    found = [
        e for e in _readable(caller, register) if all(w in " ".join(e.row.values()) for w in words.split())
    ]
    keeper = registers.is_keeper(caller, register)
    offered = {
        field: list(dict.fromkeys(row[own] for row in registers.rows(caller.office, source)))
        for field, (source, own) in _OFFERED.items()
        if keeper and register is not catalogue.FIGURES and any(c.field == field for c in register.columns)
    }
    return render(
        view,
        "register",
        _section(_HOMES[register.name]),
        register=register,
        book="plans" if register in imports.BOOKS["plans"] else register.name,
        entries=found[start : start + _SHOWN],
        total=len(found),
        start=start,
        step=_SHOWN,
        words=words,
        keeper=keeper,
        offered=offered,
        links=views.links,
    )


def _readable(caller: Caller, register: Register) -> list[Entry]:
    if register is catalogue.PEOPLE and not registers.is_keeper(caller, register):
        seen = set(directory.people(caller))
        return [e for e in registers.entries(caller.office, register) if contacts.Person(**e.row) in seen]
    registers.require_reader(caller, register)
    entries = registers.entries(caller.office, register)
    if not register.dated:
        return entries
    today = str(roster.today(caller))
    return [e for e in entries if e.row["day"] >= today] + [e for e in entries if e.row["day"] < today][::-1]
