"""Dates and times as spreadsheets hold them: date cells, serial numbers, or text in the sheet's own order."""

import re
from datetime import date, datetime, timedelta
from typing import Literal

from shanhong.domain.times import BEIJING, in_beijing
from shanhong.formats.values import parse_time

DateOrder = Literal["day-first", "month-first"]

_EXCEL_EPOCH = datetime(1899, 12, 30, tzinfo=BEIJING)
_SERIAL = re.compile(r"\d{5}(\.\d+)?")  # from 1927: a smaller number is more likely a bare year
_NAMED_MONTH = re.compile(r"(\d\d?)[- ]([A-Za-z]{3})[- ](\d{4})(?!\d)(.*)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)(.*)")


def order_shown(text: str) -> DateOrder | None:
    if match := _YEAR_LAST.match(text):
        if int(match[1]) > 12 >= int(match[2]):
            return "day-first"
        if int(match[2]) > 12 >= int(match[1]):
            return "month-first"
    return None


def from_cell(cell: date) -> datetime:
    moment = cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day, tzinfo=BEIJING)
    # A serial number is a binary fraction, so 08:00 may be stored as 07:59:59.997.
    return in_beijing(moment + timedelta(milliseconds=500)).replace(microsecond=0)


def from_text(text: str, order: DateOrder | None) -> datetime:
    """Raises BadValueError, also for 03-06-2020 in a sheet that does not show which comes first."""
    if _SERIAL.fullmatch(text):
        return from_cell(_EXCEL_EPOCH + timedelta(days=float(text)))
    if (match := _NAMED_MONTH.fullmatch(text)) and (name := match[2].lower()) in _MONTHS:
        text = f"{match[3]}-{_MONTHS.index(name) + 1}-{match[1]}{match[4]}"
    elif order and (match := _YEAR_LAST.fullmatch(text)):
        month, day = match.group(2, 1) if order == "day-first" else match.group(1, 2)
        text = f"{match[3]}-{month}-{day}{match[4]}"
    return parse_time(text, date_only=True).replace(microsecond=0)
