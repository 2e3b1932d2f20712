"""One cell to one typed value, or a reason why not."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Literal

from shanhong.domain.tables import Column, Kind, Value
from shanhong.formats.tables import moments
from shanhong.formats.tables.grid import Broken, Merged
from shanhong.formats.values import BadValueError, parse_region, plain

_PADDING = " \t\r\n\u3000\xa0\ufeff\u200b"
_UNKNOWN = {"null", "n/a", "na", "nan", "none", "\\n", "-", "--", "—", "——", "/", "无", "缺测", "不详"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}([. ]\d{3})+),\d+")
_ROUNDED = re.compile(r"\d([.,]\d+E\+?|E\+)\d+", re.IGNORECASE)
_WRAPPED_CODE = re.compile(r"""="(.*)"|'(\d.*)|(\d+)[.,]0+""")
_URL = re.compile(r"(https?|rtsps?|rtmps?|wss?)://\S+", re.IGNORECASE)
_DAMAGED = re.compile("[\ufffd\ud800-\udfff]")
_SPACED_CODE = re.compile(r"\d{2,6}([, ]\d{2,3})+")
_EXACT_DIGITS = 15  # a spreadsheet keeps no more


@dataclass(frozen=True)
class Habits:
    """What a sheet's unambiguous cells show about its ambiguous ones (03-06-2020, 1,234)."""

    date_order: moments.DateOrder | None = None
    decimal_mark: Literal[".", ","] | None = None

    @classmethod
    def shown_by(cls, dates: Iterable[object], numbers: Iterable[object]) -> "Habits":
        orders = {moments.order_shown(_narrow(cell)) for cell in dates if isinstance(cell, str)} - {None}
        marks = {_decimal_mark(_narrow(cell)) for cell in numbers if isinstance(cell, str)} - {None}
        return cls(orders.pop() if len(orders) == 1 else None, marks.pop() if len(marks) == 1 else None)


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(_PADDING))


def is_unknown(cell: object) -> bool:
    """Blank, or a dash or word that stands for no value."""
    return is_blank(cell) or (isinstance(cell, str) and _narrow(cell).casefold() in _UNKNOWN)


def read_cell(cell: object, column: Column, habits: Habits) -> Value:
    if isinstance(cell, Merged):
        if column.kind in (Kind.INTEGER, Kind.NUMBER) and not column.words:
            raise BadValueError(
                "merged-cell", "是合并单元格，请逐行填写", "is merged over rows; give each row its figure"
            )
        cell = cell.value
    if isinstance(cell, Broken):
        raise BadValueError(
            "bad-formula", "是出错或未计算的公式，请填写数值", "is a formula with no result; enter the value"
        )
    cell = _tidy(cell, column)
    if cell is None:
        if column.required:
            raise BadValueError("missing-value", "不能为空，请填写", "is required; fill it in")
        return None
    return _READERS[column.kind](cell, column, habits)


def _tidy(cell: object, column: Column) -> object:
    if not isinstance(cell, str):
        return column.words.get(str(cell).upper(), cell) if isinstance(cell, bool) else cell
    if not cell.isascii() and _DAMAGED.search(cell):
        raise BadValueError(
            "damaged-text", "含有乱码，请另存为 UTF-8 或 xlsx", "has damaged text; save as UTF-8 or xlsx"
        )
    text = cell.strip(_PADDING).replace("\xa0", " ") if column.kind is Kind.TEXT else _narrow(cell)
    if column.words and text.upper() in column.words:
        return column.words[text.upper()]
    if not text or text == "NULL" or (column.kind is not Kind.TEXT and text.casefold() in _UNKNOWN):
        return None
    return text


def _narrow(text: str) -> str:
    return plain(text).strip(_PADDING)


def _text(cell: object, column: Column, _habits: Habits) -> str:
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    elif isinstance(cell, datetime) and cell.time() == time.min:
        text = cell.date().isoformat()
    elif isinstance(cell, list | dict):
        raise BadValueError("bad-text", "应为文字", "must be text")
    else:
        text = str(cell).replace("\r\n", "\n").replace("\r", "\n")
    if len(text) > column.length:
        raise BadValueError(
            "too-long", f"超过 {column.length} 个字符", f"is longer than {column.length} characters"
        )
    return text


