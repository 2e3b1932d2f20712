"""A register's values as people type them, brought to their one written form."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal

from shanhong.domain.errors import InvalidError
from shanhong.domain.findings import quoted
from shanhong.duty.domain.registers import Column, Kind, Row
from shanhong.formats.values import BadValueError, parse_decimal, parse_time, plain
from shanhong.formats.xml import xml_safe

_FLAGS = dict.fromkeys(("是", "1", "1.0", "y", "yes", "true", "√"), "是") | dict.fromkeys(
    ("否", "0", "0.0", "n", "no", "false"), ""
)
_PHONE = re.compile(r"[\d+()\- 转、,;/]*\d[\d+()\- 转、,;/]*", re.ASCII)


def read_row(columns: Iterable[Column], given: Mapping[str, str]) -> Row:
    """A whole row from a form or the API. Refuses a field it does not know, which is often a typo."""
    known = {column.field: column for column in columns}
    if unknown := sorted(given.keys() - known.keys()):
        raise InvalidError(f"没有字段 {quoted(unknown[0])}", f"unknown field; use {', '.join(known)}")
    return {field: read_cell(column, given.get(field, "")) for field, column in known.items()}


def read_cell(column: Column, text: str) -> str:
    text = xml_safe(text).replace("\r\n", "\n").replace("\r", "\n").strip()
    if len(text) > column.limit:
        raise InvalidError(
            f"{column.title}有 {len(text)} 字，最多 {column.limit} 字",
            f"{column.field} has {len(text)} characters; the limit is {column.limit}",
        )
    try:
        value = text and _READERS[column.kind](text, column)
    except BadValueError as bad:
        raise InvalidError(
            f"{column.title}的值 {quoted(text)} {bad.chinese}", f"{column.field}: {bad.english}"
        ) from None
    if column.required and not value:
        raise InvalidError(f"{column.title}不能为空", f"{column.field} is required")
    return value


def _phone(text: str, _: Column) -> str:
    number = re.sub(r"^(\d+)\.0+$", r"\1", plain(text).replace("—", "-").replace("\n", "、"))
    # A column formatted as numbers groups a mobile's digits; a space between two whole numbers parts them.
    if re.fullmatch(r"1[3-9]([,. ]\d{3}){3}", number):
        number = re.sub(r"\D", "", number)
    number = re.sub(r"(?<=\d{7}) +(?=[\d-]{7})", "、", number)
    if not _PHONE.fullmatch(number):
        raise BadValueError(
            "bad-phone", "不是电话号码；表格中请把该列设为文本", "not a telephone number; store it as text"
        )
    return number


def _names(text: str, _: Column) -> str:
    # Rosters pad a two-character name to three ("张 三"), so a space parts only whole names.
    names: list[str] = []
    for part in re.split(r"[、,，;；/\n]", text):
        words = part.split()
        whole = all(len(word) > 1 and not word.isascii() for word in words)
        names += words if whole else [" ".join(words) if part.isascii() else "".join(words)]
    return "、".join(dict.fromkeys(filter(None, names)))


def _number(text: str, _: Column) -> str:
    return format(Decimal(repr(parse_decimal(text))).normalize(), "f")


def _flag(text: str, _: Column) -> str:
    if (flag := _FLAGS.get(plain(text).casefold())) is None:
        raise BadValueError("bad-flag", "应为“是”或“否”", "write 是 or 否")
    return flag


def _choice(text: str, column: Column) -> str:
    codes = {str(code): choice for code, choice in enumerate(column.choices, column.first_code)}
    choice = codes.get(plain(text).removesuffix(".0"), text)
    if choice not in column.choices:
        allowed = "、".join(column.choices)
        raise BadValueError("bad-choice", f"应为：{allowed}", f"write one of {allowed}")
    return choice


_READERS: dict[Kind, Callable[[str, Column], str]] = {
    Kind.TEXT: lambda text, _: " ".join(text.split()),
    Kind.PROSE: lambda text, _: text,
    Kind.PHONE: _phone,
    Kind.NAMES: _names,
    Kind.NUMBER: _number,
    Kind.DAY: lambda text, _: f"{parse_time(text, date_only=True):%Y-%m-%d}",
    Kind.TIME: lambda text, _: f"{parse_time(text, date_only=True):%Y-%m-%d %H:%M:%S}",
    Kind.FLAG: _flag,
    Kind.CHOICE: _choice,
}
