"""Storing readings, from county reports and telemetry alike, and finding a station's."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice

from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.errors import ConflictError, ForbiddenError, InvalidError, NotFoundError
from shanhong.domain.findings import quoted
from shanhong.domain.observations import Observations
from shanhong.domain.records import Reading
from shanhong.domain.stations import Station, assemble, preferred, station_code
from shanhong.store import readings as stored
from shanhong.store import stations as files

MAX_STATIONS = 10_000
MAX_PERIOD = timedelta(days=93)
MAX_STATION_DAYS = 30_000


def record(readings: Iterable[Reading]) -> None:
    """Store readings under the region of their sender. Repeats and order make no difference."""
    batch = [replace(reading, station=station_code(reading.station)) for reading in readings]
    if batch:
        files.note_heard({(reading.station, reading.region) for reading in batch})
        stored.add(batch)


def find_station(code: str, reader: Principal, region: str | None = None) -> Station:
    """The station that a code means to this reader; `region` tells apart two with the same code."""
    shown, on_record = quoted(code), files.with_code(station_code(code))
    if region is not None:
        reader.require_region(region, shared=True)
    stations = assemble(on_record, lambda home: reader.covers(home, shared=True))
    if on_record and not stations:
        raise ForbiddenError(f"测站 {shown} 不在您的辖区之内", f"station {shown} is outside your region")
    if region is not None:
        stations = [station for station in stations if regions.contains(region, station.region)]
    if not stations:
        raise NotFoundError(f"没有测站 {shown}", f"there is no station {shown}")
    own = regions.county_of(region or reader.region)
    at_home = [station for station in stations if regions.county_of(station.region) == own]
    if station := preferred(at_home if region or regions.is_county_or_below(own) else []) or preferred(
        stations
    ):
        return station
    choices = ", ".join(regions.prefix(station.region) or "000000" for station in stations[:20])
    raise ConflictError(
        f"多个地区使用测站编码 {shown}，请用 region 参数指定：{choices}",
        f"several regions use the station code {shown}; pass `region`, one of: {choices}",
    )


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
    """As `stations_in`, but one read while no station changes. A lagging index is outlived in a minute."""
    return _remembered(region, files.revision(region), int(time.monotonic() // 60))


@lru_cache(maxsize=16)
def _remembered(region: str, _revision: frozenset[int], _minute: int) -> Sequence[Station]:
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
    pairs = ((file.code, file.scope) for station in stations for file in station.files)
    found = stored.between(pairs, start - lead_in, end)
    return [
        (station, Observations(one for file in station.files for one in found[file.code, file.scope]))
        for station in stations
    ]
