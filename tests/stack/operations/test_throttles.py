"""The template's rate rules, as the local front applies them. WAF itself has not been run."""

import subprocess
from collections import Counter

from tests.harness.county import JSON, ago, message, warning
from tests.harness.stack import SHANHONG, clean_environment

LIMITS = {"SHANHONG_FIREWALL": "on", "SHANHONG_REQUESTS_PER_KEY": "30", "SHANHONG_REQUESTS_PER_ADDRESS": "80"}


def report(county, number):
    return message(county, ago(), warning(f"{county}1002{number:02}", ago(), number))


def test_a_flooding_county_and_a_flooding_poller_are_refused_while_others_get_through(
    new_stack, tmp_path, eventually
):
    stack = new_stack(env=LIMITS)
    queue = stack.queue()
    wish = {"protocol": "sqs", "endpoint": queue.arn, "region": "640122"}
    stack.admin.post("/v1/subscriptions", json=wish).raise_for_status()
    flooder, neighbour = stack.key("county", "640121"), stack.key("county", "640122")

    sent = [flooder.post("/v1/reports", content=report("640121", n), headers=JSON) for n in range(40)]
    assert [each.status_code for each in sent] == [200] * 30 + [429] * 10
    assert (sent[-1].headers["retry-after"], sent[-1].json()["status"]) == ("60", 429)
    assert "请求过多" in sent[-1].json()["detail"]

    poller = stack.client(address="127.0.0.2")
    assert Counter(poller.get("/feeds/rss.xml").status_code for _ in range(90)) == {200: 80, 429: 10}

    assert neighbour.post("/v1/reports", content=report("640122", 1), headers=JSON).status_code == 200
    assert eventually(queue.messages)[0]["event"] == "issued"
    assert stack.http.get("/feeds/rss.xml").status_code == 200

    # What a throttled county hands to the uploader waits, and goes once it is let through.
    (tmp_path / "late.xml").write_bytes(report("640121", 41))
    options = ["--to", stack.url, "--token", flooder.token, "--retry-for", "0", "--spool", tmp_path / "spool"]

    def upload(*files):
        command = [*SHANHONG, "send", *files, *options]
        return subprocess.run(command, env=clean_environment(), capture_output=True, text=True)

    refused = upload(str(tmp_path / "late.xml"))
    assert refused.returncode == 3 and "429" in refused.stdout + refused.stderr
    stack.stop()
    stack.start()  # The counts start again, which spares the test a minute's wait.
    assert upload().returncode == 0
    assert len(stack.admin.get("/v1/messages", params={"source": flooder.name}).json()["items"]) == 31
