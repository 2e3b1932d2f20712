"""Two hubs with an air gap between them. The second has an SMS gateway, to try its deployed functions."""

from datetime import timedelta

import pytest

from shanhong import clock
from shanhong.duty.formats import exchange
from tests.harness.duty import CONTENT, LEADER, MOBILES, OFFICER, Room, sms_gateway
from tests.harness.stack import Stack


@pytest.fixture(scope="module")
def far(tmp_path_factory):
    with sms_gateway() as gateway:
        settings = {"SHANHONG_SMS_PROVIDER": "gateway", "SHANHONG_SMS_GATEWAY_URL": gateway.url}
        with Stack(tmp_path_factory.mktemp("far"), env=settings) as hub:
            hub.gateway = gateway
            yield hub


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("near", "far"):
        for suffix, pem in zip(("key", "pub"), exchange.make_keys(), strict=True):
            (folder / f"{name}.{suffix}").write_bytes(pem)
    return folder


def test_data_crosses_both_ways_and_a_tampered_file_is_refused_whole(
    stack, far, keys, room, tmp_path, eventually
):
    there, file = Room(far, room.region), tmp_path / "duty.shx"

    def run(hub, action, region=room.region):
        own, other = ("far", "near") if hub is far else ("near", "far")
        option = "--to" if action == "export" else "--from"
        return hub.cli(
            "exchange",
            action,
            file,
            "--region",
            region,
            "--key",
            keys / f"{own}.key",
            option,
            keys / f"{other}.pub",
        )

    draft = room.staff().draft()
    eventually(lambda: room.call("GET", "/reports", params={"state": "draft"})["items"])
    assert "3 rows and 1 reports" in run(stack, "export").stdout
    sealed = file.read_bytes()

    file.write_bytes(sealed[:500] + bytes([sealed[500] ^ 1]) + sealed[501:])
    refused = run(far, "import")
    assert (refused.returncode, "bad signature" in refused.stderr) == (1, True)
    assert there.rows("people") == there.rows("shifts") == []
    there.call("GET", f"/reports/{draft['id']}", 404)

    file.write_bytes(sealed)
    assert "4 new, 0 changed, 0 unchanged" in run(far, "import").stdout
    assert there.rows("people") == room.rows("people")

    # While the far side signs and strikes out a person, this side goes on editing.
    there.call("POST", f"/reports/{draft['id']}/sign", json={"stamp": draft["stamp"]})
    there.call("DELETE", f"/registers/people/{there.rows('people')[0]['id']}", 204)
    room.call("PATCH", f"/reports/{draft['id']}", json={"base": draft["stamp"], "content": "晚到的修改"})
    eventually(lambda: there.call("GET", "/reports")["items"])
    run(far, "export")
    assert "0 new, 2 changed, 2 unchanged" in run(stack, "import").stdout
    joined = room.report(draft)
    assert (joined["state"], joined["content"], len(room.rows("people"))) == ("signed", CONTENT, 1)
    assert [step["content"] for step in joined["history"]] == [CONTENT, CONTENT, "晚到的修改"]


def test_the_deployed_functions_send_at_once_and_on_schedule(far, eventually):
    room = Room(far).staff()
    now = room.call("POST", "/texts", 201, json={"content": "现在", "to": OFFICER})
    assert now["recipients"][0]["outcome"] == "sent"
    soon = (clock.now() + timedelta(seconds=2)).isoformat()
    room.call("POST", "/texts", 201, json={"content": "稍后", "to": LEADER, "send_at": soon})
    eventually(lambda: far.invoke("duty") and len(far.gateway.received) == 2)
    assert [(each["to"], each["text"]) for each in far.gateway.received] == [
        (MOBILES[OFFICER], "现在"),
        (MOBILES[LEADER], "稍后"),
    ]
