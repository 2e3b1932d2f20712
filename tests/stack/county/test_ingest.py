"""Receipts, the log and the limits, through the deployed template."""

import json
import subprocess
from datetime import datetime, timedelta

import pytest
from lxml import etree

from shanhong.domain.messages import MAX_BODY_BYTES
from tests.harness import county
from tests.harness.county import JSON, ago, everything
from tests.harness.stack import SHANHONG, clean_environment

CODE, VILLAGE = "130321", "130321101201000"


@pytest.fixture
def sender(stack):
    return stack.key("county", CODE)


def report(*records, number=1):
    return county.message(CODE, ago(minutes=5), county.warning(VILLAGE, ago(minutes=5), number), *records)


def test_a_receipt_is_xml_unless_json_is_asked_for(sender):
    answer = sender.post("/v1/reports", content=report(county.station("1", ago(hours=1), "<![CDATA[<b>]]>")))
    receipt = etree.fromstring(answer.content)
    assert (answer.status_code, answer.headers["content-type"]) == (200, "application/xml; charset=utf-8")
    assert [receipt.findtext(name) for name in ("status", "format", "records")] == [
        "partial",
        "county-1",
        "1",
    ]
    (finding,) = receipt.find("findings")
    assert (finding.get("code"), finding.get("line"), '"<b>"' in finding.text) == ("bad-number", "6", True)


@pytest.mark.parametrize(
    "content_type", ["text/xml", "application/x-www-form-urlencoded", "application/json", None]
)
def test_gbk_is_logged_byte_for_byte_under_any_content_type(sender, content_type):
    body = report().decode().encode("gbk")
    headers = JSON | ({"Content-Type": content_type} if content_type else {})
    receipt = sender.post("/v1/reports", content=body, headers=headers).json()
    assert receipt["status"] == "accepted"
    assert sender.get(f"/v1/messages/{receipt['id']}/raw").content == body


def test_the_log_has_the_receipt_the_source_the_address_and_the_time(sender):
    receipt = county.send(sender, report())
    entry = sender.get(f"/v1/messages/{receipt['id']}").json()
    assert entry.items() >= (receipt | {"source": sender.name, "ip": "127.0.0.1", "processed": True}).items()
    assert ago(minutes=3) < datetime.fromisoformat(entry["received_at"]) <= ago(seconds=-1)


def test_a_repeat_is_a_duplicate_of_the_first_and_is_counted_on_it(sender):
    body = report()
    first = county.send(sender, body)
    assert county.post(sender, body, "duplicate") == first | {"status": "duplicate"}
    (entry,) = everything(sender, "/v1/messages", source=sender.name, status="duplicate")
    assert (entry["id"], entry["status"], entry["repeats"], entry["processed"]) == (
        first["id"],
        "accepted",
        1,
        True,
    )


def test_a_rejected_message_is_logged_and_is_rejected_again(sender):
    county.post(sender, report())
    answers = [sender.post("/v1/reports", content=b"<root", headers=JSON) for _ in range(2)]
    assert [(answer.status_code, answer.json()["status"]) for answer in answers] == [(400, "rejected")] * 2
    (entry,) = everything(sender, "/v1/messages", source=sender.name, status="rejected")
    assert sender.get(f"/v1/messages/{entry['id']}/raw").content == b"<root"


def test_the_good_records_of_a_partial_message_apply(sender):
    village = "130321109209000"
    records = county.warning(village, ago(minutes=5), 9, "立即转移"), county.station("2", ago(hours=1), "x")
    county.send(sender, county.message(CODE, ago(minutes=5), *records), "partial")
    assert [each["level"] for each in everything(sender, "/v1/warnings", region=village)] == ["red"]


def test_4_mb_is_taken_and_one_byte_more_is_not(sender):
    body = report().ljust(MAX_BODY_BYTES)
    receipt = county.send(sender, body)
    assert sender.get(f"/v1/messages/{receipt['id']}/raw").content == body
    answer = sender.post("/v1/reports", content=body + b" ", headers=JSON)
    assert (answer.status_code, answer.json()["findings"][0]["code"]) == (413, "too-large")
    assert sender.get(f"/v1/messages/{answer.json()['id']}").json()["size"] == MAX_BODY_BYTES + 1


