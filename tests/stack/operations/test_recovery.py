"""Backup, restore and replay, each judged by comparing everything before and after."""

import json
import zipfile
import zlib
from datetime import timedelta
from pathlib import Path

import pytest

from shanhong import clock
from shanhong.services.replay import DERIVED, replay
from tests.harness.county import ago, everything, message, post, processed, send, storm, warning
from tests.harness.stack import Stack

FORMAT_1 = Path(__file__).with_name("backup-format-1.zip")
TABLES = ("MESSAGES", "RECORDS", "OFFICE")
VILLAGE = "640522100201"

ALERT = """<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>invented-1</identifier>
<sender>agency@example.cn</sender><sent>{at}</sent><status>Actual</status><msgType>Alert</msgType>
<scope>Public</scope><info><category>Met</category><event>暴雨</event><urgency>Expected</urgency>
<severity>Severe</severity><certainty>Likely</certainty><headline>虚构的暴雨橙色预警</headline>
<area><areaDesc>中卫市</areaDesc><geocode><valueName>CPEAS Geographic Code</valueName>
<value>640500000000</value></geocode></area></info></alert>"""


class Quiet:
    def stage(self, name, total=None):
        pass

    def advance(self):
        pass


def fill(stack):
    """A storm that ended last month, one that is going on, a downgrade, an alert and a rejected report."""
    county, start = stack.key("county", "64", "counties"), ago(hours=1)
    texts = storm("640121", ago(days=30)) + storm("640221", ago(minutes=10))
    processed(county, *(post(county, text.encode()) for text in texts))
    send(county, message("640522", start, warning(VILLAGE, start, grade="立即转移")))
    send(county, message("640522", ago(minutes=30), warning(VILLAGE, start)))
    post(county, b"<root", "rejected")
    alert = ALERT.format(at=ago(minutes=5).isoformat()).encode()
    agency = stack.key("agency", "64", "weather")
    processed(county, agency.post("/v1/alerts", content=alert, headers={"Accept": "application/json"}).json())
    files = stack.env["SHANHONG_FILES_BUCKET"]
    stack.aws("s3").put_object(
        Bucket=files, Key="media/照片 1.jpg", Body=b"\xff\xd8", ContentType="image/jpeg"
    )
    return county, start


@pytest.fixture(scope="module")
def source(tmp_path_factory, eventually):
    with Stack(tmp_path_factory.mktemp("source")) as stack:
        # The partner takes red warnings alone, so it hears of a downgraded one only as part of its audience.
        stack.partner = stack.queue()
        wish = {"protocol": "sqs", "endpoint": stack.partner.arn, "region": "6405", "min_level": "red"}
        stack.admin.post("/v1/subscriptions", json=wish).raise_for_status()
        stack.county, stack.started = fill(stack)
        eventually(lambda: len(stack.partner.messages()) == 2)
        yield stack


@pytest.fixture(scope="module")
def backup(source, tmp_path_factory):
    path = tmp_path_factory.mktemp("backup") / "hub.zip"
    result = source.cli("backup", path)
    assert result.returncode == 0 and "Bucket archive: " in result.stderr, result.stderr
    assert path.stat().st_mode & 0o077 == 0
    return path


def scan(stack, table):
    pages = (
        stack.aws("dynamodb").get_paginator("scan").paginate(TableName=stack.env[f"SHANHONG_{table}_TABLE"])
    )
    return [item for page in pages for item in page["Items"]]


def stored(stack, kinds):
    """The documents, less the canary's, and less the notes of what was announced and what was checked."""
    found = {}
    for item in (item for table in TABLES for item in scan(stack, table) if item["kind"]["S"] in kinds):
        body = item["body"]["B"]
        text = (zlib.decompress(body) if body[:1] == b"x" else body).decode()
        if "909090" not in text and "canary" not in item["pk"]["S"]:
            found[item["pk"]["S"], item["sk"]["S"]] = json.loads(text) | {"heard": None, "unchecked": None}
    return found


def objects(stack):
    s3, found = stack.aws("s3"), {}
    for bucket in (stack.env["SHANHONG_ARCHIVE_BUCKET"], stack.env["SHANHONG_FILES_BUCKET"]):
        for entry in s3.list_objects_v2(Bucket=bucket)["Contents"]:
            each = s3.get_object(Bucket=bucket, Key=entry["Key"])
            if b"909090" not in (body := each["Body"].read()):
                found[entry["Key"]] = (body, each["ContentType"], each["Metadata"])
    return found


def shown(client):
    """What the API says."""
    warnings = everything(client, "/v1/warnings", state="all")
    assert len(warnings) == 6
    return {
        "warnings": [client.get(f"/v1/warnings/{each['id']}").json() for each in warnings],
        "active": everything(client, "/v1/warnings"),
        "summary": client.get("/v1/summary").json(),
        "messages": everything(client, "/v1/messages"),
    }


