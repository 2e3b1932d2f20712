"""What goes out as CAP and on public routes, and what never does. Each test is a source of its own."""

import uuid
from pathlib import Path

import feedparser
import pytest

from shanhong.formats.alerts import signatures
from shanhong.formats.alerts.reading import read_alerts
from tests.harness import county
from tests.harness.alerts import exported, issue, listed, post, send, settle
from tests.unit.alerts import wire
from tests.unit.alerts.wire import CAP, NOW, cap, geocode, qxt, szdb

SCHEMAS = Path(__file__).parents[2] / "schemas"
KEYLESS = ("rss.xml", "atom.xml", "warnings.geojson", "hydrology.xml", "hydrology.json", "cap.xml")
DIALECTS = ("cap", "qxt342", "szdb128")


@pytest.fixture
def agency(stack):
    return stack.key("agency", "41")


def test_nothing_internal_reaches_a_public_route(stack):
    key, mark = stack.key("agency"), uuid.uuid4().hex
    bodies = [cap(status, status=status, headline=mark) for status in ("Test", "Exercise", "Draft", "System")]
    bodies += [cap(scope, scope=scope, headline=mark) for scope in ("Restricted", "Private")]
    answers = [post(key, body) for body in (*bodies, szdb(secrecy="Inner", text=mark))]
    for answer in answers:
        (warning_id,) = settle(key, answer)["warning_ids"]
        assert key.get(f"/v1/warnings/{warning_id}").json()["public"] is False
        for path in (
            *(f"/feeds/{dialect}/{warning_id}.xml" for dialect in DIALECTS),
            f"/warnings/{warning_id}",
        ):
            assert stack.http.get(path).status_code == 404
    for feed in KEYLESS:
        assert mark not in stack.http.get(f"/feeds/{feed}").raise_for_status().text


def test_an_internal_cancel_ends_a_public_warning_without_its_words(stack, agency):
    warning = issue(agency, cap())
    send(agency, cap("c", "Cancel", ["a"], 1, scope="Private", info=wire.cap_info(headline="内部原因")))
    for dialect in DIALECTS:
        cancel = exported(stack, warning, dialect)
        assert (cancel.type, cancel.public, "内部原因" in repr(cancel)) == ("Cancel", True, False)


@pytest.mark.parametrize("moved_to", ["410622", "420102"], ids=["in the province", "out of it"])
def test_a_poller_gets_the_update_that_leaves_its_county_and_then_the_cancel(stack, moved_to):
    def polled(region):
        entries = feedparser.parse(stack.http.get(f"/feeds/cap.xml?region={region}").text).entries
        links = [each.link for each in entries if warning["id"] in each.link]
        return [read_alerts(stack.http.get(link).content).alerts[0].type for link in links]

    national = stack.key("agency")
    warning = issue(national, cap(area=geocode("410621")))
    assert (polled("410621"), polled(moved_to)) == (["Alert"], [])
    send(national, cap("u", "Update", ["a"], 1, area=geocode(moved_to)))
    assert polled("410621") == polled(moved_to) == ["Update"]
    assert not listed(national, region="410621", state="all")
    assert len(listed(national, region=moved_to, state="all")) == 1
    send(national, cap("c", "Cancel", ["u"], 2))
    assert (polled("410621"), polled("410623")) == (["Cancel"], [])


def test_a_poller_hears_that_a_warning_went_internal_and_nothing_of_what_it_became(stack, agency):
    def polled():
        feed = stack.http.get("/feeds/cap.xml?region=4105&min_level=orange").text
        # Other tests' province-wide warnings are in this feed too.
        (entry,) = (each for each in feedparser.parse(feed).entries if warning["id"] in each.link)
        body = stack.http.get(entry.link).raise_for_status().content
        assert "内部" not in feed + body.decode()
        return body, read_alerts(body).alerts[0]

    follower, area = stack.key("agency", "44"), geocode("4105")
    warning = issue(agency, cap(area=area))
    first_body, first = polled()
    inner = {"scope": "Restricted", "headline": "内部", "severity": "Extreme", "area": area + geocode("4106")}
    for minute, name in enumerate("uv", 1):
        send(agency, cap(name, "Update", ["a"], minute, **inner))
    body, cancel = polled()
    assert (cancel.type, cancel.sent, cancel.lead.level) == ("Cancel", wire.at(1), "orange")
    assert [each.regions for each in cancel.areas] == [("410500000000000",)]
    assert [each.identifier for each in cancel.references] == [first.identifier]
    assert "not an all-clear" in cancel.note
    assert warning["id"] not in stack.http.get("/feeds/cap.xml?region=4106").text
    for path in (f"/feeds/qxt342/{warning['id']}.xml", f"/warnings/{warning['id']}"):
        assert stack.http.get(path).status_code == 404
    send(agency, cap("w", "Update", ["v"], 3, area=area))
    followed = (each.replace(b"410500000000", b"440500000000") for each in (first_body, body, polled()[0]))
    assert [issue(follower, each)["state"] for each in followed] == ["active", "closed", "active"]


