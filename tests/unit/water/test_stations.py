from datetime import datetime, timedelta
from itertools import permutations

from shanhong.domain import regions, stages
from shanhong.domain.observations import Observations, Quantity
from shanhong.domain.records import Reading
from shanhong.domain.stations import (
    FloodSeason,
    RiverLimits,
    Site,
    Station,
    StationFile,
    assemble,
    combined,
    preferred,
)
from shanhong.domain.times import BEIJING

NOON = datetime(2026, 7, 18, 12, tzinfo=BEIJING)
NATION, PROVINCE, COUNTY, NEIGHBOUR = map(regions.normalise, ("00", "42", "420527", "420528"))


def heard(scope):
    return StationFile("X", scope)


def registered(scope, region, name="", hours=0):
    return StationFile("X", scope, Site(stated_at=NOON + timedelta(hours=hours), region=region, name=name))


def seen_from(region, *files):
    found = assemble(files, lambda home: regions.contains(region, home))
    return {station.region: {file.scope for file in station.files} for station in found}


def test_two_counties_that_use_one_code_have_a_station_each():
    files = heard(COUNTY), heard(NEIGHBOUR)
    assert seen_from(COUNTY, *files) == {COUNTY: {COUNTY}}
    assert seen_from(NATION, *files) == {COUNTY: {COUNTY}, NEIGHBOUR: {NEIGHBOUR}}
    assert preferred(assemble(files, lambda _: True)) is None


def test_an_agencys_readings_join_the_county_where_the_agency_registered_the_station():
    files = registered(PROVINCE, COUNTY), heard(COUNTY), registered(NEIGHBOUR, NEIGHBOUR, hours=1)
    assert seen_from(COUNTY, *files) == {COUNTY: {PROVINCE, COUNTY}}
    assert seen_from(NEIGHBOUR, *files) == {NEIGHBOUR: {NEIGHBOUR}}
    assert preferred(assemble(files, lambda _: True)).region == COUNTY


def test_a_county_cannot_read_an_agencys_unplaced_readings_by_registering_their_code():
    files = heard(PROVINCE), registered(NEIGHBOUR, NEIGHBOUR)
    assert seen_from(NEIGHBOUR, *files) == {NEIGHBOUR: {NEIGHBOUR}}
    assert seen_from(PROVINCE, *files) == {NEIGHBOUR: {NEIGHBOUR, PROVINCE}}


def test_a_national_registration_places_a_provinces_readings_but_not_another_provinces():
    elsewhere = regions.normalise("43")
    files = registered(NATION, COUNTY), heard(PROVINCE), heard(elsewhere)
    assert seen_from(NATION, *files) == {COUNTY: {NATION, PROVINCE}, elsewhere: {elsewhere}}


def test_the_latest_statement_of_each_fact_stands_in_any_order_of_arrival():
    limits = RiverLimits(stated_at=NOON, warning_level=5)
    files = [
        registered(COUNTY, COUNTY, "old"),
        registered(COUNTY, COUNTY, "new", 1),
        StationFile("X", COUNTY, limits=limits),
    ]
    for order in permutations(files):
        (file,) = combined(order)
        assert (file.site.name, file.limits) == ("new", limits)
        assert dict(file.names) == {"old": NOON, "new": NOON + timedelta(hours=1)}


def reading(item, value, hour=12, unit="", late=0):
    at = NOON.replace(hour=hour)
    return Reading(COUNTY, "X", item, unit, 0, at, value, at + timedelta(minutes=late))


def test_a_correction_wins_whatever_name_and_unit_it_uses():
    readings = reading("水位", 999, unit="m"), reading("z", 11263, unit="ＣＭ", late=5)
    for order in permutations(readings):
        assert Observations(order).points(Quantity.LEVEL) == [(NOON, 112.63)]


def test_a_reading_in_an_unknown_unit_is_kept_but_not_compared():
    seen = Observations([reading("水位", 370, unit="ft")])
    assert (len(seen.readings), seen.points(Quantity.LEVEL)) == (1, [])


def test_a_river_that_peaked_above_its_guaranteed_level_is_falling_above_the_warning_level():
    limits = RiverLimits(stated_at=NOON, warning_level=10, guaranteed_level=12)
    station = Station("X", COUNTY, (StationFile("X", COUNTY, limits=limits),))
    state = stages.river_state(station, Observations([reading("水位", 12.5, 11), reading("水位", 10.4)]))
    assert (state.status, state.over_warning_m, state.trend) == ("above_warning", 0.4, "falling")
    assert (state.peak.value, state.peak_status) == (12.5, "above_guaranteed")


def test_a_river_without_limits_is_unknown_and_not_normal():
    assert (
        stages.river_state(Station("X", COUNTY, ()), Observations([reading("水位", 1)])).status == "unknown"
    )


def test_a_reservoir_is_held_against_the_flood_limit_of_the_day():
    seasons = (
        FloodSeason(stated_at=NOON, begins="0601", ends="0718", level=145),
        FloodSeason(stated_at=NOON, begins="1101", ends="0228", level=175),
    )
    station = Station("X", COUNTY, (StationFile("X", COUNTY, seasons=seasons),))
    seen = Observations([reading("库水位", 146.2)])
    assert stages.river_state(station, seen) is None
    assert stages.reservoir_state(station, seen).over_limit_m == 1.2
    assert station.flood_limit(NOON + timedelta(days=1)) is None
    assert station.flood_limit(NOON.replace(month=1)) == 175
