"""Alerts coming in, through the deployed template. Each test is a source of its own."""

import base64
import hashlib
import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations
from urllib.parse import quote

import pytest
from lxml import etree

from shanhong.formats.alerts import signatures
from tests.harness.alerts import codes, exported, heard, issue, listed, post, send, settle, subscribe
from tests.harness.polling import eventually
from tests.unit.alerts import wire
from tests.unit.alerts.wire import CAP, cap, geocode, hydrology_record, qxt, szdb


@pytest.fixture
def agency(stack):
    return stack.key("agency", "41")


def test_every_published_sample_is_accepted_and_comes_back_as_valid_cap(stack, shared):
    key = stack.key("agency")
    files = sorted([*shared.glob("samples/cap/*"), *shared.glob("samples/national/*")])
    answers = [post(key, file.read_bytes()) for file in files]
    assert {answer.json()["status"] for answer in answers} == {"accepted"}
    for file, answer in zip(files, answers, strict=True):
        (warning_id,) = settle(key, answer)["warning_ids"]
        written = stack.http.get(f"/feeds/cap/{warning_id}.xml").content
        wire.assert_valid(written, shared / "samples/xsd/CAP-v1.2.xsd")
        for name in ("headline", "description", "instruction"):
            original = ((each.text or "").strip() for each in etree.parse(file).iterfind(f".//{{*}}{name}"))
            kept = "\n".join(each.text for each in etree.fromstring(written).iter(CAP + name))
            assert [text for text in original if text not in kept] == [], file.name
        for signer in ("薄晓虎", "Bo Xiaohu", "吴贤笃", "签发员甲", "0022870277621"):
            assert signer.encode() not in written


def test_all_six_orders_of_the_standards_chain_end_as_one_closed_warning(stack, shared):
    bodies = [wire.annex(shared, "qx-t-342-2016", number) for number in range(3)]

    def play(order):
        key = stack.key("agency", "33")
        for body in order:
            send(key, body)
        return key

    with ThreadPoolExecutor(3) as pool:
        keys = list(pool.map(play, permutations(bodies)))
    ends = []
    for key in keys:
        (warning,) = listed(key, state="all")
        history = key.get(f"/v1/warnings/{warning['id']}").json()["history"]
        ends.append(warning | {"id": "", "details": {}, "history": [step["stage"] for step in history]})
    assert all(end == ends[0] for end in ends)
    assert (ends[0]["state"], ends[0]["level"], ends[0]["kind"]) == ("closed", "orange", "weather")
    assert ends[0]["history"] == ["Alert", "Update", "Cancel"]
    # Lishui is named by no code, but lies under the typhoon's polygon. Fujian is not the key's.
    assert {"330100000000000", "331100000000000"} <= set(ends[0]["regions"])
    assert {code[:2] for code in ends[0]["regions"]} == {"33"}
    download = stack.http.get(f"/feeds/qxt342/{warning['id']}.xml")
    assert "MDWI_330000_TYPHS_ORANGE_201310071205_01200_C.XML" in download.headers["content-disposition"]


def test_a_late_link_joins_two_warnings_and_hearers_are_told(stack, agency):
    queue = subscribe(stack, "4101")
    first = issue(agency, cap())
    stray = issue(agency, cap("u2", "Update", ["u1"], 2, severity="Extreme"))
    stray_cap = exported(stack, stray)
    send(agency, cap("u1", "Update", ["a"], 1))
    assert [(each["id"], each["level"]) for each in listed(agency, state="all")] == [(first["id"], "red")]
    eventually(lambda: heard(queue, stray["id"]) == ["issued", "closed"])
    assert exported(stack, first).identifier == stray_cap.identifier


def test_a_chain_posted_all_at_once_ends_closed(agency):
    names = ["a", *(f"u{number}" for number in range(1, 6))]
    bodies = [cap(), *(cap(name, "Update", [names[at]], at + 1) for at, name in enumerate(names[1:]))]
    bodies.append(cap("c", "Cancel", names[-1:], 9))
    with ThreadPoolExecutor(4) as pool:
        for answer in list(pool.map(lambda body: post(agency, body), bodies[::2] + bodies[1::2])):
            settle(agency, answer)
    assert [(each["state"], each["version"]) for each in listed(agency, state="all")] == [("closed", 7)]


