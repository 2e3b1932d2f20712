"""The CAP feed: an Atom index of CAP messages, which is what alert hubs poll."""

from collections.abc import Sequence
from datetime import datetime

from lxml import etree

from shanhong.domain.alerts.issues import issues_of
from shanhong.domain.times import iso
from shanhong.domain.warnings import HazardWarning
from shanhong.formats.feeds.elements import Element, add, serialise
from shanhong.formats.feeds.entry import entry_of

_ATOM = "http://www.w3.org/2005/Atom"
_CAP = "urn:oasis:names:tc:emergency:cap:1.2"


def write_cap_feed(
    warnings: Sequence[HazardWarning], *, site: str, url: str, sender: str, at: datetime
) -> bytes:
    root = etree.Element(f"{{{_ATOM}}}feed", nsmap={None: _ATOM, "cap": _CAP})
    _atom(root, "id", url)
    _atom(root, "title", "山洪预警中心 CAP 消息")
    _atom(root, "subtitle", "每条公开预警的最新消息，含更新和解除。Each public warning's latest message.")
    _atom(root, "updated", iso(at))
    _atom(_atom(root, "author"), "name", sender)
    _atom(root, "link", rel="self", type="application/atom+xml", href=url)
    for warning in warnings:
        _entry(_atom(root, "entry"), warning, site, sender)
    return serialise(root)


def _entry(element: Element, warning: HazardWarning, site: str, sender: str) -> None:
    entry, issue = entry_of(warning), issues_of(warning)[-1]
    # Pollers skip an address that they have fetched, so each version has its own. It is the id too,
    # which is where feedparser looks when no link is HTML.
    address = f"{site}{entry.cap_path}?v={issue.identifier}.{int(warning.expires_at.timestamp())}"
    _atom(element, "id", address)
    _atom(element, "title", issue.prefix + entry.headline, type="text")
    _atom(element, "updated", iso(issue.step.at))
    _atom(element, "link", rel="alternate", type="application/cap+xml", href=address)
    for name, value in (
        ("identifier", issue.identifier),
        ("sender", sender),
        ("sent", iso(issue.step.at)),
        ("msgType", issue.type),
        ("expires", iso(warning.expires_at)),
        ("areaDesc", entry.area),
    ):
        add(element, f"{{{_CAP}}}{name}", value)


def _atom(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    return add(parent, f"{{{_ATOM}}}{tag}", text, **attributes)