def test_validate_gives_the_findings_of_a_post(sender, tmp_path):
    bodies = [
        report(),
        report(county.station("1", ago(hours=1), "x")).decode().encode("gbk"),
        b"<!DOCTYPE a><root/>",
    ]
    for body, exit_status in zip(bodies, (0, 1, 1), strict=True):
        (path := tmp_path / "report.xml").write_bytes(body)
        run = subprocess.run(
            [*SHANHONG, "validate", "--json", path], env=clean_environment(), capture_output=True
        )
        posted, offline = (
            sender.post("/v1/reports", content=body, headers=JSON).json(),
            json.loads(run.stdout),
        )
        assert run.returncode == exit_status
        assert all(offline[name] == posted[name] for name in ("status", "format", "records", "findings"))


def test_lists_page_without_gaps_or_repeats(stack):
    client = stack.key("county", "130322")
    villages = [f"130322101{201 + n}000" for n in range(25)]
    records = [
        county.warning(code, ago(minutes=n % 3), n, ("准备转移", "立即转移")[n % 2])
        for n, code in enumerate(villages)
    ]
    county.send(client, county.message("130322", ago(), *records))
    for state in ("active", "all"):
        found = everything(client, "/v1/warnings", state=state, limit=4)
        assert sorted(each["regions"][0] for each in found) == villages
    assert [each["level"] for each in everything(client, "/v1/warnings", limit=7)] == ["red"] * 12 + [
        "orange"
    ] * 13
    assert len(everything(client, "/v1/warnings", min_level="RED", kind="flash_flood,weather")) == 12
    assert everything(client, "/v1/warnings", kind="weather") == []


def test_a_city_with_no_counties_lists_its_townships(stack):
    client = stack.key("county", "1311")
    county.send(
        client, county.message("1311", ago(), county.damage("131100003", ago(hours=1), ago(), Drmp=2))
    )
    (township,) = client.get("/v1/summary").json()["children"]
    assert (township["region"], township["damage"]["dead"]) == ("131100003000000", 2)


def test_texts_find_their_warnings_on_a_platform_that_gives_them_all_one_id(stack):
    client, now = stack.key("county", "130324"), ago()
    starts = {f"130324101{201 + n}000": now - timedelta(minutes=90 - 2 * n) for n in range(40)}
    county.send(
        client,
        county.message("130324", now - timedelta(hours=2), *map(county.warning, starts, starts.values())),
    )
    texts = [
        county.element("MessageInfo", MsgID=n, WarnID=1, SendTM=at) for n, at in enumerate(starts.values())
    ]
    county.send(client, county.message("130324", now, *texts))
    linked = {text["number"]: text["warnings"][0][:15] for text in everything(client, "/v1/texts")}
    assert linked == dict(enumerate(starts))


def test_a_crowd_of_warnings_is_superseded_at_once(stack):
    client, village, start = stack.key("county", "130323"), "130323101201000", ago(hours=1)
    county.send(
        client, county.message("130323", start, *(county.warning(village, start, n) for n in range(45)))
    )
    assert client.get("/v1/summary").json()["warnings"]["active"] == 45
    county.send(client, county.message("130323", ago(), county.warning(village, ago(), 99)))
    assert [each["details"]["number"] for each in everything(client, "/v1/warnings")] == [99]


@pytest.mark.parametrize(
    "query", ["region=431", "limit=201", "cursor=%25", "min_level=purple", "state=x", "from=soon", "kind=%00"]
)
def test_a_bad_query_is_a_problem_that_names_the_parameter(stack, query):
    answer = stack.admin.get(f"/v1/warnings?{query}")
    assert (answer.status_code, answer.headers["content-type"]) == (400, "application/problem+json")
    assert query.partition("=")[0] in answer.json()["detail"]


def test_an_offset_that_was_not_escaped_is_still_read(stack):
    assert (
        stack.admin.get("/v1/summary?region=1303&from=2026-07-18T06:00:00+08:00&to=2026-07-18").status_code
        == 200
    )


@pytest.mark.parametrize("prefix", ["", "/live"])
def test_senders_get_the_schemas_and_a_reference_with_the_ingest_routes(stack, prefix):
    listed = {each["name"]: each["url"] for each in stack.http.get(f"{prefix}/schemas").json()["items"]}
    assert listed["msg1.xsd"] == f"{stack.url}{prefix}/schemas/msg1.xsd"
    schema = etree.XMLSchema(etree.fromstring(stack.http.get(listed["msg1.xsd"]).content))
    schema.assertValid(etree.parse(county.SAMPLES[0]))
    assert "post" in stack.http.get(f"{prefix}/openapi.json").json()["paths"]["/v1/reports"]
    links = etree.HTML(stack.http.get(f"{prefix}/docs").text).xpath("//@src | //@href")
    assert len(links) == 4
    assert all(link.startswith(f"{prefix}/docs/") and stack.http.get(link).is_success for link in links)
