"""Texts, reminders and escalation. Tests run the schedule in this process, to choose its time."""

import secrets
from datetime import timedelta

import pytest

from shanhong import clock
from shanhong.duty.services import schedule
from shanhong.duty.store.collections import TEXTS
from tests.harness import county, users
from tests.harness.duty import LEADER, MOBILES, OFFICER, Room


def run(room, minutes, **limit):
    return schedule.run(clock.now() + timedelta(minutes=minutes), room.code, **limit)


def in_an_hour(room, to, **more):
    body = {"content": "请到会商室", "to": to, "send_at": (clock.now() + timedelta(hours=1)).isoformat()}
    return room.call("POST", "/texts", 201, json=body | more)


def outcomes(room, text):
    return [
        (each["outcome"], each["detail"]) for each in room.call("GET", f"/texts/{text['id']}")["recipients"]
    ]


def test_with_no_channel_every_recipient_is_marked_not_sent(room):
    text = room.staff().call(
        "POST", "/texts", 201, json={"content": "请到会商室", "to": f"{LEADER}，14000000003"}
    )
    assert outcomes(room, text) == [("not_sent", "未配置短信通道")] * 2
    assert [each["number"] for each in text["recipients"]] == ["140****0001", "140****0003"]


def test_a_scheduled_text_waits_for_its_time_then_each_recipient_has_an_outcome(room, gateway, eventually):
    room.staff().add("groups", name="全体", members=f"{LEADER}、{OFFICER}、查无此人")
    gateway.replies = {
        "14000000003": [400],
        "14000000004": [503],
        "14000000005": [503] * 3,
        "14000000006": [302],
    }
    text = in_an_hour(room, [f"1400000000{n}" for n in range(2, 7)], groups=["全体"])
    run(room, 58)
    assert gateway.received == []

    eventually(lambda: run(room, 61)["texts"])
    for minutes in (61, 63, 65, 67):
        run(room, minutes)
    assert outcomes(room, text) == [
        ("sent", "网关已受理"),
        ("failed", "网关返回 400 空号"),
        ("sent", "网关已受理"),
        ("failed", "网关返回 503"),
        ("failed", "网关返回 302"),
        ("sent", "网关已受理"),
        ("not_sent", "不是手机号码，通讯录中也没有此人"),
    ]
    assert "".join(sorted(each["to"][-1] for each in gateway.received)) == "123445556"
    assert len({each["id"] for each in gateway.received}) == 6
    assert {(each["path"], each["text"]) for each in gateway.received} == {("/sms?a=1", "请到会商室")}


def test_a_cancelled_text_is_never_sent(room, gateway):
    text = in_an_hour(room, "14000000001")
    room.call("POST", f"/texts/{text['id']}/cancel")
    run(room, 61)
    assert (gateway.received, outcomes(room, text)) == ([], [("cancelled", "")])


def test_the_gateway_gets_the_token_from_secrets_manager(stack, room, gateway, monkeypatch, eventually):
    secret = stack.aws("secretsmanager").create_secret(
        Name=f"sms-{secrets.token_hex(4)}", SecretString="invented"
    )
    monkeypatch.setenv("SHANHONG_SMS_GATEWAY_SECRET", secret["ARN"])
    in_an_hour(room, "14000000001")
    eventually(lambda: run(room, 61)["texts"])
    assert [each["authorization"] for each in gateway.received] == ["Bearer invented"]


def test_the_emulators_sns_accepts_a_text(room, monkeypatch, eventually):
    monkeypatch.setenv("SHANHONG_SMS_PROVIDER", "sns")
    text = in_an_hour(room, "+86 140-0000-0001")
    eventually(lambda: run(room, 61)["texts"])
    ((outcome, detail),) = outcomes(room, text)
    assert (outcome, detail[:7]) == ("sent", "SNS 已受理")


def test_a_draft_left_unsigned_reminds_the_leader_once_without_its_title(room, gateway, eventually):
    staffed(room)
    waiting, _ = room.draft("内部标题"), room.signed()
    run(room, 25)
    assert gateway.received == []
    eventually(lambda: run(room, 31)["reminders"])
    run(room, 45)
    (text,) = gateway.received
    assert (text["to"], waiting["number"] in text["text"], "内部标题" in text["text"]) == (
        MOBILES[LEADER],
        True,
        False,
    )


def staffed(room):
    """Tomorrow too, since a test may run just before the handover."""
    room.staff().add("shifts", day=str(room.today + timedelta(days=1)), leader=LEADER, officers=OFFICER)


