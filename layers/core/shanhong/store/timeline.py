"""Items by region, newest first: the `by_place` and `by_province` indexes."""

import hashlib
import heapq
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from itertools import chain

from shanhong.domain import regions
from shanhong.store import partitions
from shanhong.store.items import Item, sortable


@dataclass(frozen=True, slots=True)
class Place:
    """Where and when an item belongs. A short `label` lets a list skip items without fetching them."""

    region: str
    at: datetime
    label: str = ""


def index_keys(kind: str, pk: str, sk: str, place: Place) -> dict[str, str]:
    unique = hashlib.blake2b(f"{pk}|{sk}".encode(), digest_size=6).hexdigest()
    return {
        "place_pk": f"{kind}#{regions.county_of(place.region)[:6]}",
        "province_pk": f"{kind}#{partitions.province(place.region)}",
        "at": f"{sortable(place.at)}|{unique}|{place.region}|{place.label}",
    }


def region_of(entry: Item) -> str:
    return entry.at.split("|", 3)[2]


def label_of(entry: Item) -> str:
    return entry.at.split("|", 3)[3]


def position(since: datetime | None, until: datetime | None) -> tuple[str, str]:
    return sortable(since) if since else "0", sortable(until) + "~" if until else "~"


def entries(
    model: type[Item], kind: str, region: str, bounds: tuple[str, str], *, covering: bool, page_size: int
) -> Iterator[Item]:
    """Index entries inside the region; with `covering`, also those filed under a division above it."""
    low, high = bounds
    if low > high:
        return
    above = [code for code in regions.ancestors(regions.county_of(region)) if covering]
    if regions.is_county_or_below(region):
        sources = [(model.by_place, code[:6]) for code in (region, *above)]
    else:
        names = (*partitions.provinces_in(region), *([partitions.NATIONAL] if above else []))
        sources = [(model.by_province, name) for name in names]  # type: ignore[misc]
    if region == regions.NATION:
        page_size = max(page_size // 4, 10)  # Each province is asked, and few will have much of the page.
    streams: list[Iterator[Item]] = [
        index.query(
            f"{kind}#{name}", model.at.between(low, high), scan_index_forward=False, page_size=page_size
        )
        for index, name in sources
    ]
    if region == regions.NATION:
        # The merge would otherwise wait for each province's first page in turn.
        with ThreadPoolExecutor(12) as pool:
            streams = list(pool.map(_started, streams))
    related = regions.overlaps if covering else regions.contains
    for entry in heapq.merge(*streams, key=lambda entry: entry.at, reverse=True):
        if related(region, region_of(entry)):
            yield entry


def _started(stream: Iterator[Item]) -> Iterator[Item]:
    first = next(stream, None)
    return iter(()) if first is None else chain([first], stream)
