"""Keys, roles and regions, through the deployed template."""

import re

import pytest
from fastapi.routing import APIRoute

from shanhong.store.collection import Key
from shanhong.store.keys import KEYS
from shanhong.web import app
from shanhong.web.access import is_access_rule
from tests.harness import county
from tests.harness.county import JSON, ago, everything

OWN, OTHER = "130421", "130423"
LISTS = ("warnings", "summary", "messages", "alarms", "texts", "responses", "feedback", "damage")


def report(code, village=None, **fields):
    return county.message(code, ago(), county.warning(village or f"{code}101201", ago(minutes=9), **fields))


def routes():
    return [route for router in app.routers() for route in router.routes]


def has_rule(dependant):
    return any(is_access_rule(each.call) or has_rule(each) for each in dependant.dependencies)


def test_every_route_declares_an_access_rule():
    assert len(routes()) > 20
    assert [
        route.path for route in routes() if not (isinstance(route, APIRoute) and has_rule(route.dependant))
    ] == []


def test_all_of_v1_but_health_and_signing_in_wants_a_key(stack):
    answers = {
        (method, route.path): stack.http.request(method, re.sub(r"{.*?}", "x", route.path))
        for route in routes()
        for method in route.methods - {"HEAD", "OPTIONS"}
        if route.path.startswith("/v1/")
    }
    open_to_all = {route for route, answer in answers.items() if answer.status_code != 401}
    assert open_to_all == {("GET", "/v1/health"), ("POST", "/v1/sessions")}
    refused = answers["POST", "/v1/reports"]
    assert (refused.headers["content-type"], refused.headers["www-authenticate"]) == (
        "application/problem+json",
        "Bearer",
    )


def test_only_a_hash_of_a_token_is_stored(stack):
    key = stack.key("viewer", OWN)
    secret = key.token.removeprefix(f"sh_{key.id}_")
    assert len(secret) == 43
    assert (
        secret
        not in repr(KEYS.get(Key(key.id))) + stack.admin.get(f"/v1/keys?region={OWN}").text + stack.logs()
    )
    assert stack.client(key.token[:-3] + "abc").get("/v1/whoami").status_code == 401


def test_a_revoked_key_stops_reading_and_sending(stack, eventually):
    key = stack.key("county", "130424")
    county.post(key, report("130424"))
    assert stack.admin.delete(f"/v1/keys/{key.id}").status_code == 204
    eventually(lambda: key.get("/v1/warnings").status_code == 401)
    eventually(lambda: key.post("/v1/reports", content=b"").status_code == 401)


def test_an_admin_manages_keys_only_inside_its_region(stack):
    admin, outside = stack.key("admin", "1304"), stack.key("viewer", "1305")
    made = [
        admin.post("/v1/keys", json={"name": "虚构管理员", "role": "admin", "region": code})
        for code in (OWN, "13")
    ]
    assert [answer.status_code for answer in made] == [201, 403]
    assert admin.delete(f"/v1/keys/{outside.id}").status_code == 403
    assert (
        outside.post("/v1/keys", json={"name": "虚构管理员", "role": "viewer", "region": "1305"}).status_code
        == 403
    )


def test_a_source_name_is_never_shared_between_regions(stack):
    def make(admin, name, region):
        return admin.post("/v1/keys", json={"name": name, "role": "agency", "region": region}).status_code

    local = stack.key("admin", "1304")
    assert [make(stack.admin, "虚构台一", "1305"), make(local, "虚构台一", "1304")] == [201, 409]
    assert [make(local, "虚构台二", "1304"), make(stack.admin, "虚构台二", "1305")] == [201, 409]
    assert [make(stack.admin, "虚构台二", OWN), make(local, "admin", OWN), make(local, "@x", OWN)] == [
        201,
        409,
        400,
    ]


@pytest.mark.parametrize("role", ["agency", "partner", "viewer"])
def test_only_a_county_or_an_admin_sends_reports_and_a_refusal_is_logged(stack, role):
    key = stack.key(role, OWN)
    answer = key.post("/v1/reports", content=report(OWN))
    assert (answer.status_code, answer.headers["content-type"]) == (403, "application/problem+json")
    assert key.get(f"/v1/messages/{answer.json()['id']}").json()["status"] == "rejected"


def test_a_county_cannot_close_its_neighbours_warning(stack):
    own, other, start = stack.key("county", OWN), stack.key("county", OTHER), ago(minutes=9)
    county.send(other, report(OTHER, WarnSTM=start))
    closing = {"stage": "关闭预警", "WarnSTM": start}
    for body in (
        report(OTHER, **closing),
        report(OWN, f"{OTHER}101201", **closing),
        report("1304", **closing),
    ):
        assert own.post("/v1/reports", content=body, headers=JSON).status_code == 403
    mixed = [county.warning(f"{code}101201", start, stage="关闭预警") for code in (OWN, OTHER)]
    county.send(own, county.message(OWN, ago(), *mixed), "partial")
    assert [each["state"] for each in everything(other, "/v1/warnings", state="all")] == ["active"]
    assert {entry["source"] for entry in everything(other, "/v1/messages")} == {other.name}


def test_no_key_reads_outside_its_region(stack):
    receipt = county.send(sender := stack.key("county", "130425"), report("130425"))
    (warning,) = everything(sender, "/v1/warnings")
    reader = stack.key("viewer", "130426")
    paths = [f"{name}?region={region}" for name in LISTS for region in ("130425", "1304", "000000")]
    paths += [f"warnings/{warning['id']}", f"messages/{receipt['id']}", f"messages/{receipt['id']}/raw"]
    assert {reader.get(f"/v1/{path}").status_code for path in paths} == {403}
    assert [everything(reader, f"/v1/{name}") for name in ("warnings", "messages")] == [[], []]


def test_a_township_sees_the_warning_that_covers_it_and_not_the_next_townships(stack):
    records = [
        county.warning(code, ago(), n) for n, code in enumerate(("130427", "130427101201", "130427102201"))
    ]
    county.send(stack.key("county", "130427"), county.message("130427", ago(), *records))
    township = stack.key("viewer", "130427101")
    for state in ("active", "all"):
        found = sorted(each["regions"][0] for each in everything(township, "/v1/warnings", state=state))
        assert found == ["130427000000000", "130427101201000"]
    assert township.get("/v1/summary").json()["warnings"]["active"] == 2