def test_no_phone_number_or_signer_appears_on_a_public_route(stack):
    key = stack.key("agency")
    warnings = [issue(key, qxt()), issue(key, szdb(text="请联系 13700000000 转移。"))]
    assert warnings[0]["details"]["alert"]["infos"][0]["signer"] == "签发员乙"
    paths = [f"/feeds/{feed}" for feed in KEYLESS] + [f"/warnings/{each['id']}" for each in warnings]
    paths += [f"/feeds/{dialect}/{each['id']}.xml" for dialect in DIALECTS for each in warnings]
    text = "".join(stack.http.get(path).raise_for_status().text for path in paths)
    assert "请联系" in text
    for private in ("签发员乙", "制作员甲", "受众甲", "5550100", "13700000000", "13800000000", "G01"):
        assert private not in text


def test_a_polling_hub_follows_a_county_warning_to_its_end(stack):
    sender, follower = stack.key("county", "441823"), stack.key("agency", "44")
    start, seen = county.ago(minutes=30), []
    steps = [
        ("准备转移", "新产生"),
        ("准备转移", "已外部告警"),
        ("立即转移", "已外部告警"),
        ("立即转移", "关闭预警"),
    ]
    for minute, (grade, stage) in enumerate(steps):
        record = county.warning("441823100201000", start, grade=grade, stage=stage)
        county.send(sender, county.message("441823", county.ago(minutes=20 - minute), record))
        feed = feedparser.parse(stack.http.get("/feeds/cap.xml?region=441823&min_level=orange").content)
        assert not feed.bozo
        for entry in feed.entries:
            body = stack.http.get(entry.link).content
            seen.append(read_alerts(body).alerts[0])
            seen_as = issue(follower, body.replace(b"441823100201", b"441825100201"))
    assert [(each.type, each.lead.level) for each in seen] == [
        ("Alert", "orange"),
        ("Update", "red"),
        ("Cancel", "red"),
    ]
    assert [(each.identifier, each.sent) for each in seen[2].references] == [
        (each.identifier, each.sent) for each in seen[:2]
    ]
    assert (seen_as["kind"], seen_as["state"], seen_as["version"]) == ("flash_flood", "closed", 3)
    for dialect, name in (("qxt342", "MDWI_441823_MTDMS_RED_"), ("szdb128", "_11A51_RED_CANCLE.XML")):
        answer = stack.http.get(f"/feeds/{dialect}/{seen[0].incidents}.xml")
        wire.assert_valid(answer.content, SCHEMAS / f"{dialect}.xsd")
        assert name in answer.headers["content-disposition"]


def test_a_superseded_county_warning_is_cancelled_but_not_called_clear(stack):
    sender = stack.key("county", "441826")
    records = [county.warning("441826100201000", county.ago(minutes=30 - n), number=n) for n in (1, 2)]
    county.send(sender, county.message("441826", county.ago(minutes=5), *records))
    (old,) = [
        each for each in sender.get("/v1/warnings?state=all").json()["items"] if each["state"] == "superseded"
    ]
    cancel = exported(stack, old)
    assert (cancel.type, len(cancel.references), cancel.lead.all_clear) == ("Cancel", 1, False)
    assert "not an all-clear" in cancel.note


def test_an_update_of_something_unseen_goes_out_as_a_first_message(stack, agency):
    warning = issue(agency, cap("u", "Update", ["never-came"]))
    assert [exported(stack, warning, dialect).type for dialect in DIALECTS] == ["Alert"] * 3


def test_a_dialect_whose_facts_are_missing_says_which(stack):
    warning = issue(stack.key("agency"), cap(area="<circle>46,9 5</circle>"))
    answer = stack.http.get(f"/feeds/szdb128/{warning['id']}.xml")
    assert (warning["regions"], answer.status_code, "senderCode" in answer.text) == ([], 422, True)


def test_outgoing_cap_is_signed_when_a_key_is_configured(new_stack):
    hub = new_stack(env={"SHANHONG_CAP_SIGNING_SECRET": "cap-key", "SHANHONG_CAP_SENDER": "hub@example.cn"})
    key, certificate = wire.key_and_certificate()
    hub.aws("secretsmanager").create_secret(Name="cap-key", SecretString=key + certificate)
    answer = hub.http.get(f"/feeds/cap/{issue(hub.admin, cap())['id']}.xml")
    signed = signatures.verified(read_alerts(answer.content).root, [certificate], NOW)
    assert signed.findtext(CAP + "sender") == "hub@example.cn"
    assert hub.http.get(answer.url, headers={"If-None-Match": answer.headers["etag"]}).status_code == 304
