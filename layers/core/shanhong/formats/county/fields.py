"""The child elements of one record, read by name into checked values."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TypeVar

from shanhong.domain import regions, stations
from shanhong.domain.findings import Finding, UnreadableError, error, note, quoted, repair
from shanhong.domain.messages import OUTSIDE_REGION
from shanhong.formats import values, xml
from shanhong.formats.values import BadValueError
from shanhong.formats.xml import NAMES

T = TypeVar("T")

MAX_TEXT = 4000
MAX_NAME = 200
MAX_LIST = 500
MAX_AHEAD = timedelta(hours=24)
MAX_PERIOD_AHEAD = timedelta(days=31)

# What .NET, SQL Server and Java write for a date that was never set.
_NO_TIME = re.compile(
    r"(?:0001|1753|1900|1970)[-/]0?1[-/]0?1\b|(?:0001|1753|1900|1970)-01-01T|9999[-/]12[-/]31|1899-12-30|0000-00-00"
)
_SEPARATORS = re.compile(r"[%,;、\s]+")


@dataclass(slots=True)
class Context:
    """What every record of one message shares."""

    received_at: datetime
    findings: list[Finding]
    reporter: str = regions.NATION
    measured: dict[tuple[tuple[str, str], ...], tuple[str, str, int, bool]] = field(default_factory=dict)
    _times: dict[str, datetime] = field(default_factory=dict)
    _seconds: dict[str, datetime] = field(default_factory=dict)
    _said: set[str] = field(default_factory=set)

    def once(self, finding: Finding) -> None:
        """A habit of the sender's platform shows in every record; saying it once is enough."""
        if finding.message not in self._said:
            self._said.add(finding.message)
            self.findings.append(finding)

    def time(self, text: str) -> datetime:
        if (moment := self._times.get(text)) is None:
            moment = self._times[text] = values.parse_time(text)
            if text[10:11] != "T" or text[16:17] != ":" or not text.isascii():
                self._respelled(text, moment)
        return moment

    def past_time(self, text: str) -> datetime:
        # A report from a clock that runs a year fast would outrank every later one, its own closing too.
        if (moment := self.time(text)) - self.received_at > MAX_AHEAD:
            raise BadValueError(
                "future-time",
                "比当前时间晚 24 小时以上；请校准平台时钟",
                "more than 24 hours from now; set the platform's clock",
            )
        return moment

    def second(self, name: str, text: str, element: xml.Element) -> datetime:
        """A past time that is part of a record's identity: the standard keeps those to the second."""
        if (moment := self._seconds.get(text)) is None:
            moment = self._seconds[text] = convert(name, text, self.past_time, element).replace(microsecond=0)
        return moment

    def period_end(self, text: str) -> datetime:
        # A row that ends in a mistyped year would count in every summary until then.
        if (moment := self.time(text)) - self.received_at > MAX_PERIOD_AHEAD:
            raise BadValueError(
                "future-time", "比当前时间晚 31 天以上；请更正", "more than 31 days from now; correct it"
            )
        return moment.replace(microsecond=0)

    def own_region(self, text: str) -> str:
        region = values.parse_region(text)
        if not regions.contains(self.reporter, region):
            raise BadValueError(
                OUTSIDE_REGION,
                f"不在上报单位 {self.reporter} 的辖区内；只能上报本辖区",
                f"outside {self.reporter}, which sent the message; report only your own divisions",
            )
        return region

    def _respelled(self, text: str, moment: datetime) -> None:
        if "time-format" not in self._said:
            self._said.add("time-format")
            read = moment.isoformat()
            self.findings.append(
                repair(
                    "time-format",
                    f"时间 {quoted(text)} 已读作 {read}，同类写法同样处理；请按 xs:dateTime 填写",
                    f"read the time {quoted(text)} as {read}, and others like it; write xs:dateTime",
                )
            )


def convert(name: str, text: str, parse: Callable[[str], T], element: xml.Element) -> T:
    if not text:
        raise UnreadableError(
            error(
                "missing",
                f"缺少 {name} 或其值为空；请填写",
                f"{name} is missing or empty; fill it in",
                element.sourceline,
            )
        )
    try:
        return parse(text)
    except BadValueError as failure:
        raise UnreadableError(failure.finding(name, text, element.sourceline)) from None


def station_code(text: str) -> str:
    if len(text) == 8 and text.isascii() and text.isdigit():
        return text
    code = values.plain(text).upper()
    if len(code) > 16 or not code.replace("-", "").replace("_", "").isalnum():
        raise BadValueError(
            "bad-station",
            "不是测站编码，应为不超过 16 位的字母或数字",
            "not a station code; write up to 16 letters or digits",
        )
    return stations.station_code(code)


