"""The sample storm, through the deployed template."""

import random
from datetime import timedelta

import pytest

from shanhong.domain.times import iso
from shanhong.services.county import queries
from tests.harness import county
from tests.harness.county import everything
from tests.harness.respellings import RESPELLINGS

EVENING = county.ago(minutes=1)


def at(hour, minute=0):
    return iso(EVENING + timedelta(hours=hour - 19, minutes=minute))


def play(stack, code, bodies):
    client = stack.key("county", code)
    receipts = []
    for number, body in enumerate(bodies):
        receipts.append(county.post(client, body, "duplicate" if body in bodies[:number] else "accepted"))
    county.processed(client, *receipts)
    return client


def state_of(client, code):
    """All that the API says of a county, with the county's own code taken out."""
    warnings = everything(client, "/v1/warnings", state="all")
    found = {
        "warnings": [client.get(f"/v1/warnings/{each['id']}").json() | {"area": ""} for each in warnings],
        "summary": client.get("/v1/summary").json() | {"name": ""},
        "rain": client.get("/v1/stations/61234501/rain", params={"from": at(5), "to": at(8)}).json()[
            "series"
        ],
    }
    for kind in ("alarms", "texts", "responses", "feedback", "damage"):
        found[kind] = everything(client, f"/v1/{kind}")
    return _without(found, code)


def _without(value, code):
    if isinstance(value, dict):
        counted = "restated" in value  # The id of such a row is a digest of it.
        return {name: _without(each, code) for name, each in value.items() if not (counted and name == "id")}
    if isinstance(value, list):
        return sorted((_without(each, code) for each in value), key=repr)
    return value.replace(code, "COUNTY") if isinstance(value, str) else value


@pytest.fixture(scope="module")
def in_order(stack):
    return play(stack, "430923", [text.encode() for text in county.storm("430923", EVENING)])


@pytest.fixture(scope="module")
def expected(in_order):
    return state_of(in_order, "430923")


def warning_numbered(client, number):
    (listed,) = (
        w for w in everything(client, "/v1/warnings", state="all") if w["details"]["number"] == number
    )
    return client.get(f"/v1/warnings/{listed['id']}").json()


def test_the_raised_warning_is_red_and_public_with_two_steps(in_order):
    warning = warning_numbered(in_order, 301)
    assert (warning["state"], warning["level"], warning["grade"]) == ("active", "red", "立即转移")
    assert (warning["public"], warning["public_since"], warning["version"]) == (True, at(7, 5), 2)
    assert (warning["regions"], warning["stations"]) == (["430923101201000"], ["61234501"])
    assert (warning["headline"], warning["description"]) == ("甲村山洪立即转移", "1小时雨量>70mm")
    assert [(step["at"], step["level"], step["stage"]) for step in warning["history"]] == [
        (at(6, 10), "orange", "新产生"),
        (at(7, 5), "red", "已外部告警"),
    ]
    (alarm,) = warning["alarms"]
    assert [step["grade"] for step in alarm["history"]] == ["警戒雨量", "危险雨量"]


def test_the_other_warning_is_closed_with_its_text_linked(in_order):
    warning = warning_numbered(in_order, 302)
    assert (warning["state"], warning["closed_at"]) == ("closed", at(18, 30))
    (text,) = warning["texts"]
    assert (text["number"], text["sender"], text["medium"]) == (7001, "县防办值班室", "短信")
    assert text["content"] == "乙村河道水位超警，请沿河住户做好转移准备。"


def test_the_response_is_linked_to_both_warnings_and_to_its_feedback(in_order):
    (response,) = everything(in_order, "/v1/responses")
    assert response["warnings"] == [warning_numbered(in_order, number)["id"] for number in (301, 302)]
    measures = [(each["department"], each["measure"]) for each in response["measures"]]
    assert measures == [("水利局", "巡查山塘和堤防"), ("交通局", "封闭沿溪公路")]
    feedback = everything(in_order, "/v1/feedback")
    assert all(row["responses"] == [response["id"]] for row in feedback)
    assert sorted((row["evacuated"], row["restated"]) for row in feedback) == [
        (150, False),
        (260, True),
        (420, False),
    ]


def test_a_page_of_feedback_marks_its_restated_rows(in_order):
    listed = queries.feedback(queries.Query("430923000000000")).items
    assert sorted((each.record.figures["evacuated"], each.restated) for each in listed) == [
        (150, False),
        (260, True),
        (420, False),
    ]


@pytest.mark.parametrize("region", ["430923", "4309", "43"])
def test_county_city_and_province_have_the_totals(stack, in_order, region):
    summary = stack.admin.get("/v1/summary", params={"region": region}).json()
    assert summary["warnings"] == {"active": 1, "by_level": {"red": 1}}
    assert summary["response"] == {"to_evacuate": 570, "evacuated": 570, "trapped": 12, "rescued": 12}
    assert summary["damage"] == {"dead": 0, "missing": 1, "houses_collapsed": 28}


def test_the_nation_and_the_townships_have_theirs(stack, in_order):
    (hunan,) = (c for c in stack.admin.get("/v1/summary").json()["children"] if c["name"] == "湖南省")
    assert (hunan["warnings"]["active"], hunan["damage"]["houses_collapsed"]) == (1, 28)
    townships = in_order.get("/v1/summary").json()["children"]
    assert [(t["region"], t["warnings"]["active"], t["response"]["evacuated"]) for t in townships] == [
        ("430923101000000", 1, 420),
        ("430923102000000", 0, 150),
    ]


@pytest.mark.parametrize("region", ["430923", "43", "000000"])
def test_a_period_picks_the_rows_at_every_level(stack, in_order, region):
    def hunan(start, end):
        summary = stack.admin.get("/v1/summary", params={"region": region, "from": start, "to": end}).json()
        found = next(each for each in (summary, *summary["children"]) if each["region"].startswith("43"))
        return found["response"]["evacuated"], found["damage"]["houses_collapsed"]

    assert hunan(at(5), at(19)) == (570, 28)
    assert hunan(at(9), at(19)) == (420, 28)
    assert hunan(at(1), at(5)) == (None, None)


def test_overlapping_rain_is_not_summed_twice(in_order):
    rain = in_order.get("/v1/stations/61234501/rain", params={"from": at(5), "to": at(8)}).json()
    assert (rain["total_mm"], rain["max_mm"]["1h"]) == (146.0, 76.0)


ORDERS = {
    "130121": lambda bodies: bodies[::-1],
    "130122": lambda bodies: random.Random(7).sample(bodies, len(bodies)),
    "130123": lambda bodies: random.Random(8).sample(bodies * 2, len(bodies) * 2),
}


@pytest.mark.parametrize("code", ORDERS, ids=["reversed", "shuffled", "twice"])
def test_any_order_and_any_repeats_give_the_same_state(stack, expected, code):
    bodies = ORDERS[code]([text.encode() for text in county.storm(code, EVENING)])
    assert state_of(play(stack, code, bodies), code) == expected


@pytest.mark.parametrize("third", range(3))
def test_every_respelling_gives_the_same_state(stack, expected, third):
    code, forms = f"13022{third}", list(RESPELLINGS.values()) * 2
    bodies = [
        form(text) for form, text in zip(forms[third * 11 :], county.storm(code, EVENING), strict=False)
    ]
    assert state_of(play(stack, code, bodies), code) == expected
