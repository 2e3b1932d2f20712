"""The demo uses nearly every feature, so it is what a backup and a replay are compared on, item by item."""

import json
import subprocess
import zlib

import pytest

from infra.demo.player import FINISHED
from infra.local.launch import aws_environment
from shanhong.services.replay import DERIVED
from tests.harness.stack import SHANHONG, Stack, clean_environment

TABLES = ("MESSAGES", "RECORDS", "OFFICE")


def still(stack):
    """Stop the schedules, which would change one stack and not the other."""
    events = stack.aws("events")
    for rule in events.list_rules()["Rules"]:
        events.disable_rule(Name=rule["Name"])
    return stack


def documents(stack):
    found = {}
    for table in TABLES:
        scan = stack.aws("dynamodb").get_paginator("scan")
        for page in scan.paginate(TableName=stack.env[f"SHANHONG_{table}_TABLE"]):
            for item in page["Items"]:
                body = item["body"]["B"]
                document = json.loads(zlib.decompress(body) if body[:1] == b"x" else body)
                if item["kind"]["S"] == "warning":
                    del document["heard"]  # Its numbering starts afresh, past any that partners have seen.
                found[item["kind"]["S"], item["pk"]["S"], item["sk"]["S"]] = document
    return found


def objects(stack):
    s3, found = stack.aws("s3"), {}
    for bucket in ("ARCHIVE", "FILES"):
        name = stack.env[f"SHANHONG_{bucket}_BUCKET"]
        for page in s3.get_paginator("list_objects_v2").paginate(Bucket=name):
            found |= {(bucket, each["Key"]): each["ETag"] for each in page["Contents"]}
    return {name: tag for name, tag in found.items() if not name[1].startswith(("tmp/", "uploads/"))}


@pytest.fixture(scope="module")
def demo(tmp_path_factory, eventually):
    with Stack(tmp_path_factory.mktemp("demo"), args=["--demo"]) as stack:
        still(stack)
        eventually(lambda: FINISHED in stack.output(), timeout=300)
        assert "failed" not in stack.output()
        yield stack


def test_restore_and_replay_each_give_back_every_item_and_file(demo, new_stack, tmp_path):
    before = documents(demo), objects(demo)
    kinds = {kind for kind, _, _ in before[0]}
    assert kinds >= DERIVED | {"station", "import", "plan", "account", "issuance", "duty-report", "audit"}

    # By the stack's name, as on AWS. The variables send those calls to the emulator.
    command = [*SHANHONG, "backup", tmp_path / "hub.zip", "--stack", "shanhong", "--aws-region", "us-east-1"]
    environment = clean_environment(**aws_environment(int(demo.aws_url.rpartition(":")[2])))
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    target = still(new_stack())
    for command in (["restore", tmp_path / "hub.zip"], ["replay", "--fresh"]):
        done = target.cli(*command)
        assert done.returncode == 0, done.stderr
        assert (documents(target), objects(target)) == before, command[0]