def _code(cell: object, column: Column, habits: Habits) -> str:
    if isinstance(cell, str) and (wrapped := _WRAPPED_CODE.fullmatch(cell)):
        cell = wrapped[wrapped.lastindex or 0]
    if isinstance(cell, bool | date) or (isinstance(cell, float) and not cell.is_integer()):
        raise BadValueError(
            "bad-code", "不是代码，请将该列设为文本后重填", "is not a code; format the column as text"
        )
    if (isinstance(cell, float) and cell >= 10**_EXACT_DIGITS) or (
        isinstance(cell, str) and _ROUNDED.fullmatch(cell)
    ):
        raise BadValueError(
            "rounded-code",
            "已被表格软件舍入，请将该列设为文本后重填",
            "was rounded by a spreadsheet; format the column as text and enter it again",
        )
    code = _text(cell, column, habits)
    return code.zfill(column.width) if code.isdigit() else code


def _region(cell: object, column: Column, habits: Habits) -> str:
    code = _code(cell, column, habits)
    return parse_region(re.sub("[, ]", "", code) if _SPACED_CODE.fullmatch(code) else code)


def _decimal_mark(text: str) -> Literal[".", ","] | None:
    if "," in text and _DECIMAL_COMMA.fullmatch(text) and not _GROUPED.fullmatch(text):
        return ","
    return "." if "." in text and (_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text)) else None


def _spelled_number(text: str, column: Column, habits: Habits) -> float:
    text = text.removesuffix(_narrow(column.unit)).rstrip()
    if _NUMBER.fullmatch(text) and not (
        column.kind is Kind.INTEGER and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text)
    ):
        return float(text)
    grouped, comma = _GROUPED.fullmatch(text), _DECIMAL_COMMA.fullmatch(text)
    if comma and (not grouped or habits.decimal_mark == ","):
        return float(re.sub("[. ]", "", text).replace(",", "."))
    if grouped and (not comma or habits.decimal_mark == "." or column.kind is Kind.INTEGER):
        return float(re.sub("[, '’]", "", text))
    if grouped or _NUMBER.fullmatch(text):
        raise BadValueError(
            "ambiguous-number",
            "分不清千分位和小数点，请去掉千分位",
            "is ambiguous; leave out the thousands separator",
        )
    return math.nan


def _number(cell: object, column: Column, habits: Habits) -> float:
    if isinstance(cell, str):
        number = _spelled_number(cell, column, habits)
    else:
        number = cell if isinstance(cell, int | float) and not isinstance(cell, bool) else math.nan
    if not abs(number) < 10**_EXACT_DIGITS:
        raise BadValueError(
            "bad-number", "不是有效数字，请改正或留空", "is not a number; correct it or leave it empty"
        )
    if column.minimum is not None and number < column.minimum:
        raise BadValueError(
            "out-of-range", f"不能小于 {column.minimum}", f"must be at least {column.minimum}"
        )
    if column.maximum is not None and number > column.maximum:
        raise BadValueError("out-of-range", f"不能大于 {column.maximum}", f"must be at most {column.maximum}")
    return float(f"{number:.15g}")


def _integer(cell: object, column: Column, habits: Habits) -> int:
    number = _number(cell, column, habits)
    if not number.is_integer():
        raise BadValueError("bad-number", "应为整数", "must be a whole number")
    return int(number)


def _time(cell: object, _column: Column, habits: Habits) -> datetime:
    if isinstance(cell, date):
        return moments.from_cell(cell)
    return moments.from_text(str(cell).removesuffix(".0"), habits.date_order)


def _url(cell: object, column: Column, habits: Habits) -> str:
    if not _URL.fullmatch(url := _text(cell, column, habits)):
        raise BadValueError(
            "bad-url", "应为 http、rtsp 或 rtmp 地址", "must be an http, rtsp or rtmp address"
        )
    return url


_READERS: dict[Kind, Callable[[object, Column, Habits], Value]] = {
    Kind.TEXT: _text,
    Kind.CODE: _code,
    Kind.REGION: _region,
    Kind.INTEGER: _integer,
    Kind.NUMBER: _number,
    Kind.URL: _url,
    Kind.TIME: _time,
    Kind.DATE: lambda cell, column, habits: _time(cell, column, habits).date(),
}
