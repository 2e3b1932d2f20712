"""Receipts, log entries and errors on the wire."""

import json
from http import HTTPStatus
from typing import Any, NamedTuple

import msgspec
from lxml import etree

from shanhong.domain.messages import Message, Receipt
from shanhong.domain.times import iso
from shanhong.formats.xml import xml_safe

PROBLEM = "application/problem+json"


class Answer(NamedTuple):
    status: int
    content_type: str
    body: str


def receipt_json(receipt: Receipt) -> dict[str, Any]:
    shown: dict[str, Any] = msgspec.to_builtins(receipt)
    return shown


def message_json(message: Message) -> dict[str, Any]:
    return receipt_json(message.receipt) | {
        "source": message.sender.name,
        "role": message.sender.role.value,
        "region": message.region,
        "route": message.route,
        "ip": message.ip,
        "received_at": iso(message.received_at),
        "sent_at": iso(message.sent_at) if message.sent_at else None,
        "size": message.size,
        "sha256": message.sha256,
        "processed": message.processed,
        "repeats": message.repeats,
        "last_received_at": iso(message.last_received_at or message.received_at),
        "last_ip": message.last_ip or message.ip,
    }


def receipt_xml(receipt: Receipt) -> str:
    root = etree.Element("receipt")
    for name in ("id", "status", "format", "records"):
        etree.SubElement(root, name).text = str(getattr(receipt, name))
    findings = etree.SubElement(root, "findings")
    for finding in receipt.findings:
        element = etree.SubElement(findings, "finding", level=finding.level, code=finding.code)
        if finding.line is not None:
            element.set("line", str(finding.line))
        element.text = xml_safe(finding.message)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(
        root, encoding="unicode", pretty_print=True
    )


def problem(status: int, detail: str, **more: object) -> Answer:
    """RFC 9457."""
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        **more,
    }
    return Answer(status, PROBLEM, _json(body))


def answer(receipt: Receipt, accept: str) -> Answer:
    status = receipt.http_status
    if status == HTTPStatus.FORBIDDEN:
        cause = next(finding for finding in receipt.findings if finding.level == "error")
        return problem(status, cause.message, id=receipt.id, findings=receipt_json(receipt)["findings"])
    if "application/json" in accept.lower():
        return Answer(status, "application/json", _json(receipt_json(receipt)))
    return Answer(status, "application/xml; charset=utf-8", receipt_xml(receipt))


def _json(value: object) -> str:
    # A lone surrogate quoted from a sender's JSON has no UTF-8 form.
    return json.dumps(value, ensure_ascii=False).encode("utf-8", "replace").decode()