def erase(stack, table):
    for item in scan(stack, table):
        key = {"pk": item["pk"], "sk": item["sk"]}
        stack.aws("dynamodb").delete_item(TableName=stack.env[f"SHANHONG_{table}_TABLE"], Key=key)


def test_a_restore_into_a_new_stack_has_everything_and_its_partners_hear_what_follows(
    source, backup, new_stack, eventually
):
    target = new_stack()
    name = source.partner.arn.rpartition(":")[2]
    queue_url = target.aws("sqs").create_queue(QueueName=name)["QueueUrl"]
    for _ in range(2):  # The second is the rerun of a restore that was cut short.
        result = target.cli("restore", backup)
        assert result.returncode == 0, result.stderr
    county, kinds = target.client(source.county.token), DERIVED | {"message", "key"}
    assert stored(target, kinds) == stored(source, kinds)
    assert objects(target) == objects(source)
    assert shown(county) == shown(source.county)
    assert "Messages" not in target.aws("sqs").receive_message(QueueUrl=queue_url)

    send(county, message("640522", ago(minutes=1), warning(VILLAGE, source.started, stage="关闭预警")))
    heard = eventually(lambda: target.aws("sqs").receive_message(QueueUrl=queue_url).get("Messages"))
    assert json.loads(heard[0]["Body"])["event"] == "closed"
    refused = target.cli("restore", backup)
    assert refused.returncode == 1 and "a message that the backup lacks" in refused.stderr


def test_a_backup_of_format_1_still_opens_and_replays(new_stack):
    stack = new_stack()
    for command in (["restore", FORMAT_1], ["replay", "--fresh"]):
        result = stack.cli(*command)
        assert result.returncode == 0, result.stderr
        period = {"region": "430923", "from": "2026-07-18T00:00:00", "to": "2026-07-19T00:00:00"}
        summary = stack.admin.get("/v1/summary", params=period).json()
        assert (summary["response"]["evacuated"], summary["damage"]["houses_collapsed"]) == (570, 28)
        warnings = everything(stack.admin, "/v1/warnings", state="all")
        assert sorted(each["state"] for each in warnings) == ["closed", "expired"]
        assert [each["name"] for each in everything(stack.admin, "/v1/keys")] == ["安化县平台（虚构）"]


def _cut(data):
    return data[: len(data) // 2]


def _flipped(data):
    at = data.index(b"tables/records.jsonl") + 200
    return data[:at] + bytes([data[at] ^ 0xFF]) + data[at + 1 :]


@pytest.mark.parametrize("damage", [_cut, _flipped])
def test_a_damaged_backup_is_refused_before_anything_is_written(source, tmp_path, damage):
    (tmp_path / "bad.zip").write_bytes(damage(FORMAT_1.read_bytes()))
    before = objects(source).keys()
    result = source.cli("restore", tmp_path / "bad.zip", "--overwrite")
    assert result.returncode == 1 and "is damaged" in result.stderr
    assert objects(source).keys() == before


def test_a_backup_from_a_later_release_is_refused(source, tmp_path):
    with zipfile.ZipFile(tmp_path / "later.zip", "w") as file:
        file.writestr("manifest.json", '{"format": 2}')
    assert "later release" in source.cli("restore", tmp_path / "later.zip").stderr


def test_a_backup_never_replaces_a_file(source, backup):
    assert "exists already" in source.cli("backup", backup).stderr


def test_replay_rebuilds_the_same_records_and_announces_none_of_them(source):
    before = stored(source, DERIVED), shown(source.county)
    heard = source.partner.messages()
    result = source.cli("replay", "--fresh")
    assert result.returncode == 0 and "Applying messages: 25 of 25" in result.stderr, result.stderr
    assert (stored(source, DERIVED), shown(source.county)) == before
    source.invoke("sweep")
    assert source.partner.messages() == heard


def test_after_losing_both_tables_the_archive_alone_brings_all_back(source, eventually, monkeypatch):
    stack, county, queue = source, source.county, source.partner
    before = stored(stack, DERIVED), shown(county)
    erase(stack, "MESSAGES")
    erase(stack, "RECORDS")

    for name, value in stack.env.items():
        monkeypatch.setenv(name, value)
    result = replay(clock.now() + timedelta(minutes=1), Quiet())

    assert not result.failures and result.relogged >= 26
    assert (stored(stack, DERIVED), shown(county)) == before
    send(county, message("640522", ago(minutes=1), warning(VILLAGE, source.started, stage="关闭预警")))
    eventually(lambda: len(queue.messages()) >= 3)
    assert [each["event"] for each in queue.messages()] == ["issued", "updated", "closed"]
    assert len({each["event_id"] for each in queue.messages()}) == 3
