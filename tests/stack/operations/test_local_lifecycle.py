"""Starting, stopping and killing `shanhong serve`."""

import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest

from tests.harness.county import JSON, ago, everything, message, processed, send, warning
from tests.harness.stack import ROOT, SHANHONG, clean_environment


def serve(data, port=0, aws_port=0, **environment):
    """For starts that must fail."""
    command = [*SHANHONG, "serve", "--data", data, "--port", str(port), "--aws-port", str(aws_port)]
    result = subprocess.run(
        command, env=clean_environment(**environment), capture_output=True, text=True, timeout=120
    )
    assert result.returncode == 1 and "Traceback" not in result.stderr, result.stderr
    return result.stderr


def processes():
    """The parent of each living process."""
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True)
    rows = map(str.split, table.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def children(stack):
    found = {pid for pid, parent in processes().items() if parent == stack.process.pid}
    assert found
    return found


def subscribe(stack):
    queue = stack.queue()
    wish = {"protocol": "sqs", "endpoint": queue.arn, "region": "64"}
    assert stack.key("partner", "64").post("/v1/subscriptions", json=wish).status_code == 201
    return queue


def report(number):
    county = f"6401{number % 20 + 21}"
    return message(county, ago(minutes=1), warning(f"{county}100{number + 1:03}", ago(minutes=1), number + 1))


@pytest.mark.parametrize("flag", ["port", "aws_port"])
def test_a_busy_port_is_named_with_the_flag_that_changes_it(tmp_path, flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        complaint = serve(tmp_path, **{flag: port})
    assert f"port {port}: it is in use" in complaint and f"--{flag.replace('_', '-')}." in complaint


def test_a_data_folder_in_use_is_refused_and_its_stack_goes_on(stack):
    assert "another `shanhong serve` is using" in serve(stack.data)
    assert stack.folder.running().url == stack.url


def test_a_setting_that_the_template_refuses_is_named(tmp_path):
    assert "WarningHours" in serve(tmp_path, SHANHONG_WARNING_HOURS="soon")


def test_a_journal_of_a_later_release_is_left_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as journal:
        journal.execute("PRAGMA user_version = 99")
    before = (tmp_path / "journal.sqlite").read_bytes()
    assert "later release" in serve(tmp_path)
    assert (tmp_path / "journal.sqlite").read_bytes() == before


def test_ctrl_c_leaves_no_process_and_a_restart_has_the_keys_warnings_and_queues(new_stack, eventually):
    stack = new_stack(env={"SHANHONG_ADMIN_TOKEN": "first-token", "LC_ALL": "C", "PYTHONUTF8": "0"})
    queue, county, body = subscribe(stack), stack.key("county", "640121"), report(0)
    receipt = send(county, body)
    before = everything(county, "/v1/warnings")
    functions = children(stack)
    for pid in functions:  # A terminal signals the whole group.
        os.kill(pid, signal.SIGINT)
    assert stack.stop(signal.SIGINT) == 0
    assert not functions & processes().keys()
    assert "Traceback" not in stack.output() and "first-token" not in stack.output()

    stack.start()
    assert len(before) == 1 and everything(county, "/v1/warnings") == before
    assert county.get(f"/v1/messages/{receipt['id']}/raw").content == body
    send(county, report(20))
    eventually(lambda: len({each["warning"]["id"] for each in queue.messages()}) == 2)


def test_kill_9_under_load_loses_nothing_that_was_acknowledged(new_stack, eventually):
    stack = new_stack()
    queue, client, acknowledged = subscribe(stack), stack.key("county", "64"), {}

    def post(number):
        body = report(number)
        try:
            answer = client.post("/v1/reports", content=body, headers=JSON)
        except httpx.TransportError:
            return
        acknowledged[number] = (answer.raise_for_status().json(), body)

    with ThreadPoolExecutor(8) as pool:
        posts = pool.map(post, range(900))
        eventually(lambda: len(acknowledged) >= 25)
        functions = children(stack)
        stack.kill()
        list(posts)
    assert len(acknowledged) < 900
    eventually(lambda: not functions & processes().keys())
    (archived, *_) = stack.folder.objects.glob("0*/*archive*/messages")
    (archived / "half-written").write_bytes(b"<root")

    stack.start()
    assert not (archived / "half-written").exists()
    log = everything(client, "/v1/messages")  # It may hold a few whose answer never got out.
    processed(client, *log)
    for receipt, body in acknowledged.values():
        assert client.get(f"/v1/messages/{receipt['id']}/raw").content == body
    active = {each["id"] for each in everything(client, "/v1/warnings")}
    assert len(active) == len(log) >= len(acknowledged)
    assert client.get("/v1/summary").json()["warnings"]["active"] == len(active)
    eventually(lambda: {each["warning"]["id"] for each in queue.messages()} == active)
    assert len({each["event_id"] for each in queue.messages()}) == len(active)


def test_the_wheel_serves_outside_the_checkout(new_stack, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    shutil.unpack_archive(wheel, tmp_path / "site", "zip")
    # A mark that only the wheel's copy has, to show which copy is served.
    schema = tmp_path / "site/shanhong/schemas/msg1.xsd"
    schema.write_bytes(schema.read_bytes() + b"<!-- from the wheel -->")

    stack = new_stack(env={"PYTHONPATH": str(tmp_path / "site")})

    assert stack.http.get("/schemas/msg1.xsd").text.endswith("<!-- from the wheel -->")
    send(stack.key("county", "640121"), report(0))
    assert "虚构村" in stack.http.get("/feeds/rss.xml").text
    assert stack.http.get("/").status_code == 200
