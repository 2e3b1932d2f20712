"""The one XML parser: lenient about encodings and names, closed to DTDs, entities and the network."""

import re
from dataclasses import dataclass

from lxml import etree

from shanhong.domain.findings import Finding, UnreadableError, error, repair
from shanhong.domain.messages import MAX_BODY_BYTES, TOO_LARGE
from shanhong.formats.encoding import decode

Element = etree._Element  # lxml has no public name for the type

MAX_DEPTH = 32
MAX_ELEMENTS = 100_000

_MOST_NAMES = 1024
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>", re.IGNORECASE)
_PROLOG = re.compile(r"(?:\s+|<!--.*?-->|<\?.*?\?>)*+", re.DOTALL)
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PARSER = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True, encoding="utf-8")
_is_too_deep = etree.XPath("boolean(" + "/*" * (MAX_DEPTH + 1) + ")", regexp=False)


@dataclass(frozen=True, slots=True)
class Document:
    root: Element
    findings: list[Finding]


def parse(body: bytes) -> Document:
    """Parse a sender's bytes, keeping line numbers. Raises `UnreadableError` with the cause."""
    if len(body) > MAX_BODY_BYTES:
        raise UnreadableError(too_large(len(body)))
    text, findings = decode(body)
    text = _prepared(text)
    try:
        root = _tree(text)
    except UnreadableError:
        # Looked for only now: nearly every message has none.
        if not (illegal := _ILLEGAL.search(text)):
            raise
        findings.append(_removed(illegal[0], text.count("\n", 0, illegal.start()) + 1))
        root = _tree(_prepared(xml_safe(text)))
    return Document(root, findings)


def _tree(text: str) -> Element:
    try:
        root = etree.fromstring(text.encode(), _PARSER)
    except etree.XMLSyntaxError as failure:
        raise UnreadableError(_malformed(failure)) from None
    if _is_too_deep(root):
        raise UnreadableError(_too_deep(None))
    return root


def _prepared(text: str) -> str:
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    text = text.lstrip("\ufeff")  # libxml2 would skip it, and then read a DOCTYPE that it hid.
    if not text or text.isspace():
        raise UnreadableError(
            error("empty", "报文为空；请把 XML 作为请求体发送", "the body is empty; send the XML as the body")
        )
    prolog = _PROLOG.match(text)
    if prolog and text.startswith("<!", prolog.end()) and not text.startswith("<!--", prolog.end()):
        raise UnreadableError(
            error(
                "dtd-forbidden",
                "不接受 DOCTYPE（DTD 和实体）；请删除后重发",
                "a DOCTYPE (DTD and entities) is not accepted; remove it",
                prolog[0].count("\n") + 1,
            )
        )
    if len(text) > MAX_ELEMENTS and text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise UnreadableError(
            error(
                "too-many-elements",
                f"元素超过 {MAX_ELEMENTS} 个；请分批发送",
                f"more than {MAX_ELEMENTS} elements; send them in several messages",
            )
        )
    return text


def _removed(character: str, line: int) -> Finding:
    name = f"U+{ord(character):04X}"
    return repair(
        "control-character",
        f"已删除 XML 不允许的控制字符 {name}；请勿发送",
        f"removed control character {name}, which XML forbids; leave it out",
        line,
    )


def too_large(size: int) -> Finding:
    return error(
        TOO_LARGE,
        f"报文 {size} 字节，超过 4 MB 上限；请分批发送",
        f"the body is {size} bytes, past the limit of 4 MB; send it in several messages",
    )


def _too_deep(line: int | None) -> Finding:
    return error(
        "too-deep",
        f"元素嵌套超过 {MAX_DEPTH} 层；请按报文格式发送",
        f"elements are nested more than {MAX_DEPTH} deep; follow the message's layout",
        line,
    )


def _malformed(failure: etree.XMLSyntaxError) -> Finding:
    if "Excessive depth" in failure.msg:
        return _too_deep(failure.lineno)
    cause = xml_safe(failure.msg)[:200]
    chinese, english = "文本中的 < 和 & 请转义或放入 CDATA", "escape < and & in text, or use CDATA"
    if "Namespace prefix" in cause:
        chinese, english = "请在根元素上用 xmlns 声明该前缀", "declare the prefix with xmlns on the root"
    return error(
        "not-xml",
        f"不是格式正确的 XML（{cause}）；{chinese}",
        f"not well-formed XML ({cause}); {english}",
        failure.lineno,
    )


class _Names(dict[object, str]):
    """Tags and attribute names without their namespace, in lower case; empty for the tag of a comment."""

    def __missing__(self, tag: object) -> str:
        if len(self) >= _MOST_NAMES:
            self.clear()
        name = self[tag] = tag.rpartition("}")[2].lower() if isinstance(tag, str) else ""
        return name


NAMES = _Names()


def name_of(element: Element) -> str:
    """The folded name; empty for a comment or a processing instruction."""
    return NAMES[element.tag]


def children(element: Element) -> dict[str, list[Element]]:
    """Child elements by folded name, so that prefix, letter case and order do not matter."""
    found: dict[str, list[Element]] = {}
    for child in element[:]:
        if name := NAMES[child.tag]:
            found.setdefault(name, []).append(child)
    return found


def attributes(element: Element) -> dict[str, str]:
    return {NAMES[name]: value.strip() for name, value in element.items()}


def attribute(element: Element, name: str) -> str:
    """One attribute, in any letter case; empty if it is absent."""
    value = element.get(name)
    return attributes(element).get(name.lower(), "") if value is None else value.strip()


def text_of(element: Element) -> str:
    """All the text inside an element, without comments, markup or padding."""
    if len(element) == 0:
        return (element.text or "").strip()
    return etree.tostring(element, method="text", encoding="unicode", with_tail=False).strip()


def xml_safe(text: str) -> str:
    """Text without the characters that no XML document may hold."""
    return _ILLEGAL.sub("", text)
