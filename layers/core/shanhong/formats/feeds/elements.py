"""Building the XML feeds."""

from lxml import etree

Element = etree._Element


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    child = etree.SubElement(parent, tag, attributes)
    child.text = text
    return child


def serialise(root: Element) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="UTF-8")
