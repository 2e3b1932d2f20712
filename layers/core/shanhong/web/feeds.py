"""A filter's active public warnings, answered in one of the feed formats."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import quote

import msgspec
from fastapi import Request, Response

from shanhong import places
from shanhong.domain.errors import NotFoundError
from shanhong.domain.warnings import Kind, WarningFilter
from shanhong.formats.feeds import geojson, hydrology, syndication
from shanhong.formats.feeds.entry import Feed, public_text
from shanhong.services.public import entries
from shanhong.web import open_data
from shanhong.web.links import base_url
from shanhong.web.shell.templating import own_path


@dataclass(frozen=True, slots=True)
class Format:
    label: str
    media_type: str
    write: Callable[[Feed], bytes]
    kinds: frozenset[Kind] = frozenset(Kind)


FORMATS = {
    "rss.xml": Format("RSS 2.0", "application/rss+xml; charset=utf-8", syndication.to_rss),
    "atom.xml": Format("Atom", "application/atom+xml; charset=utf-8", syndication.to_atom),
    "warnings.geojson": Format("GeoJSON", "application/geo+json", geojson.to_geojson),
    "hydrology.xml": Format(
        "水情预警 XML", "application/xml; charset=utf-8", hydrology.to_xml, hydrology.KINDS
    ),
    "hydrology.json": Format("水情预警 JSON", "application/json", hydrology.to_json, hydrology.KINDS),
}


def respond(request: Request, name: str, wanted: WarningFilter, now: datetime, title: str = "") -> Response:
    """`name` is a key of FORMATS. Nothing internal is listed, whatever the filter says."""
    if (form := FORMATS.get(name)) is None:
        names = ", ".join(FORMATS)
        raise NotFoundError(f"没有这种订阅格式，可选：{names}", f"no such feed; there are: {names}")
    site, query = base_url(request), quote(request.url.query, safe="=&%,+")
    feed = Feed(
        title=public_text(title) or f"{places.full_name(wanted.region)}公开预警",
        site=site,
        url=site + quote(own_path(request)) + (f"?{query}" if query else ""),
        at=now,
        entries=[entry for entry in entries.active(wanted, now) if entry.kind in form.kinds],
    )
    content = msgspec.msgpack.encode((name, feed.title, feed.url, feed.entries))
    return open_data.answer(request, content, lambda: form.write(feed), form.media_type)
