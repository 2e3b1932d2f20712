"""Send alerts as an agency, and see what became of them."""

from shanhong.formats.alerts.reading import read_alerts
from tests.harness.county import JSON
from tests.harness.polling import eventually


def post(key, body, **params):
    return key.post("/v1/alerts", content=body, headers=JSON, params=params)


def codes(answer):
    return [finding["code"] for finding in answer.json()["findings"]]


def settle(key, answer):
    assert answer.status_code == 200, answer.text
    eventually(lambda: key.get(f"/v1/messages/{answer.json()['id']}").json()["processed"])
    return key.get(f"/v1/alerts/{answer.json()['id']}").json()


def send(key, body):
    return settle(key, post(key, body))


def issue(key, body):
    """Send it, and return its warning."""
    (warning_id,) = send(key, body)["warning_ids"]
    return key.get(f"/v1/warnings/{warning_id}").json()


def listed(key, **params):
    found = key.get("/v1/warnings", params={"limit": 200, **params}).json()["items"]
    return [each for each in found if each["details"].get("source") == key.name]


def exported(stack, warning, dialect="cap"):
    answer = stack.http.get(f"/feeds/{dialect}/{warning['id']}.xml")
    assert answer.status_code == 200, answer.text
    return read_alerts(answer.content).alerts[0]


def subscribe(stack, region, **more):
    queue = stack.queue()
    wanted = {"protocol": "sqs", "endpoint": queue.arn, "region": region, **more}
    assert stack.key("partner", region).post("/v1/subscriptions", json=wanted).status_code == 201
    return queue


def heard(queue, warning_id):
    own = (each for each in queue.messages() if each["warning"]["id"] == warning_id)
    return [each["event"] for each in sorted(own, key=lambda each: each["sequence"])]
