"""The national hydrological warning service's feed, as XML and as JSON."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from urllib.parse import urlsplit

import msgspec
from lxml import etree

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.feeds.elements import add, serialise
from shanhong.formats.feeds.entry import Entry, Feed

KINDS = frozenset({Kind.HYDROLOGY, Kind.FLASH_FLOOD})

_COLOURS = (Level.RED, Level.ORANGE, Level.YELLOW, Level.BLUE)
_FLOOD = "洪水"
_TIME = "%Y-%m-%d %H:%M:%S"


def to_xml(feed: Feed) -> bytes:
    root = etree.Element("All")
    statistics = add(root, "Statis")
    for name, figure in _statistics(feed).items():
        add(statistics, name, str(figure))
    data = add(root, "Data")
    for record in _records(feed):
        element = add(data, "Record")
        for name, value in record.items():
            add(element, name, str(value))
    return serialise(root)


def to_json(feed: Feed) -> bytes:
    return msgspec.json.encode({"Statis": _statistics(feed), "Data": _records(feed)})


def _statistics(feed: Feed) -> dict[str, str | int]:
    counts = Counter(("Flood" if _type(e) == _FLOOD else "Drought", _colour(e.level)) for e in feed.entries)
    figures: dict[str, str | int] = {
        "Time": f"{in_beijing(feed.at):%Y-%m-%d %H:%M}",
        "Total": len(feed.entries),
    }
    for family in ("Flood", "Drought"):
        figures[family] = sum(counts[family, colour] for colour in _COLOURS)
        figures |= {f"{family}_{colour}": counts[family, colour] for colour in _COLOURS}
    return figures


def _records(feed: Feed) -> list[dict[str, str | int]]:
    stage = urlsplit(feed.site).path
    return [_record(entry, feed.site, stage) for entry in feed.entries]


def _record(entry: Entry, site: str, stage: str) -> dict[str, str | int]:
    # Readers drop a record that has no position, and an odd position is the lesser harm.
    lon, lat = entry.centre or places.centre(regions.NATION) or (0, 0)
    issued = entry.starts_at if entry.version == 1 else entry.updated_at
    return {
        "WRInfoID": _version_number(entry),
        "WRIcon": f"{site}/icons/{_colour(entry.level)}.svg",
        "WRTitle": entry.headline,
        "WRDetail": "\n".join(filter(None, (entry.description, entry.instruction))) or entry.headline,
        "IYMDH": in_beijing(issued).strftime(_TIME),
        "EYMDH": in_beijing(entry.expires_at).strftime(_TIME),
        "LGTD": f"{lon:.6f}",
        "LTTD": f"{lat:.6f}",
        "WRType": _type(entry),
        "WRLevel": _colour(entry.level).chinese,
        "InfluadArea": _area(entry.regions) or entry.area,
        "InfluadAreaCd": ",".join(regions.prefix(code).ljust(6, "0") for code in entry.regions),
        "UnitName": entry.issuer,
        "Url": stage + entry.page_path,
    }


def _version_number(entry: Entry) -> int:
    """Readers skip a number they have seen, and some hold it in a double: 52 bits of what is said."""
    said = (entry.id, entry.version, entry.level, entry.headline, entry.description, entry.instruction)
    return (int.from_bytes(hashlib.sha256(msgspec.json.encode(said)).digest()[:7]) >> 4) + 1


def _colour(level: Level) -> Level:
    """The format has four colours. A warning outside them takes the nearest, and is never left out."""
    return next((colour for colour in _COLOURS if level.rank >= colour.rank), Level.BLUE)


def _type(entry: Entry) -> str:
    if entry.kind is Kind.FLASH_FLOOD:
        return _FLOOD
    if "枯水" in entry.hazard:
        return "枯水"
    return "干旱" if "旱" in entry.hazard or "drought" in entry.hazard.lower() else _FLOOD


def _area(codes: Sequence[str]) -> str:
    """河南省：三门峡市;陕西省：西安市、渭南市. A county follows its city's name."""
    provinces: dict[str, dict[str, None]] = {}
    for line in filter(None, map(places.lineage, codes)):
        province, *below = (places.name(code) or "" for code in line)
        provinces.setdefault(province, {})["".join(below)] = None
    return ";".join(
        province if "" in parts else f"{province}：{'、'.join(parts)}"
        for province, parts in provinces.items()
    )
