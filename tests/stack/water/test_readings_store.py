from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest
from pynamodb.connection import Connection

from shanhong.domain.errors import InvalidError
from shanhong.domain.records import Reading
from shanhong.domain.stations import Station, StationFile
from shanhong.domain.times import BEIJING
from shanhong.services import readings
from tests.harness.calls import watching

MIDNIGHT = datetime(2026, 7, 18, tzinfo=BEIJING)


def rain(county, station, hour, mm, late=0):
    at = MIDNIGHT + timedelta(hours=hour)
    return Reading(county, station, "降雨", "mm", 60, at, mm, at + timedelta(minutes=late))


def totals(county):
    start, end = MIDNIGHT - timedelta(hours=2), MIDNIGHT + timedelta(hours=2)
    observed = readings.observe(readings.stations_in(county), start, end)
    return {station.code: seen.rain.total(start, end) for station, seen in observed}


def test_batches_give_the_same_readings_in_any_order_and_however_often(stack):
    for county, order in (("421121000000000", (0, 1)), ("421122000000000", (1, 0, 1, 0))):
        batches = [rain(county, "S1", -1, 3), rain(county, "S1", 1, 90)], [rain(county, "s1", 1, 9, late=5)]
        for index in order:
            readings.record(batches[index])
        assert totals(county) == {"S1": 12}


def test_a_report_larger_than_one_item_is_kept_whole(stack):
    county = "421123000000000"
    minutes = [MIDNIGHT + timedelta(minutes=n) for n in range(1, 121)]
    readings.record(
        Reading(county, f"S{n}", "降雨", "mm", 1, at, 0.5, at) for n in range(30) for at in minutes
    )
    assert totals(county) == {f"S{n}": 60 for n in range(30)}


def test_readings_of_more_counties_than_a_province_has_are_refused_before_any_is_read():
    scopes = [f"{430000 + number}000000000" for number in range(readings.MAX_SENDERS + 1)]
    stations = [Station("S1", scope, (StationFile("S1", scope),)) for scope in scopes]
    with watching() as calls, pytest.raises(InvalidError, match="ask for one province"):
        readings.observe(stations, MIDNIGHT, MIDNIGHT + timedelta(hours=1))
    assert not calls


def test_a_regions_stations_are_read_after_a_change_once_more_for_index_lag_and_then_seldom(monkeypatch):
    revision, reads = [1], []
    monkeypatch.setattr(readings.files, "revision", lambda region: frozenset(revision))
    monkeypatch.setattr(readings, "stations_in", lambda region: reads.append(second))
    monkeypatch.setattr(readings, "time", SimpleNamespace(monotonic=lambda: second))
    for second in (0, 59, 61, 130, 800, 901, 910, 911):
        revision[0] += second == 910
        readings.stations_lately_in("421125000000000")
    assert reads == [0, 61, 901, 910]


def test_a_report_of_fifty_known_stations_costs_one_read_and_one_write(stack, monkeypatch):
    def report(hour):
        return [rain("421124000000000", f"S{n}", hour, 1) for n in range(50)]

    readings.record(report(1))
    calls, dispatch = [], Connection.dispatch

    def counted(self, operation, request):
        calls.append((operation, len(*request["RequestItems"].values())))
        return dispatch(self, operation, request)

    monkeypatch.setattr(Connection, "dispatch", counted)
    readings.record(report(2))
    assert [operation for operation, _ in calls] == ["BatchGetItem", "BatchWriteItem"]
    assert calls[1][1] == 1
