"""A warning as the public may see it.

Feeds and public pages are written from an `Entry`, never from the warning, so a field added to the
warning stays private until it is listed here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from urllib.parse import quote

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.privacy import without_phones
from shanhong.domain.warnings import HazardWarning, Kind, Level, Shape
from shanhong.formats.text import printable

KIND_NAMES = {
    Kind.FLASH_FLOOD: "山洪",
    Kind.WEATHER: "气象",
    Kind.EMERGENCY: "突发事件",
    Kind.HYDROLOGY: "水情",
}

_MOST_PLACES_NAMED = 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    id: str
    version: int
    kind: Kind
    level: Level
    hazard: str
    grade: str
    headline: str
    description: str
    instruction: str
    issuer: str
    area: str
    regions: tuple[str, ...]
    shapes: tuple[Shape, ...]
    centre: tuple[float, float] | None
    starts_at: datetime
    updated_at: datetime
    expires_at: datetime
    expiry_assumed: bool

    @property
    def page_path(self) -> str:
        return f"/warnings/{quote(self.id, safe='')}"

    @property
    def cap_path(self) -> str:
        return f"/feeds/cap/{quote(self.id, safe='')}.xml"

    @property
    def icon_path(self) -> str:
        return f"/icons/{self.level}.svg"


@dataclass(frozen=True, slots=True, kw_only=True)
class Feed:
    """`site` is the hub's absolute address with no trailing slash; `url` is the feed's own."""

    title: str
    site: str
    url: str
    at: datetime
    entries: Sequence[Entry]


def entry_of(warning: HazardWarning) -> Entry:
    hazard = public_text(warning.hazard) or KIND_NAMES[warning.kind]
    return Entry(
        id=warning.id,
        version=warning.version,
        kind=warning.kind,
        level=warning.level,
        hazard=hazard,
        grade=public_text(warning.grade),
        headline=" ".join(public_text(warning.headline).split()) or f"{hazard}{warning.level.chinese}预警",
        description=public_text(warning.description),
        instruction=public_text(warning.instruction),
        issuer=public_text(warning.issuer) or _platform(warning),
        area=public_text(warning.area) or _area(warning.regions),
        regions=warning.regions,
        shapes=warning.shapes,
        centre=_centre(warning),
        starts_at=warning.starts_at,
        updated_at=warning.updated_at,
        expires_at=warning.expires_at,
        expiry_assumed=warning.expiry_assumed,
    )


def public_text(text: str) -> str:
    """Without phone numbers, and without the characters that would make a whole feed unreadable."""
    return without_phones(printable(text)).strip()


def place_names(codes: Sequence[str]) -> str:
    """湖南省益阳市安化县、桃江县: what the divisions share is said once."""
    known = list(dict.fromkeys(filter(None, map(places.nearest, codes))))
    if len(known) <= 1:
        return "".join(map(places.full_name, known))
    shared = "".join(places.name(code) or "" for code in places.lineage(regions.common_ancestor(known)))
    names = [name for code in known if (name := places.full_name(code).removeprefix(shared))]
    more = f"等 {len(names)} 地" if len(names) > _MOST_PLACES_NAMED else ""
    return shared + "、".join(names[:_MOST_PLACES_NAMED]) + more


def _platform(warning: HazardWarning) -> str:
    """A county's message names no issuer: its platform is one."""
    county = warning.kind is Kind.FLASH_FLOOD and "reporter" in warning.details
    return f"{places.full_name(warning.home)}山洪灾害监测预警平台" if county else ""


def _area(codes: Sequence[str]) -> str:
    """A division that the table lacks is named by the one above, but must not read as all of it."""
    names = place_names(codes)
    return f"{names}部分地区" if names and not any(map(places.name, codes)) else names


def _centre(warning: HazardWarning) -> tuple[float, float] | None:
    drawn = next((shape.points for shape in warning.shapes if shape.points), None)
    if drawn is None:
        return next(filter(None, map(places.centre, warning.regions)), None)
    lons, lats = zip(*dict.fromkeys(drawn), strict=True)
    # A shape across the 180th meridian would average to the other side of the world.
    return drawn[0] if max(lons) - min(lons) > 180 else (round(fmean(lons), 6), round(fmean(lats), 6))
