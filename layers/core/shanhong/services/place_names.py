"""Names for divisions of every tier: the bundled table down to counties, each county's base data below."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from shanhong import places
from shanhong.domain import regions
from shanhong.services.basedata import rows

_TIERS = {9: ("乡镇", 6), 12: ("村", 9), 15: ("组", 12)}
_KEPT_SECONDS = 60
# A national list can touch two thousand counties. Names are a convenience and must not hold up the
# warnings, so past this much reading in one window the rest are shown by their digits for now.
_BUDGET_SECONDS = 5
_WINDOW_SECONDS = 20


@dataclass(slots=True)
class _CountyNames:
    kept: dict[str, tuple[float, dict[str, str]]] = field(default_factory=dict)
    window_from: float = 0
    spent: float = 0

    def of(self, county: str) -> dict[str, str]:
        started = time.monotonic()
        if started - self.window_from > _WINDOW_SECONDS:
            self.window_from, self.spent = started, 0
        until, names = self.kept.get(county, (0, {}))
        if started > until and self.spent < _BUDGET_SECONDS:
            names = rows.names(county)
            self.kept[county] = started + (_KEPT_SECONDS if names else _BUDGET_SECONDS), names
            self.spent += time.monotonic() - started
        return names


_counties = _CountyNames()


def name(code: str) -> str:
    """A division that no table names is shown by its tier and digits, such as 村201."""
    digits, county = regions.prefix(code), regions.county_of(code)
    tier, start = _TIERS.get(len(digits), ("政区", 0))
    known = places.name(code) if code == county else _counties.of(county).get(code)
    return known or f"{tier}{digits[start:]}"


def joined(codes: Iterable[str]) -> str:
    return "".join(map(name, codes))


def children(code: str) -> list[str]:
    if not regions.is_county_or_below(code):
        return list(places.children(code))
    inside = (regions.child_towards(code, known) for known in _counties.of(regions.county_of(code)))
    return sorted({child for child in inside if child})
