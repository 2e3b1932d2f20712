"""An office's registers row by row, and as workbooks."""

from typing import Annotated, Any

from fastapi import Body as JsonBody
from fastapi import Depends, Path, Query, Request, Response

from shanhong.duty.domain import catalogue
from shanhong.duty.domain.registers import Entry
from shanhong.duty.services import imports, registers
from shanhong.duty.web.api.common import Acting, Body, api_router, plain
from shanhong.formats.tables.writer import XLSX_TYPE
from shanhong.web.basedata.transfer import download
from shanhong.web.params import Paging, page_json

router = api_router()

_Json = dict[str, Any]
_Name = Annotated[str, Path(description=f"One of: {', '.join(catalogue.REGISTERS)}.")]
_Book = Annotated[str, Path(description="A register's name, `plans` or `reports`.")]
_Row = Annotated[
    dict[str, str | int | float | bool | None], JsonBody(examples=[{"name": "值班员甲", "unit": "市防办"}])
]


class ImportDecision(Body):
    overwrite: bool = False


async def _bytes(request: Request) -> bytes:
    return await request.body()


def _json(entry: Entry) -> _Json:
    return plain(entry, "office", "register", "row", "removed") | entry.row


def _texts(row: _Row) -> dict[str, str]:
    return {field: "" if value is None else str(value) for field, value in row.items()}


@router.get("/registers/{name}")
def list_rows(caller: Acting, name: _Name, paging: Paging) -> _Json:
    return page_json(registers.page(caller, registers.named(name), paging.limit, paging.cursor), _json)


@router.post("/registers/{name}", status_code=201)
def add_row(caller: Acting, name: _Name, row: _Row) -> _Json:
    return _json(registers.save(caller, registers.named(name), _texts(row)))


@router.put("/registers/{name}/{row_id}")
def replace_row(caller: Acting, name: _Name, row_id: str, row: _Row) -> _Json:
    """A row's id follows from its key, so renaming gives a new one."""
    return _json(registers.save(caller, registers.named(name), _texts(row), row_id))


@router.delete("/registers/{name}/{row_id}", status_code=204)
def remove_row(caller: Acting, name: _Name, row_id: str) -> None:
    registers.remove(caller, registers.named(name), row_id)


@router.get("/workbooks/{book}.xlsx", response_class=Response)
def export_workbook(
    caller: Acting, book: _Book, blank: Annotated[bool, Query(description="The empty template.")] = False
) -> Response:
    filename = f"{imports.title(book)}-{'模板' if blank else f'{caller.now:%Y%m%d}'}.xlsx"
    return download(imports.export(caller, book, blank=blank), XLSX_TYPE, filename)


@router.post("/workbooks/{book}")
def preview_import(caller: Acting, book: _Book, data: Annotated[bytes, Depends(_bytes)]) -> _Json:
    """An xls, xlsx or CSV file as the raw body. Says what would be new, the same, changed or repeated, and
    writes nothing. `id` is empty if the file is refused."""
    preview = imports.preview(caller, book, data)
    sheets = [
        {"register": sheet.register.name, "counts": sheet.counts}
        | {
            "duplicates": [
                plain(line, "row", key=sheet.register.label(line.row)) for line in sheet.duplicates
            ]
        }
        for sheet in preview.sheets
    ]
    return {"id": preview.id, "sheets": sheets, "findings": [plain(finding) for finding in preview.findings]}


@router.post("/workbooks/{book}/{upload_id}")
def confirm_import(caller: Acting, book: _Book, upload_id: str, decision: ImportDecision) -> _Json:
    """Writes the new rows of a previewed file and, with `overwrite`, the changed ones."""
    return {"written": imports.confirm(caller, book, upload_id, overwrite=decision.overwrite)}
