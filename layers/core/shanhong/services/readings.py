"""Storing readings, from county reports and telemetry alike, and finding a station's."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache, partial
from itertools import islice

from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.errors import ForbiddenError, InvalidError, NotFoundError
from shanhong.domain.findings import quoted
from shanhong.domain.observations import Observations
from shanhong.domain.records import Reading
from shanhong.domain.stations import Station, assemble, foremost, preferred, station_code
from shanhong.store import readings as stored
from shanhong.store import stations as files

MAX_STATIONS = 10_000
MAX_SENDERS = 400
MAX_PERIOD = timedelta(days=93)
MAX_STATION_DAYS = 30_000

_INDEX_LAG_SECONDS = 60
_KEPT_SECONDS = 900
_MOST_NAMESAKES = 20


def record(readings: Iterable[Reading]) -> None:
    """Store readings under the region of their sender. Repeats and order make no difference."""
    batch = [replace(reading, station=station_code(reading.station)) for reading in readings]
    if batch:
        files.note_heard({(reading.station, reading.region) for reading in batch})
        stored.add(batch)


def find_station(
    code: str, reader: Principal, region: str | None, period: tuple[datetime, datetime]
) -> tuple[Station, list[str]]:
    """The station that a code means to this reader, and the other regions that have one of that code."""
    shown, on_record = quoted(code), files.with_code(station_code(code))
    if region is not None:
        reader.require_region(region, shared=True)
    if on_record and not assemble(on_record, partial(reader.covers, shared=True)):
        raise ForbiddenError(f"测站 {shown} 不在您的辖区之内", f"station {shown} is outside your region")

    def along(area: str) -> list[Station]:
        """Leaving out the counties beside an area lets an agency's unplaced readings join the one inside."""
        county = regions.county_of(area)
        return assemble(
            on_record, lambda home: reader.covers(home, shared=True) and regions.overlaps(county, home)
        )

    asked = region or regions.NATION
    stations = [station for station in along(asked) if regions.contains(asked, station.region)]
    if not stations:
        raise NotFoundError(f"没有测站 {shown}", f"there is no station {shown}")
    placed = [
        station
        for station in stations
        if not any(
            other is not station and regions.contains(station.region, other.region) for other in stations
        )
    ]
    own = [station for station in placed if regions.overlaps(reader.region, station.region)]
    best = _likeliest(own or placed, period)
    whole = next(station for station in along(best.region) if station.region == best.region)
    return whole, [station.region for station in placed if station is not best]


def _likeliest(stations: list[Station], period: tuple[datetime, datetime]) -> Station:
    """Registered by the widest authority; then the one with most readings; then the first to report."""
    rivals = foremost(stations)[:_MOST_NAMESAKES]
    if len(rivals) == 1:
        return rivals[0]

    def standing(observed: tuple[Station, Observations]) -> tuple[int, float]:
        reported = [reading.reported_at.timestamp() for reading in observed[1].readings]
        return -len(reported), min(reported, default=0)

    return min(observe(rivals, *period), key=standing)[0]


def station_in(region: str, code: str) -> Station | None:
    return preferred(
        assemble(files.with_code(station_code(code)), lambda home: regions.contains(region, home))
    )


def stations_in(region: str) -> list[Station]:
    """Every station of a region, registered or known only from its readings, in order of code."""
    inside = list(islice(files.within(region), MAX_STATIONS + 1))
    if len(inside) > MAX_STATIONS:
        raise InvalidError(
            f"该区域的测站超过 {MAX_STATIONS} 个，请选择较小的区域",
            f"the region has more than {MAX_STATIONS} stations; choose a smaller one",
        )
    # A province may send the readings of a station that the nation registered in this county.
    between = {
        (file.code, scope)
        for file in inside
        for scope in regions.ancestors(region)
        if regions.contains(file.scope, scope)
    } - {(file.code, file.scope) for file in inside}
    return assemble([*inside, *files.get_many(between)], lambda home: regions.contains(region, home))


def stations_lately_in(region: str) -> Sequence[Station]:
    """As `stations_in`, but one read while no station changes.

    The index may lag behind a change, so the list is read once more a minute after it, and then seldom.
    """
    revision = files.revision(region)
    since = _first_seen(region, revision)
    age = time.monotonic() - since
    return _remembered(region, since, -1 if age < _INDEX_LAG_SECONDS else int(age // _KEPT_SECONDS))


@lru_cache(maxsize=256)
def _first_seen(_region: str, _revision: frozenset[int]) -> float:
    return time.monotonic()


@lru_cache(maxsize=16)
def _remembered(region: str, _since: float, _stage: int) -> Sequence[Station]:
    return stations_in(region)


def observe(
    stations: Sequence[Station], start: datetime, end: datetime, *, lead_in: timedelta = timedelta(0)
) -> list[tuple[Station, Observations]]:
    """Each station with what it measured from `lead_in` before `start` to `end`."""
    if end - start > MAX_PERIOD or len(stations) * (end - start) > timedelta(days=MAX_STATION_DAYS):
        raise InvalidError(
            f"时段最长 {MAX_PERIOD.days} 天，且测站数乘天数不超过 {MAX_STATION_DAYS}；请缩短时段或缩小区域",
            f"ask for at most {MAX_PERIOD.days} days and {MAX_STATION_DAYS} station-days; "
            "choose a shorter period or a smaller region",
        )
    pairs = [(file.code, file.scope) for station in stations for file in station.files]
    # Each county's own readings take a query.
    if len({scope for _, scope in pairs}) > MAX_SENDERS:
        raise InvalidError(
            f"该区域有 {MAX_SENDERS} 个以上的县报汛，请按省查询",
            f"more than {MAX_SENDERS} counties send readings in this region; ask for one province",
        )
    found = stored.between(pairs, start - lead_in, end)
    return [
        (station, Observations(rows=[(file.scope, found[file.code, file.scope]) for file in station.files]))
        for station in stations
    ]
