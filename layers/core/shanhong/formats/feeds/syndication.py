"""RSS 2.0 and Atom (RFC 4287), with a GeoRSS point and a link to each warning's CAP."""

import html
from email.utils import format_datetime

from lxml import etree

from shanhong.domain.times import in_beijing, iso
from shanhong.formats.feeds.elements import Element, add, serialise
from shanhong.formats.feeds.entry import Entry, Feed

_ATOM = "http://www.w3.org/2005/Atom"
_GEORSS = "http://www.georss.org/georss"
_CAP_TYPE = "application/cap+xml"
_SUBTITLE = "正在生效的公开预警。预警解除或到期后即从本列表移除。"
# RSS does not say whether a title is HTML, so readers guess. Full-width brackets are text to all of them.
_NO_TAGS = str.maketrans("<>", "＜＞")


def to_rss(feed: Feed) -> bytes:
    root = etree.Element("rss", version="2.0", nsmap={"atom": _ATOM, "georss": _GEORSS})
    channel = add(root, "channel")
    add(channel, "title", feed.title.translate(_NO_TAGS))
    add(channel, "link", f"{feed.site}/")
    add(channel, "description", _SUBTITLE)
    add(channel, "language", "zh-CN")
    add(channel, "lastBuildDate", format_datetime(in_beijing(feed.at)))
    add(channel, "ttl", "1")
    add(channel, f"{{{_ATOM}}}link", rel="self", type="application/rss+xml", href=feed.url)
    for entry in feed.entries:
        _add_item(channel, entry, feed.site)
    return serialise(root)


def _add_item(channel: Element, entry: Entry, site: str) -> None:
    item = add(channel, "item")
    add(item, "title", entry.headline.translate(_NO_TAGS))
    add(item, "link", site + entry.page_path)
    add(item, "description", html.escape(_summary(entry), quote=False).replace("\n", "<br>"))
    # An RSS reader never looks at an item twice, so a raised warning must be a new item.
    add(item, "guid", f"{_urn(entry)}:{entry.version}", isPermaLink="false")
    add(item, "pubDate", format_datetime(in_beijing(entry.updated_at)))
    add(item, "category", entry.level, domain="level")
    add(item, "category", entry.kind, domain="kind")
    add(item, "enclosure", url=site + entry.cap_path, type=_CAP_TYPE, length="0")
    _add_point(item, entry)


def to_atom(feed: Feed) -> bytes:
    root = etree.Element(f"{{{_ATOM}}}feed", nsmap={None: _ATOM, "georss": _GEORSS})
    root.set("{http://www.w3.org/XML/1998/namespace}lang", "zh-CN")
    _atom(root, "id", feed.url)
    _atom(root, "title", feed.title)
    _atom(root, "subtitle", _SUBTITLE)
    _atom(root, "updated", iso(feed.at))
    _atom(_atom(root, "author"), "name", "山洪预警中心")
    _atom(root, "link", rel="self", type="application/atom+xml", href=feed.url)
    _atom(root, "link", rel="alternate", type="text/html", href=f"{feed.site}/")
    for entry in feed.entries:
        _add_entry(root, entry, feed.site)
    return serialise(root)


def _add_entry(root: Element, entry: Entry, site: str) -> None:
    element = _atom(root, "entry")
    _atom(element, "id", _urn(entry))
    _atom(element, "title", entry.headline, type="text")
    _atom(element, "published", iso(min(entry.starts_at, entry.updated_at)))
    _atom(element, "updated", iso(entry.updated_at))
    if entry.issuer:
        _atom(_atom(element, "author"), "name", entry.issuer)
    _atom(element, "summary", _summary(entry), type="text")
    _atom(element, "link", rel="alternate", type="text/html", href=site + entry.page_path)
    _atom(element, "link", rel="alternate", type=_CAP_TYPE, href=site + entry.cap_path)
    _atom(element, "category", scheme="urn:shanhong:level", term=entry.level, label=entry.level.chinese)
    _atom(element, "category", scheme="urn:shanhong:kind", term=entry.kind)
    _add_point(element, entry)


def _atom(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    return add(parent, f"{{{_ATOM}}}{tag}", text, **attributes)


def _urn(entry: Entry) -> str:
    return f"urn:shanhong:warning:{entry.page_path.rpartition('/')[2]}"


def _add_point(parent: Element, entry: Entry) -> None:
    if entry.centre:
        lon, lat = entry.centre
        add(parent, f"{{{_GEORSS}}}point", f"{lat:.6f} {lon:.6f}")


def _summary(entry: Entry) -> str:
    period = f"{in_beijing(entry.starts_at):%Y-%m-%d %H:%M} 起"
    if not entry.expiry_assumed:
        period += f"，至 {in_beijing(entry.expires_at):%Y-%m-%d %H:%M}"
    facts = {
        "级别": " ".join(dict.fromkeys(filter(None, (entry.level.chinese, entry.grade)))),
        "区域": entry.area,
        "时间": f"{period}（北京时间）",
        "发布单位": entry.issuer,
    }
    lines = (entry.description, entry.instruction, *(f"{k}：{v}" for k, v in facts.items() if v))
    return "\n".join(filter(None, lines))