def _numbers(text: str) -> tuple[int, ...]:
    parts = [part for part in _SEPARATORS.split(values.plain(text)) if part]
    if len(parts) > MAX_LIST:
        raise BadValueError("too-many", f"超过 {MAX_LIST} 个编号", f"list at most {MAX_LIST} ids")
    return tuple(dict.fromkeys(values.parse_whole(part) for part in parts))


class Fields:
    """Each method takes its elements out; `finish` tells the sender of any that nobody took."""

    __slots__ = ("_first", "_further", "context", "element")

    def __init__(self, element: xml.Element, context: Context) -> None:
        self.element = element
        self.context = context
        # Most of ingest's own time is spent here, and few names occur twice: so no list for each.
        first: dict[str, xml.Element] = {}
        further: dict[str, list[xml.Element]] = {}
        for child in element[:]:
            if (name := NAMES[child.tag]) in first:
                further.setdefault(name, []).append(child)
            elif name:
                first[name] = child
        self._first, self._further = first, further

    def elements(self, name: str) -> list[xml.Element]:
        first = self._first.pop(key := NAMES[name], None)
        if first is None:
            return []
        return [first, *self._further[key]] if key in self._further else [first]

    def required(self, name: str, parse: Callable[[str], T]) -> T:
        text, element = self._single(name)
        return convert(name, text, parse, element)

    def optional(self, name: str, parse: Callable[[str], T]) -> T | None:
        text, element = self._single(name)
        return convert(name, text, parse, element) if text and text.lower() != "null" else None

    def start(self, name: str) -> datetime:
        text, element = self._single(name)
        return self.context.second(name, text, element)

    def optional_time(self, name: str) -> datetime | None:
        text, element = self._single(name)
        if not text:
            return None
        if _NO_TIME.match(text) or text.lower() == "null":
            self.context.once(
                repair(
                    "empty-time",
                    f"{name} 的值 {quoted(text)} 已按未填写处理；未填写时请留空",
                    f"{name} is {quoted(text)}, read as not set; leave it empty",
                    element.sourceline,
                )
            )
            return None
        return convert(name, text, self.context.time, element)

    def numbers(self, name: str) -> tuple[int, ...]:
        return self.optional(name, _numbers) or ()

    def text(self, name: str, limit: int = MAX_TEXT) -> str:
        text, element = self._single(name)
        if len(text) > limit:
            self.context.once(
                repair(
                    "text-cut",
                    f"{name} 超过 {limit} 字，已截断，全文保存在原始报文中；请缩短",
                    f"{name} is cut to {limit} characters, and whole in the raw message; shorten it",
                    element.sourceline,
                )
            )
            return text[: limit - 1] + "…"
        return text

    def choice(self, name: str, known: Collection[str]) -> str:
        """A name from one of the standard's lists, which counties may extend."""
        text = self.text(name, MAX_NAME)
        if text and text not in known:
            listed = "、".join(known)
            self.context.once(
                note(
                    "unknown-name",
                    f"{name} 的值 {quoted(text)} 不在标准取值（{listed}）中，已原样保留",
                    f"{name} is {quoted(text)}, not one of the standard's names; kept as it is",
                    self.element.sourceline,
                )
            )
        return text

    def finish(self, *, holds_records: bool = False) -> None:
        for element in self._first.values():
            name = quoted(str(element.tag).rpartition("}")[2])
            # An unknown element with elements inside may be a misspelt record, which must not vanish quietly.
            make = error if holds_records and xml.children(element) else note
            self.context.once(
                make(
                    "unknown-element",
                    f"未读取未知元素 {name}；请检查拼写和位置",
                    f"the unknown element {name} was not read; check its spelling and place",
                    element.sourceline,
                )
            )

    def _single(self, name: str) -> tuple[str, xml.Element]:
        first = self._first.pop(key := NAMES[name], None)
        if first is None:
            return "", self.element
        text = xml.text_of(first) if len(first) else (first.text or "").strip()
        if key in self._further and any(xml.text_of(other) != text for other in self._further[key]):
            raise UnreadableError(
                error(
                    "repeated",
                    f"{name} 出现多次且取值不同；每条记录只填一次",
                    f"{name} is given more than once, with different values; give it once in a record",
                    self._further[key][0].sourceline,
                )
            )
        return text, first
