"""Times, numbers and codes as people and programs spell them.

Each function takes text and returns the value, or raises `BadValueError` saying what was expected.
None of them guesses: a spelling with two meanings is refused.
"""

import re
from datetime import datetime, timedelta, timezone

from shanhong.domain import regions
from shanhong.domain.findings import Finding, error, quoted
from shanhong.domain.times import BEIJING

# Not NFKC, which would also read 10² as 102.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {
    0x3000: 0x20,
    0xA0: 0x20,
    0x202F: 0x20,
    0x2212: 0x2D,
}
_YEARS = range(1900, 2200)
_DATES = (
    r"(?P<y>\d{4})\s*[-/.年]\s*(?P<m>\d{1,2})\s*[-/.月]\s*(?P<d>\d{1,2})\s*日?",
    r"(?P<a>\d{1,2})[-/.](?P<b>\d{1,2})[-/.](?P<y>\d{4})",
)
_CLOCK = (
    r"(?:[T\s,]*(?P<half>上午|下午)?\s*(?P<H>\d{1,2})(?:[:时点]\s*(?:(?P<M>\d{1,2})"
    r"(?:[:分]\s*(?:(?P<S>\d{1,2})(?:[.,](?P<f>\d+))?秒?)?)?)?)\s*(?P<ampm>AM|PM)?)?"
)
_ZONE = r"\s*(?P<zone>Z|(?:UTC|GMT)?\s*[+-]\d{1,2}(?::?\d\d)?|UTC|GMT)?"
_COMPACT = (
    r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:[T\s]?(?P<H>\d\d)(?P<M>\d\d)(?:(?P<S>\d\d)(?:\.?(?P<f>\d+))?)?)?"
)
_TIMES = [re.compile(body + _ZONE, re.ASCII) for body in (*(date + _CLOCK for date in _DATES), _COMPACT)]
_PLAIN_TIME = re.compile(r"(?:19|2[01])\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(?:\d{1,15}(?:\.\d{0,20})?|\.\d{1,20})(?:[eE][+-]?\d)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:,\d{3}){2,})", re.ASCII)
_WHOLE = re.compile(r"\+?(\d{1,30})(?:\.0{1,2})?|(?:-0)", re.ASCII)


class BadValueError(ValueError):
    def __init__(self, code: str, chinese: str, english: str) -> None:
        super().__init__(english)
        self.code = code
        self.chinese = chinese
        self.english = english

    def finding(self, name: str, text: str, line: int | None = None) -> Finding:
        value = quoted(text)
        return error(
            self.code, f"{name} 的值 {value} {self.chinese}", f"{name} is {value}: {self.english}", line
        )


def plain(text: str) -> str:
    """Trim, and turn full-width digits and signs into ASCII."""
    if text.isascii():
        return text.strip()
    return text.translate(_NARROW).strip().strip("\u200b\ufeff")


def parse_time(text: str, *, date_only: bool = False) -> datetime:
    """Read a time and return it in Beijing time. With `date_only`, a bare date means its midnight."""
    text = plain(text)
    try:
        if _PLAIN_TIME.fullmatch(text) and text[11:13] != "24":
            return datetime.fromisoformat(text + "+08:00")
        for pattern in _TIMES if len(text) <= 64 else ():
            if (match := pattern.fullmatch(text.upper())) and (date_only or match["H"]):
                return _moment(match.groupdict())
    except BadValueError:
        raise
    except (ValueError, OverflowError):
        pass
    raise BadValueError(
        "bad-time", "不是有效时间，请写成 2026-07-18T06:10:00", "not a time; write it as 2026-07-18T06:10:00"
    )


def _moment(parts: dict[str, str | None]) -> datetime:
    number = {name: int(value) for name, value in parts.items() if value and value.isdigit()}
    month, day = _month_and_day(number)
    hour, minute, second = number.get("H", 0), number.get("M", 0), number.get("S", 0)
    if (half := parts.get("half") or parts.get("ampm")) and hour <= 12:
        hour = hour % 12 + (12 if half in ("下午", "PM") else 0)
    micro = int((parts["f"] or "")[:6].ljust(6, "0"))
    if number["y"] not in _YEARS:
        raise ValueError
    midnight = datetime(number["y"], month, day, tzinfo=_zone(parts["zone"]))
    if (hour, minute, second, micro) == (24, 0, 0, 0):
        return (midnight + timedelta(days=1)).astimezone(BEIJING)
    return midnight.replace(hour=hour, minute=minute, second=second, microsecond=micro).astimezone(BEIJING)


def _month_and_day(number: dict[str, int]) -> tuple[int, int]:
    if "m" in number:
        return number["m"], number["d"]
    low, high = sorted((number["a"], number["b"]))
    if low != high and high <= 12:
        raise BadValueError(
            "bad-time",
            "分不清日和月，请把年份写在最前面",
            "day and month could be either way round; put the year first",
        )
    return low, high


def _zone(text: str | None) -> timezone:
    if text is None:
        return BEIJING
    match = re.search(r"([+-])(\d{1,2}?):?(\d\d)?$", text)
    if match is None:
        return timezone(timedelta(0))
    sign, hours, minutes = match.groups()
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    return timezone(-offset if sign == "-" else offset)


def parse_decimal(text: str) -> float:
    text = plain(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    if len(text) < 30 and _GROUPED.fullmatch(text):
        return float(text.replace(",", ""))
    raise BadValueError("bad-number", "不是数字，请写成 48.5", "not a number; write it as 48.5")


def parse_whole(text: str, digits: int = 8) -> int:
    """A count or an id: zero or more, with at most so many digits."""
    if len(text) <= digits and text.isascii() and text.isdigit():
        return int(text)
    match = _WHOLE.fullmatch(plain(text))
    if match is None or (value := int(match[1] or 0)) >= 10**digits:
        raise BadValueError(
            "bad-number",
            f"应为不超过 {digits} 位的非负整数",
            f"write a whole number, 0 or more, of at most {digits} digits",
        )
    return value


def parse_region(text: str) -> str:
    try:
        return regions.normalise(plain(text))
    except ValueError:
        raise BadValueError(
            "bad-region",
            "不是行政区划代码，应为 2、4、6、9、12 或 15 位数字",
            "not a division code; write 2, 4, 6, 9, 12 or 15 digits",
        ) from None
