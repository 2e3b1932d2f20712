import argparse
import os
import threading

import pytest

from infra.cli.commands import send as command
from infra.uploader.courier import Courier
from infra.uploader.spool import Spool
from infra.uploader.watch import WatchedFolder
from shanhong.store.remote_hub import RemoteHub, Verdict
from tests.mocks.server import MockServer, hub_answers


@pytest.fixture
def hub():
    with MockServer(hub_answers) as server:
        yield server


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / "out" / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def send(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("SHANHONG_TOKEN", "good")

    def send(*words):
        parser = argparse.ArgumentParser()
        command.register(parser.add_subparsers())
        words = ["send", *words, "--spool", tmp_path / "spool", "--retry-for", "0"]
        status = command.run(parser.parse_args(map(str, words)))
        return status, "".join(capsys.readouterr())

    return send


def test_each_hub_gets_the_exact_bytes_under_its_own_key(hub, send, write):
    gbk = "<root>准备转移</root>".encode("gbk")
    with MockServer(lambda call: (200, {"id": "x", "status": "duplicate"})) as other:
        keys = ["--token", "good", "--token", "second"]
        status, output = send(write("甲.xml", gbk), "--to", hub.url, other.url, *keys)
    assert status == 0
    assert hub.bodies == other.bodies == [gbk]
    assert other.calls[0].headers["Authorization"] == "Bearer second"
    assert "[1/1] 甲.xml" in output


def test_after_an_outage_the_spool_is_sent_in_order_though_the_files_are_gone(hub, send, write):
    files = [write(f"{n}.xml", b"<m%d/>" % n) for n in range(12)]
    hub.down = True
    assert send(*files, "--to", hub.url)[0] == 3
    assert "waiting 12" in send(*files, "--to", hub.url)[1]
    for file in files:
        file.unlink()
    hub.down = False
    assert send("--to", f"{hub.url}/v1/reports/")[0] == 0
    assert send("--to", hub.url)[0] == 0
    assert hub.bodies == [b"<m%d/>" % n for n in range(12)]


def test_a_hub_that_is_down_does_not_keep_the_message_from_the_others(hub, send, write):
    with MockServer(hub_answers) as dead:
        dead.down = True
        status, _ = send(write("a.xml", b"<a/>"), "--to", dead.url, "--to", hub.url)
    assert (status, hub.bodies) == (3, [b"<a/>"])


def test_a_rejected_message_is_kept_with_its_reason_and_not_sent_again(hub, send, write, tmp_path):
    status, output = send(write("a.xml", b"broken"), write("b.xml", b"<b/>"), "--to", hub.url)
    send("--to", hub.url)
    assert (status, hub.bodies) == (1, [b"broken", b"<b/>"])
    assert "line 41: Val 不是数字" in output
    kept, reason = sorted(tmp_path.glob("spool/**/refused/*"))
    assert kept.read_bytes() == b"broken"
    assert "Val" in reason.read_text(encoding="utf-8")


def test_a_partly_accepted_message_is_reported_with_its_errors(hub, send, write):
    status, output = send(write("a.xml", b"half"), "--to", hub.url)
    assert status == 1
    assert "line 41" in output


def test_a_wrong_key_loses_nothing(hub, send, write):
    status, output = send(write("a.xml", b"<a/>"), "--to", hub.url, "--token", "stale")
    assert status == 3
    assert "revoked" in output
    assert "delivered 1" in send("--to", hub.url)[1]


@pytest.mark.parametrize(
    "answer",
    [(200, b"<html>Sign in to the network</html>"), (403, {"message": "Forbidden"}), (429, b""), (404, b"")],
)
def test_an_answer_that_is_no_receipt_leaves_the_message_waiting(answer, send, write):
    with MockServer(lambda call: answer) as proxy:
        status, output = send(write("a.xml", b"<a/>"), "--to", proxy.url)
    assert status == 3
    assert "waiting 1" in output


def test_a_redirect_is_not_followed(hub, send):
    with MockServer(lambda call: (302, b"", {"Location": hub.url})) as moved:
        assert send("--check", "--to", moved.url)[0] == 1
    assert hub.calls == []


@pytest.mark.parametrize("obstacle", [b"poison", b"firewall"])
def test_messages_that_cannot_get_through_do_not_block_those_behind(hub, tmp_path, obstacle):
    remote = RemoteHub.at(hub.url, "good")
    courier = Courier(remote, Spool(tmp_path, remote), lambda line: None)
    for n in range(4):
        courier.hand("p.xml", b"%s %d" % (obstacle, n))
    courier.hand("order.xml", b"<evacuate/>")
    assert [courier.round(), courier.round()] == [False, False]
    assert b"<evacuate/>" in hub.bodies
    assert len(courier.spool.waiting()) == 4


def test_a_running_courier_delivers_by_itself_when_the_hub_returns(hub, tmp_path, eventually):
    remote, stop, failed = RemoteHub.at(hub.url, "good"), threading.Event(), threading.Event()
    courier = Courier(remote, Spool(tmp_path, remote), lambda line: failed.set())
    hub.down = True
    courier.hand("a.xml", b"<a/>")
    threading.Thread(target=courier.serve, args=(stop,), daemon=True).start()
    assert failed.wait(60)
    hub.down = False
    eventually(lambda: hub.bodies)
    stop.set()
    assert hub.bodies == [b"<a/>"]


def test_an_idle_courier_tells_the_hub_that_it_is_running(hub, tmp_path, eventually):
    remote, stop = RemoteHub.at(hub.url, "good"), threading.Event()
    courier = Courier(remote, Spool(tmp_path, remote), print)
    threading.Thread(target=courier.serve, args=(stop,), daemon=True).start()
    eventually(lambda: hub.calls)
    stop.set()
    assert hub.calls[0].path.startswith("/v1/heartbeat")


def test_a_proxy_that_answers_for_a_dead_hub_counts_as_the_hub_being_down():
    with MockServer(lambda call: (502, b"Bad Gateway")) as proxy:
        assert RemoteHub.at(proxy.url, "good").submit(b"<a/>").verdict is Verdict.UNAVAILABLE


def test_the_connection_test_tells_a_bad_key_from_a_dead_line(hub, send):
    assert send("--check", "--to", hub.url)[0] == 0
    assert "revoked" in send("--check", "--to", hub.url, "--token", "stale")[1]
    hub.down = True
    status, output = send("--check", "--to", hub.url)
    assert status == 1
    assert "cannot connect" in output


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_file_saved_on_windows_is_read(encoding, hub, send, write):
    keys = write("keys.txt", "good\r\n".encode(encoding))
    assert send("--check", "--to", hub.url, "--token-file", keys)[0] == 0


def test_wrong_usage_is_named_before_anything_is_sent(hub, send, write):
    file = write("a.xml", b"<a/>")
    for words, cause in [
        ([file, file.with_name("missing.xml"), "--to", hub.url], "no such file"),
        ([file, "--to", hub.url.removeprefix("http://")], "not a hub's address"),
        (["--to", hub.url, file], "not a hub's address"),
        ([file, "--to", hub.url, "--token", "a", "--token", "b"], "2 keys for 1 hubs"),
        ([file, "--to", hub.url, "--token", "ｇood"], "non-ASCII"),
    ]:
        status, output = send(*words)
        assert status == 2
        assert cause in output
    assert hub.calls == []


def test_an_empty_or_oversize_file_is_named_and_the_rest_is_sent(hub, send, write):
    write("big.xml", b"x" * (4 * 1024 * 1024 + 1))
    write("empty.xml", b"")
    status, output = send(write("OK.XML", b"<a/>").parent, "--to", hub.url)
    assert (status, hub.bodies) == (1, [b"<a/>"])
    assert output.count("not sent") == 2


class TestWatchedFolder:
    @pytest.fixture
    def watch(self, tmp_path):
        self.taken = []
        return WatchedFolder(tmp_path / "out", lambda path: self.taken.append(path.read_bytes()), print)

    def test_a_tmp_file_is_taken_only_once_renamed(self, watch, write):
        file = write("a.xml.TMP", b"<a/>")
        write("b.tmp.xml", b"<b/>")
        watch.poll(), watch.poll()
        assert self.taken == []
        file.rename(file.with_name("a.xml"))
        watch.poll(), watch.poll(), watch.poll()
        assert self.taken == [b"<a/>"]

    def test_a_file_is_not_taken_while_it_grows(self, watch, write):
        for content in (b"", b"", b"<a>", b"<a></a>", b"<a></a>"):
            os.utime(write("a.xml", content), (2e9, 2e9))
            watch.poll()
        assert self.taken == [b"<a></a>"]

    def test_a_name_used_again_overwrites_no_earlier_file(self, watch, write, tmp_path):
        for content in (b"<first/>", b"<second/>"):
            write("report.xml", content)
            watch.poll(), watch.poll()
        assert sorted(path.read_bytes() for path in tmp_path.glob("out/taken/*/*")) == self.taken
        assert self.taken == [b"<first/>", b"<second/>"]

    def test_a_folder_that_vanishes_is_reported_once_and_watched_again(self, watch, write, capsys):
        watch.poll(), watch.poll()
        write("a.xml", b"<a/>")
        watch.poll(), watch.poll()
        assert capsys.readouterr().out.count("will try again") == 1
        assert self.taken == [b"<a/>"]