def test_only_an_actual_cancel_of_the_same_source_ends_a_warning(stack, agency):
    warning = issue(agency, cap())
    assert send(stack.key("agency", "41"), cap("c", "Cancel", ["a"], 1))["warning_ids"] == []
    for body in (cap("t", "Cancel", ["a"], 1, status="Test"), cap("k", "Ack", ["a"], 1, info="")):
        assert send(agency, body)["warning_ids"] == []
    assert agency.get(f"/v1/warnings/{warning['id']}").json() == warning
    assert issue(stack.key("agency", "41", agency.name), cap("c", "Cancel", ["a"], 1))["state"] == "closed"


def test_hearers_get_the_downgrade_the_smaller_area_and_a_bare_cancel(stack, agency):
    queue = subscribe(stack, "4103", min_level="red")
    warning = issue(agency, cap(severity="Extreme", area=geocode("4102") + geocode("4103")))
    send(agency, cap("u", "Update", ["a"], 1, severity="Minor", area=geocode("4102")))
    send(agency, cap("c", "Cancel", ["a"], 2))
    eventually(lambda: heard(queue, warning["id"]) == ["issued", "updated", "closed"])


def test_a_reused_identifier_is_noted_and_the_later_one_wins(agency):
    send(agency, cap(minute=5, severity="Minor"))
    late = post(agency, cap(severity="Extreme"))
    settle(agency, late)
    assert (codes(late), [each["level"] for each in listed(agency)]) == (["identifier-reused"], ["blue"])


def test_only_an_agency_may_post_and_only_within_its_region(stack, agency):
    for role in ("county", "partner", "viewer"):
        assert post(stack.key(role, "410102"), cap()).status_code == 403
    for area in (
        geocode("4403"),
        geocode("4101") + geocode("4403"),
        "<circle>46,9 5</circle>",
        geocode("1", "UGC"),
    ):
        answer = post(agency, cap(area=area))
        assert (answer.status_code, codes(answer)) == (403, ["outside-region"])
    assert issue(agency, cap(area=""))["regions"] == ["410000000000000"]


def test_a_file_name_that_disagrees_with_the_content_is_noted(agency):
    right = f"MDWI_410100_RNSMS_RED_{wire.at(0):%Y%m%d%H%M}_00330_A.XML"
    assert codes(post(agency, qxt(), filename=right.lower())) == []
    assert codes(post(agency, qxt(), filename=right.replace("RED", "BLUE"))) == ["bad-file-name"]


def test_a_shape_with_no_code_is_found_by_region_point_box_and_subscription(stack, agency):
    queue = subscribe(stack, "410102")
    drawn = issue(agency, cap(area=wire.AROUND_ZHENGZHOU))
    coded = issue(agency, cap("b", area=geocode("411200")))
    assert "410102000000000" in drawn["regions"]
    eventually(lambda: heard(queue, drawn["id"]))
    for params, expected in (
        ({"region": "4101"}, [drawn]),
        ({"lat": 34.75, "lon": 113.65}, [drawn]),
        ({"lat": 34.75, "lon": 113.58}, []),  # The same district, outside the polygon.
        ({"lat": 34.5, "lon": 111.0}, [coded]),
        ({"bbox": "113.68,34.78,114,35"}, [drawn]),
        ({"bbox": "170,-10,-170,10"}, []),
    ):
        assert [each["id"] for each in listed(agency, **params)] == [each["id"] for each in expected], params
    assert drawn["id"] in stack.http.get("/feeds/warnings.geojson?lat=34.75&lon=113.65").text
    assert drawn["id"] not in stack.http.get("/feeds/rss.xml?lat=34.5&lon=111").text
    for bad in ("lat=34", "lat=113&lon=34", "lat=nan&lon=1", "bbox=1,2,3", "bbox=34,113,35,114"):
        assert agency.get(f"/v1/warnings?{bad}").status_code == 400


def test_a_polled_hydrology_feed_makes_each_warning_once(agency):
    for numbers in ((1, 2), (1, 2, 3)):
        send(agency, json.dumps({"Data": [hydrology_record(number) for number in numbers]}).encode())
    mixed = post(agency, wire.hydrology_xml(hydrology_record(3), hydrology_record(4, InfluadAreaCd="4403")))
    settle(agency, mixed)
    assert (mixed.json()["status"], codes(mixed)) == ("partial", ["outside-region"])
    found = [(each["kind"], each["regions"], each["version"]) for each in listed(agency)]
    assert found == [("hydrology", ["411200000000000"], 1)] * 3


