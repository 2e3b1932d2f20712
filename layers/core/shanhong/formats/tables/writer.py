"""Writes xlsx and CSV in which text stays text: nothing a sender typed can run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from shanhong.domain.tables import Kind, Table, Value
from shanhong.domain.times import in_beijing

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV_TYPE = "text/csv; charset=utf-8"

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_TEXT_KINDS = (Kind.TEXT, Kind.CODE, Kind.REGION)
_FIRST_SAFE_DAY = date(1900, 3, 1)  # Excel has no earlier dates, and county histories do


@dataclass(frozen=True)
class Export:
    """One sheet to write."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Value]] = ()
    title: str = ""  # a line above the headings
    text_columns: Sequence[int] = ()  # formatted as text, so that a long code typed in later is not rounded

    @classmethod
    def of(cls, table: Table, rows: Iterable[Mapping[str, Value]] = ()) -> "Export":
        """A declared table, which the reader takes back unchanged. With no rows it is a blank template."""
        return cls(
            table.name,
            [column.heading for column in table.columns],
            ([row.get(column.id) for column in table.columns] for row in rows),
            text_columns=[at for at, column in enumerate(table.columns) if column.kind in _TEXT_KINDS],
        )


def write_csv(export: Export) -> bytes:
    """UTF-8 with a mark, without which Excel shows Chinese as noise. An apostrophe guards text like =1+1."""
    out = io.StringIO(newline="")
    writer = csv.writer(out)
    if export.title:
        writer.writerow([_csv_cell(export.title)])
    writer.writerow(map(_csv_cell, export.headings))
    writer.writerows(map(_csv_cell, row) for row in export.rows)
    return out.getvalue().encode("utf-8-sig", "replace")


def write_xlsx(*exports: Export) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        styles = {
            "title": book.add_format({"bold": True, "font_size": 14}),
            "heading": book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF1F4"}),
            "text": book.add_format({"num_format": "@"}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        }
        for position, export in enumerate(exports, 1):
            name = re.sub(r"[\[\]:*?/\\']", " ", export.name).strip()[:28] or "Sheet"
            taken = name.lower() in {sheet.name.lower() for sheet in book.worksheets()}
            _fill(book.add_worksheet(f"{name}{position}" if taken else name), export, styles)
    return out.getvalue()


def _fill(sheet: Any, export: Export, styles: Mapping[str, object]) -> None:
    top = 1 if export.title else 0
    if export.title:
        sheet.write_string(0, 0, export.title, styles["title"])
    widths = [_width(heading) for heading in export.headings]
    for at, heading in enumerate(export.headings):
        sheet.write_string(top, at, heading, styles["heading"])
    for number, row in enumerate(export.rows, top + 1):
        for at, value in enumerate(row):
            if value is not None:
                _write_cell(sheet, number, at, value, styles)
                if number < 200 and at < len(widths):
                    widths[at] = max(widths[at], _width(_spell(value)))
    for at, width in enumerate(widths):
        is_text = at in export.text_columns
        sheet.set_column(
            at, at, min(max(width + 2, 18 if is_text else 10), 50), styles["text"] if is_text else None
        )
    sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)


def _write_cell(sheet: Any, row: int, column: int, value: Value, styles: Mapping[str, object]) -> None:
    if isinstance(value, int | float):
        sheet.write_number(row, column, value)
    elif isinstance(value, datetime) and value.date() > _FIRST_SAFE_DAY:
        sheet.write_datetime(row, column, _wall_clock(value), styles["time"])
    elif isinstance(value, date) and not isinstance(value, datetime) and value > _FIRST_SAFE_DAY:
        sheet.write_datetime(row, column, value, styles["date"])
    elif (text := _spell(value)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own rich-text markup and would copy it in unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], styles["text"])
    else:
        sheet.write_string(row, column, text, styles["text"])


def _wall_clock(moment: datetime) -> datetime:
    return in_beijing(moment).replace(tzinfo=None)


def _spell(value: Value) -> str:
    if isinstance(value, datetime):
        return _wall_clock(value).isoformat(" ", "seconds")
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def _csv_cell(value: Value) -> str:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else _spell(value)


def _width(text: str) -> int:
    return sum(1 if character.isascii() else 2 for character in text[:50])
