"""What the public map draws for a region's warnings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from shanhong import places
from shanhong.domain import regions
from shanhong.formats.feeds import geojson
from shanhong.formats.feeds.entry import Entry

_MOST_SHAPES = 50


def drawing(region: str, entries: Sequence[Entry]) -> dict[str, Any]:
    """`marks` count the warnings in each subdivision. `entries` come most severe first.

    One warned village must not paint its province red, so only a county is shaded for what lies
    inside it; a larger division is shaded when it is warned as a whole.
    """
    shown = places.children(region) or (places.nearest(region) or region,)
    concerned: dict[str, list[Entry]] = defaultdict(list)
    shades: dict[str, str] = {}
    for entry in entries:
        for code, whole in _touched(entry, shown).items():
            concerned[code].append(entry)
            if whole or not places.children(code):
                shades.setdefault(code, entry.level)
    marks = [
        {"code": code, "count": len(found), "level": found[0].level} for code, found in concerned.items()
    ]
    drawn = [entry for entry in entries if entry.shapes][:_MOST_SHAPES]
    shapes = [{"level": entry.level, "geometry": geojson.geometry(entry)} for entry in reversed(drawn)]
    return {"region": region, "marks": marks, "shades": shades, "shapes": shapes}


def _touched(entry: Entry, shown: Sequence[str]) -> dict[str, bool]:
    """The shown divisions that a warning concerns, and whether it covers each."""
    touched: dict[str, bool] = {}
    for code in entry.regions:
        holder = next((above for above in regions.ancestors(code) if above in shown), None)
        if holder:
            touched.setdefault(holder, False)
        else:
            touched |= {each: True for each in shown if regions.contains(code, each)}
    return touched


def surroundings(entry: Entry) -> str:
    """The region whose map puts a warning in its place: a county is shown among its neighbours."""
    extent = regions.county_of(regions.common_ancestor(entry.regions))
    if extent == regions.NATION and entry.shapes and entry.regions:
        # A drawn area that only crosses a border needs cities round it, which the national map lacks.
        [(province, count)] = Counter(map(regions.province_of, entry.regions)).most_common(1)
        extent = province if count * 3 >= len(entry.regions) * 2 else extent
    return next((code for code in reversed(places.lineage(extent)) if places.children(code)), regions.NATION)
