"""What the shared stack cannot be, on one more: across an air gap, with an SMS gateway, full of warnings."""

import os
from datetime import timedelta
from unittest import mock

import httpx
import pytest
from lxml import etree

from infra.cli.main import main
from shanhong import clock
from shanhong.domain.warnings import HazardWarning, Kind, Level
from shanhong.duty.formats import exchange
from shanhong.store.warnings import LISTINGS
from tests.harness.duty import CONTENT, LEADER, MOBILES, OFFICER, Room, sms_gateway
from tests.harness.feeds import listed, titles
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
    stack, far, keys, tmp_path, capsys, eventually
):
    room = Room(stack)
    there, file = Room(far, room.region), tmp_path / "duty.shx"

    def run(hub, action, status=0):
        """In this process: five interpreters would take longer to start than the rest of the test."""
        own, other = ("far", "near") if hub is far else ("near", "far")
        options = {
            "--region": room.region,
            "--data": hub.data,
            "--key": keys / f"{own}.key",
            "--to" if action == "export" else "--from": keys / f"{other}.pub",
        }
        with mock.patch.dict(os.environ):
            assert main(["exchange", action, str(file), *(f"{k}={v}" for k, v in options.items())]) == status
        return capsys.readouterr()

    draft = room.staff().draft()
    eventually(lambda: room.call("GET", "/reports", params={"state": "draft"})["items"])
    assert "3 rows and 1 reports" in run(stack, "export").out
    sealed = file.read_bytes()

    file.write_bytes(sealed[:500] + bytes([sealed[500] ^ 1]) + sealed[501:])
    assert "bad signature" in run(far, "import", status=1).err
    assert there.rows("people") == there.rows("shifts") == []
    there.call("GET", f"/reports/{draft['id']}", 404)

    file.write_bytes(sealed)
    assert "4 new, 0 changed, 0 unchanged" in run(far, "import").out
    assert there.rows("people") == room.rows("people")

    # While the far side signs and strikes out a person, this side goes on editing.
    there.call("POST", f"/reports/{draft['id']}/sign", json={"stamp": draft["stamp"]})
    there.call("DELETE", f"/registers/people/{there.rows('people')[0]['id']}", 204)
    room.call("PATCH", f"/reports/{draft['id']}", json={"base": draft["stamp"], "content": "晚到的修改"})
    eventually(lambda: there.call("GET", "/reports")["items"])
    run(far, "export")
    assert "0 new, 2 changed, 2 unchanged" in run(stack, "import").out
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


def test_5000_warnings_are_listed_whole_even_past_lambdas_limit(far, monkeypatch):
    stack, now = far, clock.now()
    for name, value in stack.env.items():
        monkeypatch.setenv(name, value)
    LISTINGS.put_many(
        HazardWarning(
            id=f"many-{number}",
            kind=Kind.FLASH_FLOOD,
            level=Level.ORANGE,
            public=True,
            regions=(f"5301{number % 50 + 10}100{number // 50 + 100}000",),
            headline=f"虚构村{number}",
            description="虚构的雨情。" * 30,
            starts_at=now,
            updated_at=now,
            expires_at=now + timedelta(days=1),
        )
        for number in range(5000)
    )
    expected = {f"虚构村{number}" for number in range(5000)}
    for name in ("hydrology.xml", "hydrology.json", "warnings.geojson"):
        assert set(listed(stack, name)) == expected
    for name in ("rss.xml", "atom.xml"):
        root = etree.fromstring(stack.http.get(f"/feeds/{name}").content)
        assert {item.findtext("{*}title") for item in root.iter("item", "{*}entry")} == expected

    moved = stack.http.get("/feeds/hydrology.xml", headers={"Accept-Encoding": "identity"})
    assert moved.status_code == 307 and moved.headers["location"].startswith(stack.aws_url)
    assert set(titles("hydrology.xml", httpx.get(moved.headers["location"], trust_env=False))) == expected
