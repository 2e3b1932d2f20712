"""What the three writers share: a small tree builder, and the facts a dialect cannot do without."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import quote

from lxml import etree

from shanhong.domain.alerts.message import Alert, Info, Pair
from shanhong.domain.errors import HubError
from shanhong.domain.times import iso
from shanhong.formats import xml
from shanhong.formats.alerts.shapes import decimal

Value = str | int | float | datetime | None

_LINK = re.compile(r"(https?://[A-Za-z0-9.-]+(?::\d{1,5})?)([/?#].*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Rendition:
    file_name: str
    body: bytes


class MissingFactsError(HubError):
    """The dialect requires something that the warning does not say, and we do not make it up."""

    status = 422

    def __init__(self, dialect: str, facts: Sequence[str]) -> None:
        listed = ", ".join(facts)
        super().__init__(
            f"无法写成 {dialect}，缺少：{listed}；请改用 CAP",
            f"cannot be written as {dialect}, for want of: {listed}; use CAP",
        )


class Node:
    def __init__(self, element: xml.Element, namespace: str) -> None:
        self.element = element
        self._namespace = namespace

    @classmethod
    def alert(cls, namespace: str) -> "Node":
        return cls(etree.Element(f"{{{namespace}}}alert", nsmap={None: namespace}), namespace)

    def group(self, name: str) -> "Node":
        return Node(etree.SubElement(self.element, f"{{{self._namespace}}}{name}"), self._namespace)

    def add(self, name: str, value: Value) -> None:
        self.group(name).element.text = xml.xml_safe(_text(value))

    def optional(self, name: str, value: Value) -> None:
        if value is not None and value != "":
            self.add(name, value)

    def each(self, name: str, values: Iterable[Value]) -> None:
        for value in values:
            self.add(name, value)

    def pairs(self, name: str, pairs: Iterable[Pair]) -> None:
        for pair in pairs:
            group = self.group(name)
            group.add("valueName", pair.name)
            group.add("value", pair.value)

    def document(self) -> bytes:
        return etree.tostring(self.element, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _text(value: Value) -> str:
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, float):
        return decimal(value)
    return "" if value is None else str(value)


def link(text: str) -> str:
    """A web address that passes as xs:anyURI; empty for anything else, `javascript:` included."""
    match = _LINK.fullmatch(text)
    if match is None:
        return ""
    path, mark, fragment = re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", match[2] or "").partition("#")
    safe = "/?:@!$&'()*+,;=%~"
    return match[1] + quote(path, safe) + mark + quote(fragment, safe)


def twelve_digits(codes: Iterable[str]) -> list[str]:
    """The Chinese dialects stop at the village, so a hamlet goes out as its village."""
    return list(dict.fromkeys(code[:12] for code in codes))


def with_wording(alert: Alert, earlier: Sequence[Alert]) -> Alert:
    """A bare Cancel borrows the wording of what it lifts, for a dialect that needs an `info`."""
    worded = next((other for other in reversed(earlier) if other.infos), None)
    if alert.infos or worded is None:
        return alert
    return replace(alert, infos=tuple(_lifted(info, alert.sent) for info in worded.infos))


def _lifted(info: Info, at: datetime) -> Info:
    prefix = "解除：" if info.language.lower().startswith("zh") else "Cancelled: "
    return replace(
        info,
        headline=prefix + (info.headline or info.event),
        instruction="",
        responses=(),
        urgency="Past",
        resources=(),
        effective=min(info.effective or at, at),
    )
