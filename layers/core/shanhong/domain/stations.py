"""Stations, and whose word counts for each.

A station code proves nothing: counties make up their own, and anyone can type another's. So all
that a sender says about a code is kept in a file of its own, under the sender's region (its
scope). A station is the files that lead to the same county. A file of a wider scope, such as a
provincial agency's, leads to a county only if that scope or a wider one registered the code there.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

from shanhong.domain import regions
from shanhong.domain.times import in_beijing


@dataclass(frozen=True, slots=True, kw_only=True)
class Site:
    """A station's registration. `kind` is SL 323's: PP rain, ZZ level, ZQ level and flow, RR reservoir."""

    stated_at: datetime
    region: str
    name: str = ""
    kind: str = ""
    river: str = ""
    river_system: str = ""
    basin: str = ""
    address: str = ""
    lon: float | None = None
    lat: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class RiverLimits:
    stated_at: datetime
    warning_level: float | None = None
    warning_flow: float | None = None
    guaranteed_level: float | None = None
    guaranteed_flow: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class FloodSeason:
    """A reservoir's flood limit from `begins` to `ends`, both MMDD and inclusive."""

    stated_at: datetime
    begins: str
    ends: str
    level: float

    def holds(self, moment: datetime) -> bool:
        day = f"{in_beijing(moment):%m%d}"
        if self.begins <= self.ends:
            return self.begins <= day <= self.ends
        return day >= self.begins or day <= self.ends


_Statement = TypeVar("_Statement", Site, RiverLimits, FloodSeason)


@dataclass(frozen=True, slots=True)
class StationFile:
    """What the senders of one scope have said about one code. It is empty if they sent only readings."""

    code: str
    scope: str
    site: Site | None = None
    limits: RiverLimits | None = None
    seasons: tuple[FloodSeason, ...] = ()
    named_since: tuple[tuple[str, datetime], ...] = ()

    @property
    def names(self) -> list[tuple[str, datetime]]:
        """Every name it was ever given, and when: a replay must find a station by the name it had then."""
        return [*self.named_since, *([(self.site.name, self.site.stated_at)] if self.site else [])]

    def merged(self, other: "StationFile") -> "StationFile":
        """The later statement of each fact, whichever file came first."""
        seasons = {season.begins: season for season in _oldest_first((*self.seasons, *other.seasons))}
        site = _latest((self.site, other.site))
        earliest = dict(sorted((*self.names, *other.names), reverse=True)).items()
        return replace(
            self,
            site=site,
            limits=_latest((self.limits, other.limits)),
            seasons=tuple(seasons[begins] for begins in sorted(seasons)),
            named_since=tuple(
                each for each in earliest if site is None or each != (site.name, site.stated_at)
            ),
        )


@dataclass(frozen=True, slots=True)
class Station:
    code: str
    region: str
    files: tuple[StationFile, ...]

    @property
    def site(self) -> Site | None:
        return _latest(file.site for file in self.files)

    @property
    def name(self) -> str:
        return (site.name if (site := self.site) else "") or self.code

    @property
    def position(self) -> tuple[float, float] | None:
        sites = (file.site for file in self.files)
        site = _latest(site for site in sites if site and site.lon is not None)
        return (site.lon, site.lat) if site and site.lon is not None and site.lat is not None else None

    @property
    def limits(self) -> RiverLimits | None:
        return _latest(file.limits for file in self.files)

    @property
    def is_reservoir(self) -> bool:
        return any(file.seasons or (file.site and file.site.kind == "RR") for file in self.files)

    def flood_limit(self, moment: datetime) -> float | None:
        season = _latest(season for file in self.files for season in file.seasons if season.holds(moment))
        return season.level if season else None


def station_code(text: str) -> str:
    """The one spelling of a code: in capitals, with the leading zeros that a spreadsheet drops."""
    code = text.strip().upper()
    return code.zfill(8) if code.isdigit() else code


def combined(files: Iterable[StationFile]) -> list[StationFile]:
    """One file for each code and scope, in order of code and from the widest scope down."""
    found: dict[tuple[str, str], StationFile] = {}
    for file in files:
        key = file.code, file.scope
        found[key] = found[key].merged(file) if key in found else file
    return [found[key] for key in sorted(found)]


def assemble(files: Iterable[StationFile], visible: Callable[[str], bool]) -> list[Station]:
    """The stations that the files describe, made only of files that lead to a `visible` region."""
    by_code: defaultdict[str, list[StationFile]] = defaultdict(list)
    for file in combined(files):
        by_code[file.code].append(file)
    return [station for same_code in by_code.values() for station in _stations(same_code, visible)]


def foremost(stations: Sequence[Station]) -> list[Station]:
    """Those registered by the widest authority; all of them if none is registered."""
    widest = min(map(_authority, stations), default=0)
    return [station for station in stations if _authority(station) == widest]


def preferred(stations: Sequence[Station]) -> Station | None:
    """The station registered by the widest authority, if only one is."""
    found = foremost(stations)
    return found[0] if len(found) == 1 else None


def _stations(files: list[StationFile], visible: Callable[[str], bool]) -> list[Station]:
    by_county: dict[str, Station] = {}
    for file in files:
        if visible(home := _home(file, files)):
            county, station = regions.county_of(home), Station(file.code, home, (file,))
            by_county[county] = _joined(by_county[county], station) if county in by_county else station
    # Someone who may see both sees an agency's unplaced readings as those of the county's station.
    for wide in sorted((code for code in by_county if not regions.is_county_or_below(code)), reverse=True):
        inside = [other for code, other in by_county.items() if code != wide and regions.contains(wide, code)]
        if match := preferred(inside):
            by_county[regions.county_of(match.region)] = _joined(match, by_county.pop(wide))
    return list(by_county.values())


def _home(file: StationFile, files: list[StationFile]) -> str:
    for registrar in reversed(files):
        site = registrar.site
        if (
            site
            and regions.contains(registrar.scope, file.scope)
            and regions.contains(file.scope, site.region)
        ):
            return site.region
    return file.scope


def _joined(one: Station, other: Station) -> Station:
    narrower = max(one.region, other.region, key=lambda region: len(regions.prefix(region)))
    return Station(one.code, narrower, one.files + other.files)


def _authority(station: Station) -> int:
    return min((len(regions.prefix(file.scope)) for file in station.files if file.site), default=99)


def _oldest_first(statements: Iterable[_Statement | None]) -> list[_Statement]:
    made = [statement for statement in statements if statement is not None]
    return sorted(made, key=lambda statement: (statement.stated_at, repr(statement))) if made[1:] else made


def _latest(statements: Iterable[_Statement | None]) -> _Statement | None:
    return next(reversed(_oldest_first(statements)), None)
