"""An element's children as fields, read leniently, with a finding for whatever was amiss."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import NoReturn, TypeVar

from shanhong.domain.findings import Finding, UnreadableError, error, note, quoted
from shanhong.formats import xml
from shanhong.formats.values import BadValueError, parse_time, plain

T = TypeVar("T")

MAX_TEXT = 50_000
_LINE_BREAKS = {"br", "p", "div", "li", "tr"}


def spellings(*names: str) -> dict[str, str]:
    """A table for `Fields.choice` in which each name stands for itself."""
    return {name: name for name in names}


def prose(element: xml.Element) -> str:
    """An element's text. Some issuers put HTML in it, and its line breaks carry meaning."""
    if len(element) == 0:
        return xml.text_of(element)
    return "".join(_pieces(element)).strip()


def _pieces(element: xml.Element) -> list[str]:
    pieces = [element.text or ""]
    for child in element:
        if name := xml.name_of(child):
            pieces += ["\n" if name in _LINE_BREAKS else "", *_pieces(child)]
        pieces.append(child.tail or "")
    return pieces


def _key(spelling: str) -> str:
    return "".join(plain(spelling).casefold().split())


class Fields:
    def __init__(self, element: xml.Element, findings: list[Finding]) -> None:
        self.element = element
        self.findings = findings
        self._children = xml.children(element)

    def elements(self, *names: str) -> list[xml.Element]:
        return [child for name in names for child in self._children.get(name.lower(), ())]

    def each(self, name: str) -> list["Fields"]:
        """The groups of this name that hold anything."""
        return [Fields(child, self.findings) for child in self.elements(name) if xml.text_of(child)]

    def line(self, name: str = "") -> int | None:
        return next(iter(self.elements(name)), self.element).sourceline

    def texts(self, *names: str) -> tuple[str, ...]:
        found = tuple(text for child in self.elements(*names) if (text := prose(child)))
        if sum(map(len, found)) > MAX_TEXT:
            self.refuse(
                "too-long",
                f"{names[0]} 超过 {MAX_TEXT} 字；请缩短，或改作附件",
                f"{names[0]} is longer than {MAX_TEXT} characters; shorten it or attach it",
                names[0],
            )
        return found

    def text(self, *names: str) -> str:
        """Prose. An element that is repeated where it should not be loses none of its text."""
        return "\n".join(dict.fromkeys(self.texts(*names)))

    def single(self, name: str) -> str:
        """A value that decides something, so that two different ones cannot both be meant."""
        values = list(dict.fromkeys(self.texts(name)))
        if len(values) > 1:
            shown = ", ".join(map(quoted, values[:2]))
            self.refuse(
                "repeated",
                f"{name} 有多个不同的值（{shown}）；只能保留一个",
                f"{name} has several values ({shown}); keep one",
                name,
            )
        return values[0] if values else ""

    def required(self, name: str) -> str:
        if not (value := self.single(name)):
            self.refuse("missing", f"缺少 {name}；请补上后重发", f"{name} is missing; add it and send again")
        return value

    def expect(self, *names: str) -> None:
        """The standard asks for these, but people must hear the warning without them."""
        for name in names:
            if not any(map(xml.text_of, self.elements(name))):
                self.note("missing", f"缺少必选元素 {name}；请补上", f"{name} is required; add it")

    def value(self, name: str, parse: Callable[[str], T]) -> T | None:
        """An optional value. A bad one is an error, and the rest of the message stands."""
        text = self.single(name)
        try:
            return parse(text) if text else None
        except BadValueError as failure:
            self.findings.append(failure.finding(name, text, self.line(name)))
            return None

    def time(self, name: str) -> datetime | None:
        return self.value(name, parse_time)

    def required_value(self, name: str, parse: Callable[[str], T]) -> T:
        text = self.required(name)
        try:
            return parse(text)
        except BadValueError as failure:
            raise UnreadableError(failure.finding(name, text, self.line(name))) from None

    def choice(self, name: str, table: Mapping[str, T], default: T | None = None) -> T:
        """One of a closed list on which the message's meaning hangs. Any other value refuses it."""
        text = self.single(name) if default is not None else self.required(name)
        if not text and default is not None:
            return default
        if (found := _look_up(text, table)) is None:
            self.refuse("bad-value", *_unknown(name, text, table), name)
        return found

    def choices(self, name: str, table: Mapping[str, T]) -> tuple[T, ...]:
        """Those of a repeated element's values that are in the list, and a note of any other."""
        found = []
        for text in self.texts(name):
            if (value := _look_up(text, table)) is None:
                self.note("unknown-value", *_unknown(name, text, table), name)
            else:
                found.append(value)
        return tuple(dict.fromkeys(found))

    def choice_or(self, name: str, table: Mapping[str, T], fallback: T) -> T:
        return next(iter(self.choices(name, table)), fallback)

    def note(self, code: str, chinese: str, english: str, name: str = "") -> None:
        self.findings.append(note(code, chinese, english, self.line(name)))

    def refuse(self, code: str, chinese: str, english: str, name: str = "") -> NoReturn:
        raise UnreadableError(error(code, chinese, english, self.line(name)))


def _look_up(text: str, table: Mapping[str, T]) -> T | None:
    wanted = _key(text)
    return next((value for spelling, value in table.items() if _key(spelling) == wanted), None)


def _unknown(name: str, text: str, table: Mapping[str, T]) -> tuple[str, str]:
    first_spellings = {value: spelling for spelling, value in reversed(list(table.items()))}
    allowed = ", ".join(spelling for spelling in table if spelling in first_spellings.values())
    return (
        f"{name} 的值 {quoted(text)} 无法识别，应为：{allowed}",
        f"{name} is {quoted(text)}; write one of: {allowed}",
    )