@pytest.fixture
def warned(room, eventually):
    """Two red warnings and an orange one. The waits are long, so the stack's own schedule does nothing."""
    staffed(room)
    room.call("PATCH", "/settings", json={"officer_minutes": 30, "leader_minutes": 30})
    start = county.ago(minutes=5)
    grades = enumerate(("立即转移", "立即转移", "准备转移"), 1)
    records = (county.warning(f"{room.region}10020{n}000", start, n, grade) for n, grade in grades)
    county.send(room.admin, county.message(room.region, start, *records))
    eventually(lambda: len(room.admin.get("/v1/warnings").json()["items"]) == 3)
    eventually(lambda: run(room, 0)["offices"])
    return room.admin.get("/v1/warnings", params={"min_level": "red"}).json()["items"]


def acknowledge(client, warning):
    assert client.post(f"/m/warnings/{warning['id']}/acknowledge", data={"level": "red"}).status_code == 303


def test_unacknowledged_red_warnings_go_to_the_officer_then_to_the_leader_once_each(room, gateway, warned):
    called = []
    for minutes in (20, 31, 45, 62, 120):
        run(room, minutes)
        called.append([each["to"] for each in gateway.received])
    officer, leader = MOBILES[OFFICER], MOBILES[LEADER]
    assert called == [[], [officer], [officer], [officer, leader], [officer, leader]]
    assert all("虚构村山洪立即转移 等 2 条" in each["text"] for each in gateway.received)
    assert f"{LEADER}：短信已发送" in room.session(room.officer).get(f"/m/warnings/{warned[0]['id']}").text


def test_the_offices_own_acknowledgement_spares_the_leader_and_the_provinces_does_not(
    stack, room, gateway, warned
):
    province = users.signed_in(stack, users.make_user(stack, "officer", "61"))
    for warning in warned:
        acknowledge(province, warning)
    run(room, 31)
    officer = room.session(room.officer)
    for warning in warned:
        acknowledge(officer, warning)
    run(room, 62)
    assert [each["to"] for each in gateway.received] == [MOBILES[OFFICER]]


def test_a_text_that_an_outage_delayed_for_hours_is_not_sent(room, gateway, eventually):
    text = in_an_hour(room, "14000000001")
    eventually(lambda: run(room, 5 * 60)["texts"])
    assert (gateway.received, outcomes(room, text)[0][0]) == ([], "not_sent")


def test_a_failure_in_reading_warnings_holds_back_no_text_and_is_raised(
    room, gateway, monkeypatch, eventually
):
    def unavailable(*_):
        raise TimeoutError

    def attempt():
        with pytest.raises(ExceptionGroup):
            run(room, 61)
        return gateway.received

    in_an_hour(room.staff(), LEADER)
    monkeypatch.setattr(schedule.escalation, "unanswered", unavailable)
    assert [each["to"] for each in eventually(attempt)] == [MOBILES[LEADER]]


def test_calls_that_hang_hold_back_no_scheduled_text(room, gateway, warned, monkeypatch, eventually):
    in_an_hour(room, "14000000003")
    eventually(lambda: [t for t in TEXTS.due(clock.now() + timedelta(hours=2)) if t.office == room.code])
    heard_meanwhile = []
    monkeypatch.setattr(
        schedule.escalation, "call", lambda *_: heard_meanwhile.extend(eventually(lambda: gateway.received))
    )
    run(room, 61)
    assert [each["to"] for each in heard_meanwhile] == ["14000000003"]


def test_a_run_out_of_time_says_so_and_the_next_calls_the_longest_waiting_office_first(
    stack, room, gateway, warned, monkeypatch
):
    townships = [Room(stack, f"{room.region}100"), Room(stack, f"{room.region}100201")]
    for township, minutes in zip(townships, (40, 20), strict=True):
        township.call("PATCH", "/settings", json={"officer_minutes": minutes})
    assert run(room, 0)["offices"] == 3
    with pytest.raises(ExceptionGroup) as overrun:
        run(room, 45, seconds=0)
    assert [str(each) for each in overrun.value.exceptions] == ["3 of 3 calls wait for the next minute"]
    assert gateway.received == []

    called = []
    monkeypatch.setattr(schedule, "_CALLS_AT_ONCE", 1)
    monkeypatch.setattr(schedule.escalation, "call", lambda due, _: called.append(due.alarmed.office.region))
    run(room, 46)
    assert called == [townships[1].code, room.code, townships[0].code]