def test_a_sending_time_in_the_future_is_noted_and_does_not_outrank_the_cancel(agency):
    send(agency, cap())
    ahead = post(agency, cap("u", "Update", ["a"], 600))
    settle(agency, ahead)
    assert codes(ahead) == ["sent-in-future"]
    assert issue(agency, cap("c", "Cancel", ["a"], 2))["state"] == "closed"


def test_attachments_are_checked_kept_and_published_except_the_approval(stack):
    key, picture, scan = stack.key("agency", "44"), bytes(range(256)) * 9, b"%PDF signed"
    stem = f"{wire.szdb_identifier()}_11B03_BLUE_ALERT"
    extra = f"""<resource><resourceDesc>雨区.png</resourceDesc>
    <derefUri>{base64.b64encode(picture).decode()}</derefUri>
    </resource><resource><resourceDesc>批文.pdf</resourceDesc>
    <digest>{hashlib.sha1(scan).hexdigest()}</digest></resource>"""
    sent = send(key, szdb(extra=extra))
    assert [(each["name"], each["held"]) for each in sent["attachments"]] == [
        (f"{stem}_O_01.png", True),
        (f"{stem}_P_02.pdf", False),
    ]
    path, (warning_id,) = f"/v1/alerts/{sent['id']}/attachments/{stem}_P_02.pdf", sent["warning_ids"]
    assert "SHA-1" in key.put(path, content=b"another file").json()["detail"]
    assert stack.key("agency", "44").put(path, content=scan).status_code == 403
    assert key.put(path, content=scan).json()["held"]
    assert (
        key.get(path).content
        == key.get(f"/v1/warnings/{warning_id}/attachments/{stem}_P_02.pdf").content
        == scan
    )
    (published,) = exported(stack, {"id": warning_id}).resources
    assert stack.http.get(published.uri).content == picture
    assert published.sha1 == hashlib.sha1(picture).hexdigest()
    assert stack.http.get(f"/feeds/attachments/{warning_id}/{stem}_P_02.pdf").status_code == 404


def test_a_registered_certificate_admits_signed_alerts_and_refuses_tampered_and_unsigned_ones(stack):
    agency = stack.key("agency", "41", f"示例气象台 {uuid.uuid4().hex[:6]}")
    key, certificate = wire.key_and_certificate()
    signed, path = (
        signatures.signed(qxt(), key + certificate),
        f"/v1/sources/{quote(agency.name)}/certificate",
    )
    assert codes(post(agency, signatures.signed(cap(), key + certificate))) == ["signature-unchecked"]
    for outsider in (agency, stack.key("admin", "44")):
        assert outsider.put(path, json={"certificate": certificate}).status_code == 403
    for bad in (key + certificate, "not PEM", wire.key_and_certificate(days=-1)[1]):
        assert stack.admin.put(path, json={"certificate": bad}).status_code == 400
    assert stack.admin.put(path, json={"certificate": certificate, "required": True}).json()["required"]
    tampered = post(agency, signed.replace(b">100 ", b">10 ").replace("远离".encode(), "靠近".encode()))
    assert (tampered.status_code, codes(tampered)) == (400, ["bad-signature"])
    assert codes(post(agency, qxt())) == ["signature-required"]
    accepted = post(agency, signed)
    assert (codes(accepted), len(settle(agency, accepted)["warning_ids"])) == (["signature-verified"], 1)
    assert stack.admin.delete(path).status_code == 204
    assert post(agency, qxt(minute=1)).json()["status"] == "accepted"


def test_the_trail_has_the_sending_the_size_the_recipients_and_the_first_reading(stack, agency):
    queue, reader, body = subscribe(stack, "4117"), stack.key("viewer", "4117"), cap(area=geocode("4117"))
    sent = send(agency, body)
    eventually(queue.messages)
    for _ in range(2):
        reader.get(f"/v1/warnings/{sent['warning_ids'][0]}").raise_for_status()

    def complete():
        lines = agency.get(f"/v1/alerts/{sent['id']}/trail").json()["items"]
        return any(line["event"] == "announced" for line in lines) and lines

    lines = eventually(complete)
    assert [(line["event"], line["party"], line["size"]) for line in lines[:2]] == [
        ("sent", agency.name, len(body)),
        ("received", agency.name, len(body)),
    ]
    assert lines[0]["at"] == wire.at(0).isoformat()
    assert any("partner-4117" in name for line in lines for name in line["recipients"])
    assert [line["event"] for line in lines if line["party"] == reader.name] == ["read"]
    assert stack.key("viewer", "44").get(f"/v1/alerts/{sent['id']}/trail").status_code == 403
