import csv as csv_module
import random
from datetime import datetime, timedelta
from functools import cache

import pytest

from shanhong.domain.times import BEIJING
from shanhong.services import telemetry
from shanhong.store import messages
from tests.harness import county
from tests.harness.water import csv, hour, import_table, period, send_rain, send_table

START = datetime(2026, 7, 17, 8, tzinfo=BEIJING)


def rain(client, code, start, end, **params):
    answer = client.get(f"/v1/stations/{code}/rain", params=period(start, end) | params)
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_the_sample_storm_gives_its_rain_and_keeps_every_reading(stack):
    client = stack.key("county", "420222")
    texts = county.storm("420222")
    for number in (4, 0, 3, 0):
        county.processed(
            client, client.post("/v1/reports", content=texts[number], headers=county.JSON).json()
        )

    five, eight = START.replace(day=18, hour=5), START.replace(day=18)
    found = rain(client, "61234501", five, eight)
    assert (found["total_mm"], found["max_mm"]["1h"], found["max_mm"]["3h"]) == (146.0, 76.0, 146.0)
    assert [step["mm"] for step in found["series"]] == [48.5, 76.0, 21.5]
    levels = county.everything(client, "/v1/stations/61234502/readings", **period(five, eight), limit=1)
    assert [(r["item"], r["unit"], r["value"]) for r in levels] == [
        ("水位", "m", 112.63),
        ("水位", "m", 113.15),
    ]


def generated(chance):
    """Readings of one true rain, keyed by their first and last five-minute step, with some lost."""
    truth = [chance.choice([0, 0, 0, 1, 5, 32]) for _ in range(2 * 288)]
    lengths = {1: 0.7, 6: 0.5, 12: 0.6, 36: 0.4, 288: 0.3}
    periods = [
        (first, first + length)
        for length, kept in lengths.items()
        for first in range(0, len(truth) - length + 1, 6 if length == 12 else length)
        if chance.random() < kept
    ]
    return {(first, last): sum(truth[first:last]) for first, last in periods}


def most_known(tenths, first, last):
    """The most rain that readings which do not overlap show, by trying each reading at each step."""

    @cache
    def onwards(step):
        fitting = [n for n in (1, 6, 12, 36, 288) if step + n <= last and (step, step + n) in tenths]
        taken = [tenths[step, step + n] + onwards(step + n) for n in fitting]
        return max([onwards(step + 1), *taken]) if step < last else 0

    return [onwards(step) for step in range(last, first - 1, -1)][-1] / 10


def test_totals_and_maxima_equal_brute_force_with_overlaps_gaps_and_late_corrections(stack):
    client, chance = stack.key("county", "420281"), random.Random(323)
    gauges = {f"4202810{n}": generated(chance) for n in range(3)}
    spelled = {1: "0.05", 6: "0.30", 12: "1", 36: "3", 288: "24"}

    def rows(items):
        lines = [
            (code, START + timedelta(minutes=5 * b), mm / 10, spelled[b - a]) for code, a, b, mm in items
        ]
        return csv(("STCD", "TM", "DRP", "INTV"), *chance.sample(lines, len(lines)))

    right = [(code, *span, mm) for code, tenths in gauges.items() for span, mm in tenths.items()]
    mistaken = set(chance.sample(right, 60))
    first = [(*row[:3], chance.randrange(2000)) if row in mistaken else row for row in right]
    send_table(client, "ST_PPTN_R", rows(first))
    send_table(client, "ST_PPTN_R", rows(sorted(mistaken)))

    for (code, tenths), (low, high) in zip(gauges.items(), ((0, 576), (7, 400), (250, 575)), strict=True):
        found = rain(client, code, *(START + timedelta(minutes=5 * step) for step in (low, high)))
        assert found["total_mm"] == most_known(tenths, low, high)
        for name, steps in (("30m", 6), ("1h", 12), ("3h", 36), ("6h", 72), ("12h", 144), ("24h", 288)):
            windows = (most_known(tenths, end - steps, end) for end in range(low + steps, high + 1))
            assert found["max_mm"][name] == max(windows), (code, name)


def test_an_agencys_telemetry_joins_the_countys_reports_and_no_other_county_gets_at_it(stack):
    agency, owner, other = (
        stack.key("agency", "4203"),
        stack.key("county", "420322"),
        stack.key("county", "420323"),
    )
    code, start, end = "42032201", hour(3), hour()
    receipt = send_rain(agency, (code, end - timedelta(hours=1), 10))
    assert [finding["code"] for finding in receipt["findings"]] == ["unplaced-station"]
    send_table(agency, "ST_STBPRP_B", csv(("STCD", "STNM", "ADDVCD"), (code, "虚构站", "420322")))
    county.send(owner, county.message("420322", end, county.station(code, end, 5)))
    assert other.get(f"/v1/stations/{code}/rain").status_code == 403

    send_table(other, "ST_STBPRP_B", csv(("STCD", "STNM"), (code, "冒名站")))
    send_rain(other, (code, end, 300))
    stolen = other.post("/v1/telemetry/ST_STBPRP_B", content=csv(("STCD", "ADDVCD"), (code, "420322")))

    assert stolen.status_code == 403
    for reader in (owner, agency, stack.admin):
        found = rain(reader, code, start, end)
        assert (found["total_mm"], found["station"]["name"]) == (15, "虚构站")
    assert rain(other, code, start, end)["total_mm"] == 300
    assert rain(agency, code, start, end, region="420323")["total_mm"] == 300
    assert other.get(f"/v1/stations/{code}/rain", params={"region": "420322"}).status_code == 403
    assert other.get("/v1/rain/stations", params={"region": "4203"}).status_code == 403


