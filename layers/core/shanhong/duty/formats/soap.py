"""SOAP envelopes: 1.1, 1.2, and the 2001 draft of 1.2 that section 10.3 prints.

A call is answered in the envelope and the method namespace that it came in.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from enum import Enum
from typing import Any, Literal

from lxml import etree

from shanhong.domain.errors import InvalidError
from shanhong.domain.findings import UnreadableError, quoted
from shanhong.domain.times import iso
from shanhong.duty.formats.annex_a import NAMESPACE, RECORDS, SERVICES, Field, Method
from shanhong.formats import xml
from shanhong.formats.values import BadValueError, parse_whole

Code = Literal["Sender", "Receiver", "VersionMismatch", "MustUnderstand"]

_UNDERSTOOD = {"security", "deviceid", "developerkey"}


class Version(Enum):
    SOAP11 = "http://schemas.xmlsoap.org/soap/envelope/"
    SOAP12 = "http://www.w3.org/2003/05/soap-envelope"
    PRINTED = "http://www.w3.org/2001/12/soap-envelope"

    @property
    def media_type(self) -> str:
        return f"{'application/soap+xml' if self is Version.SOAP12 else 'text/xml'}; charset=utf-8"


class EnvelopeError(InvalidError):
    def __init__(self, chinese: str, english: str, code: Code = "Sender") -> None:
        super().__init__(chinese, english)
        self.code = code


@dataclass(frozen=True)
class Credentials:
    """What the envelope's header says of the caller."""

    token: str = ""
    username: str = ""
    password: str = ""
    device: str = ""


@dataclass(frozen=True)
class Call:
    method: Method
    namespace: str | None
    arguments: dict[str, Any]


def open_envelope(body: bytes) -> tuple[Version, xml.Element]:
    try:
        root = xml.parse(body).root
    except UnreadableError as unreadable:
        chinese, _, english = unreadable.finding.message.partition(" / ")
        raise EnvelopeError(chinese, english) from None
    versions = {version.value.rstrip("/"): version for version in Version}
    version = versions.get((_namespace(root) or "").rstrip("/"))
    if xml.name_of(root) != "envelope" or version is None:
        raise EnvelopeError("不是 SOAP 1.1 或 1.2 信封", "not a SOAP 1.1 or 1.2 Envelope", "VersionMismatch")
    return version, root


def read_credentials(envelope: xml.Element) -> Credentials:
    blocks = _inside(envelope, "header")
    for block in blocks:
        if xml.name_of(block) not in _UNDERSTOOD and xml.attributes(block).get("mustunderstand") in (
            "1",
            "true",
        ):
            name = quoted(xml.name_of(block))
            raise EnvelopeError(f"不支持报头 {name}", f"header {name} is not understood", "MustUnderstand")
    found = {xml.name_of(element): element for block in blocks for element in block.iter()}
    if "password" in found and xml.attributes(found["password"]).get("type", "").endswith("Digest"):
        raise EnvelopeError(
            "口令只保存散列值，无法核对 PasswordDigest；请经 https 发送 PasswordText",
            "passwords are stored hashed, so a digest cannot be checked; send PasswordText over https",
        )
    text = {name: xml.text_of(element) for name, element in found.items()}
    password = found["password"].text or "" if "password" in found else ""
    return Credentials(
        text.get("developerkey", ""), text.get("username", ""), password, text.get("deviceid", "")
    )


def read_call(envelope: xml.Element, service: str) -> Call:
    methods = {method.name.lower(): method for method in SERVICES[service]}
    called = next(iter(_inside(envelope, "body")), None)
    if called is None or (method := methods.get(xml.name_of(called))) is None:
        names = ", ".join(known.name for known in methods.values())
        raise EnvelopeError(f"Body 中应为 {service} 的方法之一", f"the Body must hold one of: {names}")
    given = xml.children(called)
    arguments = {}
    for position, field in enumerate(method.arguments):
        # Java stacks name arguments by position when the source's names were not compiled in.
        spellings = (field.name.lower(), f"arg{position}", f"in{position}")
        text = next((xml.text_of(given[name][0]) for name in spellings if name in given), "")
        arguments[field.name] = _whole(field, text) if field.type == "int" else text
    return Call(method, _namespace(called), arguments)


def write_result(version: Version, call: Call, result: object) -> bytes:
    envelope, body = _envelope(version, call.namespace)
    response = etree.SubElement(body, etree.QName(call.namespace, f"{call.method.name}Response"))
    _append(response, call.method.result, result)
    return _serialised(envelope)


def write_fault(version: Version, code: Code, reason: str, status: int) -> bytes:
    """`status` is what the typed API would have answered, for a program to tell refusals apart."""
    envelope, body = _envelope(version, NAMESPACE)
    soap = f"{{{version.value}}}"
    fault = etree.SubElement(body, f"{soap}Fault")
    if version is Version.SOAP12:
        etree.SubElement(etree.SubElement(fault, f"{soap}Code"), f"{soap}Value").text = f"soap:{code}"
        text = etree.SubElement(etree.SubElement(fault, f"{soap}Reason"), f"{soap}Text")
        text.set("{http://www.w3.org/XML/1998/namespace}lang", "zh")
        detail = etree.SubElement(fault, f"{soap}Detail")
    else:
        older = {"Sender": "Client", "Receiver": "Server"} if version is Version.SOAP11 else {}
        etree.SubElement(fault, "faultcode").text = f"soap:{older.get(code, code)}"
        text, detail = etree.SubElement(fault, "faultstring"), etree.SubElement(fault, "detail")
    text.text = xml.xml_safe(reason)
    etree.SubElement(detail, f"{{{NAMESPACE}}}status").text = str(status)
    return _serialised(envelope)


def _namespace(element: xml.Element) -> str | None:
    return next((uri for prefix, uri in element.nsmap.items() if prefix == element.prefix), None) or None


def _inside(envelope: xml.Element, part: str) -> list[xml.Element]:
    return [
        child for holder in xml.children(envelope).get(part, ()) for child in holder if xml.name_of(child)
    ]


def _whole(field: Field, text: str) -> int:
    try:
        return parse_whole(text, digits=10)
    except BadValueError as bad:
        raise EnvelopeError(
            f"{field.name} 的值 {quoted(text)} {bad.chinese}", f"{field.name}: {bad.english}"
        ) from None


def _envelope(version: Version, namespace: str | None) -> tuple[xml.Element, xml.Element]:
    names = {"soap": version.value} | ({"m": namespace} if namespace else {})
    envelope = etree.Element(f"{{{version.value}}}Envelope", nsmap=names)
    return envelope, etree.SubElement(envelope, f"{{{version.value}}}Body")


def _append(parent: xml.Element, field: Field, value: Any) -> None:
    for item in value if field.many else [value]:
        if item is None:
            continue
        element = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, field.name))
        if isinstance(item, Mapping):
            for inner in RECORDS[field.type]:
                _append(element, inner, item[inner.name])
        else:
            element.text = _lexical(field, item)


def _lexical(field: Field, value: Any) -> str:
    if isinstance(value, date):
        return iso(value) if isinstance(value, datetime) else value.isoformat()
    if field.type == "boolean":
        return "true" if value else "false"
    return str(int(value)) if field.type == "int" else xml.xml_safe(value)


def _serialised(envelope: xml.Element) -> bytes:
    return etree.tostring(envelope, xml_declaration=True, encoding="utf-8")
