"""Stations and their own series. A period is the last 24 hours unless `from` and `to` say otherwise."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from shanhong.domain.times import iso
from shanhong.services import readings
from shanhong.services.water.story import story_of
from shanhong.web.access import Caller
from shanhong.web.params import Paging, SharedRegion, page_json
from shanhong.web.water.params import AlsoIn, NamedStation, Window, sliced
from shanhong.web.water.wire import reading_json, shown

router = APIRouter(prefix="/v1/stations", tags=["Rain and water"])


@router.get("")
def list_stations(
    region: SharedRegion,
    paging: Paging,
    q: Annotated[str, Query(description="Part of a name or code.")] = "",
) -> dict[str, Any]:
    """Registered stations, and those known only from their readings, in order of code."""
    wanted = q.strip().casefold()
    found = [
        one for one in readings.stations_lately_in(region) if wanted in f"{one.code} {one.name}".casefold()
    ]
    return page_json(sliced(found, paging.limit, paging.cursor), shown)


@router.get("/{stcd}")
def get_station(station: NamedStation, also_in: AlsoIn) -> Any:
    """`also_in` lists other regions that use this code; pass one as `region` for its station."""
    return {**shown(station), "also_in": also_in}


@router.get("/{stcd}/rain")
def get_rain(station: NamedStation, also_in: AlsoIn, period: Window) -> dict[str, Any]:
    """Total, sliding maxima and series. A gap has `mm: null`; a figure that no reading supports is null."""
    ((_, seen),) = readings.observe([station], *period)
    rain = seen.rain.rainfall(*period)
    about = {"station": shown(station), "from": iso(period[0]), "to": iso(period[1]), "grade": rain.grade}
    return {**about, "also_in": also_in, **shown(rain)}


@router.get("/{stcd}/readings")
def list_readings(station: NamedStation, period: Window, paging: Paging) -> dict[str, Any]:
    """Every item as it was sent, corrections applied, oldest first."""
    ((_, seen),) = readings.observe([station], *period)
    return page_json(sliced(seen.readings, paging.limit, paging.cursor), reading_json)


@router.get("/{stcd}/story")
def get_story(station: NamedStation, period: Window, reader: Caller) -> Any:
    """Rain, levels and flows with the station's limits, records and thresholds, and when each was passed."""
    return shown(story_of(station, *period, base_data=reader.covers(station.region)))