def test_a_code_that_two_counties_use_means_the_one_that_reports_and_names_the_other(stack):
    code, quiet, busy = "42039901", "420324000000000", "420325000000000"
    province = stack.key("agency", "42")
    send_rain(stack.key("county", quiet), (code, hour(40), 1))
    county.send(stack.key("county", busy), county.message(busy, hour(), county.station(code, hour(), 5)))
    send_rain(province, (code, hour(1), 10))

    def seen(reader, start, end, **params):
        found = rain(reader, code, start, end, **params)
        return found["station"]["region"], found["total_mm"], found["also_in"]

    for reader in (stack.admin, province):
        assert seen(reader, hour(3), hour()) == (busy, 15, [quiet])
    assert seen(province, hour(42), hour(39)) == (quiet, 1, [busy])
    assert seen(province, hour(3), hour(), region="420324") == (quiet, 10, [])


def test_a_granted_neighbour_reads_the_rain_but_not_the_thresholds_or_records(stack):
    owner, neighbour, code = stack.key("county", "420302"), stack.key("county", "420303"), "42030201"
    import_table(owner, "ADWarnRule_B", ("ADCD", "STCD", "WARNGRADEID", "1HPT"), ("420302", code, 30, 40))
    import_table(owner, "ST_MaxP_B", ("STCD", "INTV", "MAXP", "TM"), (code, 1, 30, "1998-07-21"))
    send_rain(owner, (code, hour(), 48.5))
    assert owner.post("/v1/grants", json={"region": "420302", "to": "420303"}).status_code == 201

    def seen(reader):
        story = reader.get(f"/v1/stations/{code}/story").json()
        (rank,) = county.everything(reader, "/v1/rain/stations", region="420302")
        private = story["thresholds"], story["crossings"], story["records"], rank["records"]
        return story["rain"]["total_mm"], rank["total_mm"], [len(each) for each in private]

    assert seen(owner) == (48.5, 48.5, [1, 1, 1, 1])
    assert seen(neighbour) == (48.5, 48.5, [0, 0, 0, 0])
    assert neighbour.get("/v1/notices", params={"region": "420302"}).status_code == 403


def test_real_yangtze_levels_name_their_missing_stations_and_load_once_those_are_registered(stack, shared):
    body = (shared / "samples/telemetry/yangtze-hourly-level-flow-2020-06.gbk.csv").read_bytes()
    rows = list(csv_module.reader(body.decode("gbk").splitlines()))[1:]
    codes = {name: f"420500{n:02d}" for n, name in enumerate(sorted({row[0] for row in rows}))}
    client = stack.key("agency", "4205")

    refused = send_table(client, "ST_RIVER_R", body, "rejected")
    missing = [finding["message"] for finding in refused["findings"] if finding["code"] == "unknown-station"]
    assert sorted(message.split('"')[1] for message in missing) == list(codes)

    send_table(client, "ST_STBPRP_B", csv(("STNM", "STCD"), *codes.items()))
    assert send_table(client, "ST_RIVER_R", body)["records"] == len(rows)
    june = {"from": "2020-06-23", "to": "2020-06-30"}
    stored = county.everything(client, f"/v1/stations/{codes['宜昌']}/readings", **june)
    assert {r["at"][:19]: r["value"] for r in stored if r["quantity"] == "level"} == {
        datetime.strptime(row[2], "%d-%m-%Y %H:%M:%S").isoformat(): float(row[3])
        for row in rows
        if row[0] == "宜昌"
    }


def test_a_replay_finds_a_station_by_the_name_it_had_when_its_readings_came(stack):
    client = stack.key("county", "420381")
    send_table(client, "ST_STBPRP_B", csv(("STCD", "STNM"), ("42038101", "老河口")))
    sent = send_table(client, "ST_RIVER_R", csv(("站点", "TM", "Z"), ("老河口", START, 88)))["id"]
    send_table(client, "ST_STBPRP_B", csv(("STCD", "STNM"), ("42038101", "新河口"), ("42038102", "老河口")))
    again = telemetry.read(messages.get(sent).submission(messages.raw(sent)))
    assert [reading.station for reading in again.content.readings] == ["42038101"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/stations/42999999/rain", 404),
        ("/v1/rain/stations?region=4228&from=2020-01-01&to=2026-01-01", 400),
        ("/v1/rain/stations?region=4228&from=2199-01-01", 400),
        ("/v1/rain/stations?region=4228&cursor=MXg", 400),
        ("/v1/rain/isohyets?region=4228&levels=10,x", 400),
        ("/v1/rain/isohyets?region=4228&radius_km=nan", 400),
    ],
)
def test_a_question_that_cannot_be_answered_gets_a_problem(stack, path, status):
    answer = stack.admin.get(path)
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json")
