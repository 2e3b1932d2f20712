import subprocess
from datetime import timedelta

import pytest

from shanhong import clock
from shanhong.services.partners import cascade
from tests.harness.county import ago, everything, message, post, send, storm, warning
from tests.harness.stack import SHANHONG, clean_environment
from tests.mocks.server import MockServer, hub_answers


@pytest.fixture
def forward(stack):
    """Forward a region from the shared stack, until the test ends."""
    paths = []

    def add(url, token, region, **more):
        answer = stack.admin.post(
            "/v1/upper-hubs", json={"url": url, "token": token, "region": region} | more
        )
        assert answer.status_code == 201, answer.text
        paths.append(f"/v1/upper-hubs/{answer.json()['id']}")
        return paths[-1]

    yield add
    for path in paths:
        stack.admin.delete(path)


def report(county, name="虚构村"):
    return message(county, ago(minutes=5), warning(f"{county}101201000", ago(minutes=5), WarnNM=name))


def states(stack, path):
    return sorted(each["state"] for each in everything(stack.admin, f"{path}/forwards"))


def view(hub, county):
    warnings = everything(hub.admin, "/v1/warnings", region=county, state="all")
    told = sorted((each["id"], each["level"], each["state"], each["public"]) for each in warnings)
    return told, hub.admin.get("/v1/summary", params={"region": county}).json()


def test_two_hubs_agree_after_the_upper_one_was_down_and_a_loop_between_them_ends(
    stack, new_stack, forward, eventually, tmp_path
):
    county, upper = "350821", new_stack()
    path = forward(upper.url, upper.key("county", "3508").token, county)
    by_mistake = {"url": stack.url, "token": stack.key("county", "3508").token}
    back = f"/v1/upper-hubs/{upper.admin.post('/v1/upper-hubs', json=by_mistake).json()['id']}"
    bodies = [text.replace("utf-8", "GBK").encode("gbk") for text in storm(county, ago())]
    sender = stack.key("county", county)

    def upload(numbers):
        for number in numbers:
            (tmp_path / f"{number:02d}.xml").write_bytes(bodies[number])
        command = [*SHANHONG, "send", tmp_path, "--to", stack.url, "--spool", tmp_path / "spool"]
        subprocess.run(command, env=clean_environment(SHANHONG_TOKEN=sender.token), check=True, timeout=300)

    upload(range(3))
    eventually(lambda: states(upper, back) == ["delivered"] * 3)
    upper.stop()
    upload(range(3, 11))
    eventually(lambda: states(stack, path) == ["delivered"] * 3 + ["waiting"] * 8)
    assert "cannot connect" in eventually(lambda: stack.admin.get(path).json()["trouble"])

    upper.start()
    cascade.catch_up(clock.now() + timedelta(minutes=1))
    eventually(lambda: states(stack, path) == states(upper, back) == ["delivered"] * 11)
    eventually(lambda: view(upper, county)[1]["damage"]["houses_collapsed"] == 28)
    eventually(lambda: view(upper, county) == view(stack, county))
    assert view(upper, county)[1]["warnings"] == {"active": 1, "by_level": {"red": 1}}
    assert stack.admin.get(path).json()["down_since"] is None

    cascade.catch_up(clock.now() + timedelta(minutes=3))
    above = everything(upper.admin, "/v1/messages", region=county)
    assert [entry["repeats"] for entry in above] == [0] * 11
    assert {upper.admin.get(f"/v1/messages/{entry['id']}/raw").content for entry in above} == set(bodies)


def test_a_hub_gets_its_regions_good_reports_though_another_hub_is_down(stack, forward, eventually):
    with MockServer(hub_answers) as live, MockServer(hub_answers) as dead:
        dead.down = True
        path, dead_path = forward(live.url, "good", "350822"), forward(dead.url, "good", "350822")
        county, wanted = stack.key("county", "350822"), report("350822")
        post(county, b"<root>not a report", "rejected")
        send(stack.admin, report("350823"))
        post(county, wanted)
        post(county, wanted, "duplicate")
        eventually(lambda: (states(stack, path), states(stack, dead_path)) == (["delivered"], ["waiting"]))
        assert live.bodies == [wanted]
        eventually(lambda: stack.admin.get(dead_path).json()["down_since"])
        dead.down = False
        stack.admin.post(f"{dead_path}/retry")
        eventually(lambda: wanted in dead.bodies)


def test_reports_that_the_stream_never_brought_are_found_in_the_log(stack, forward, eventually):
    earlier, since = report("350824"), ago(seconds=1)
    send(stack.admin, earlier)
    with MockServer(hub_answers) as hub:
        path = forward(hub.url, "good", "350824", since=since.isoformat())
        cascade.catch_up(clock.now() + timedelta(minutes=5))
        eventually(lambda: states(stack, path) == ["delivered"])
        assert hub.bodies == [earlier]


def test_a_wrong_key_holds_reports_until_it_is_replaced_and_a_refusal_can_be_resent(
    stack, forward, eventually
):
    with MockServer(hub_answers) as hub:
        path = forward(hub.url, "stale", "350825")
        assert stack.admin.post(f"{path}/test").json()["ok"] is False
        post(stack.admin, report("350825", "broken"))
        assert "revoked" in eventually(lambda: stack.admin.get(path).json()["trouble"])

        assert "good" not in stack.admin.put(path, json={"token": "good"}).text
        stack.admin.post(f"{path}/retry")
        [refused] = eventually(lambda: everything(stack.admin, f"{path}/forwards", state="refused"))
        assert "line 41" in refused["detail"]
        hub.answer = lambda call: (200, {"id": "theirs", "status": "accepted"})
        resent = stack.admin.post(f"{path}/forwards/{refused['id']}/resend").json()
        assert (resent["state"], resent["remote_id"]) == ("delivered", "theirs")


def test_only_an_admin_of_the_region_sets_up_or_sees_its_cascade(stack, forward):
    with MockServer(hub_answers) as hub:
        path, elsewhere = forward(hub.url, "good", "350881"), stack.key("admin", "3509")
        body = {"url": hub.url, "token": "good", "region": "350881"}
        for client in (stack.key("county", "350881"), elsewhere):
            assert client.post("/v1/upper-hubs", json=body).status_code == client.get(path).status_code == 403
        assert everything(elsewhere, "/v1/upper-hubs") == []
        assert stack.admin.post("/v1/upper-hubs", json=body).status_code == 409
        for bad in ({"url": hub.url.removeprefix("http://")}, {"token": ""}, {"since": "2020-01-01"}):
            assert stack.admin.post("/v1/upper-hubs", json=body | bad).status_code == 400
