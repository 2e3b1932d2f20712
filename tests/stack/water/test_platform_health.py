from datetime import timedelta

import pytest

from shanhong import clock
from shanhong.domain.health import SILENT_AFTER
from shanhong.services import health
from tests.harness import county
from tests.harness.calls import watching
from tests.harness.county import ago, everything
from tests.harness.polling import eventually
from tests.harness.water import import_table, send_rain


def platform(client, region):
    (found,) = everything(client, "/v1/platforms", region=region)
    return found


def later(region, minutes):
    (found,) = health.counties(region.ljust(15, "0"), clock.now() + timedelta(minutes=minutes), limit=1).items
    return found


def test_a_heartbeat_puts_a_county_online_until_the_heartbeats_stop(stack):
    own = stack.key("county", "421022")
    assert platform(own, "421022")["connection"] == "unknown"
    assert own.post("/v1/heartbeat", params={"software": "虚构平台 2.1"}).status_code == 200
    found = platform(own, "421022")
    assert (found["name"], found["connection"], found["software"]) == ("公安县", "online", "虚构平台 2.1")
    assert later("421022", 16).connection == "offline"


def test_only_the_county_itself_can_send_its_heartbeat_or_read_its_health(stack):
    other = stack.key("county", "421024")
    assert other.post("/v1/heartbeat", params={"region": "421022"}).status_code == 403
    assert other.get("/v1/platforms", params={"region": "421022"}).status_code == 403
    assert stack.key("viewer", "421024").post("/v1/heartbeat").status_code == 403
    assert stack.admin.post("/v1/heartbeat").status_code == 400


def test_a_county_with_an_open_warning_falls_silent_when_message_4_is_overdue(stack):
    own, code = stack.key("county", "421081"), "421081000000000"
    county.send(own, county.message("421081", ago(minutes=25), county.warning("421081101", ago(minutes=26))))
    county.post(own, b"<root", "rejected")
    eventually(lambda: platform(own, "421081")["open_warnings"] == 1)

    found = platform(own, "421081")
    assert (found["silent"], found["error_rate"], found["problems"][:2]) == (False, 0.5, ["errors", "late"])
    assert found["delay_seconds"] >= 25 * 60
    assert (later("421081", 30).silent, later("421081", 36).silent) == (False, True)
    assert health.silent_counties("421000000000000", clock.now() + timedelta(minutes=36)) == [code]


@pytest.mark.parametrize("entries", [50, 1], ids=["one pass", "crowded out"])
def test_only_a_report_that_was_taken_ends_a_countys_silence(stack, monkeypatch, entries):
    monkeypatch.setattr(health, "_ENTRIES_A_COUNTY", entries)
    city = "3608" if entries == 1 else "3609"
    keys = {code: stack.key("county", code) for code in (f"{city}2{n}" for n in (1, 2, 3))}
    for code, key in keys.items():
        county.send(key, county.message(code, ago(), county.warning(f"{code}101", ago())))
    now = clock.now() + SILENT_AFTER
    (reporting, key), *others = keys.items()
    county.send(key, county.message(reporting, ago(), county.station("36090001", ago())))
    for number in range(3):
        send_rain(others[0][1], (f"3609001{number}", ago(), 1))
        county.post(others[1][1], b"<root" * (number + 1), "rejected")
    with watching() as calls:
        assert health.silent_counties(city.ljust(15, "0"), now) == [code.ljust(15, "0") for code, _ in others]
    assert sum("IndexName" in call.params for call in calls) == (1 if entries > 1 else 4)


def test_every_county_of_a_city_is_listed_though_it_never_sent_anything(stack):
    found = everything(stack.admin, "/v1/platforms", region="4207", limit=2)
    assert [(one["name"], one["last_report_at"]) for one in found] == [
        ("梁子湖区", None),
        ("华容区", None),
        ("鄂城区", None),
    ]


def test_an_agency_whose_data_is_over_twenty_minutes_old_is_late(stack):
    for name, minutes in (("虚构快局", 2), ("虚构慢局", 45)):
        send_rain(stack.key("agency", "4213", name), (f"421300{minutes:02d}", ago(minutes=minutes), 1))
    found = everything(stack.admin, "/v1/agencies", region="4213")
    assert {one["source"]: one["late"] for one in found} == {"虚构快局": False, "虚构慢局": True}


def test_a_later_correction_does_not_move_the_date_of_the_years_base_data(stack):
    own = stack.key("county", "421083")
    assert platform(own, "421083")["base_data"] in ("due", "overdue")
    import_table(own, "CA_CD_B", ("CACD", "CANM"), ("C1", "虚构沟"))
    first = later("421083", 0)
    import_table(own, "CA_CD_B", ("CACD", "CANM"), ("C1", "虚构溪"))
    assert first.base_data in ("delivered", "late")
    assert later("421083", 0).base_data_at == first.base_data_at
