"""The canary, and the metrics that alarms and the dashboard read."""

import json
import re

from infra import template
from shanhong import clock
from shanhong.domain import regions
from shanhong.services import canary
from tests.harness.county import ago, everything, message, post, send, warning


def entries(stack):
    """(function, JSON document) for each structured line of the log."""
    lines = re.findall(r"^(\w+) (\{.*\})$", stack.logs(), re.MULTILINE)
    return [(function, json.loads(text)) for function, text in lines]


def emitted(stack):
    return {
        (group["Namespace"], metric["Name"], tuple((name, entry[name]) for name in dimensions))
        for _, entry in entries(stack)
        for group in entry.get("_aws", {}).get("CloudWatchMetrics", ())
        for dimensions in group["Dimensions"]
        for metric in group["Metrics"]
    }


def metrics_in(node):
    if isinstance(node, dict):
        if node.get("Namespace") == {"Ref": "AWS::StackName"}:
            yield (
                "shanhong",
                node["MetricName"],
                tuple((each["Name"], each["Value"]) for each in node["Dimensions"]),
            )
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from metrics_in(child)


def watched():
    """The hub's own metrics that an alarm or the dashboard names."""
    resources = template.load()["Resources"]
    body = resources["Dashboard"]["Properties"]["DashboardBody"]["Fn::Sub"]
    widgets = json.loads(body.replace("${AWS::StackName}", "shanhong"))["widgets"]
    lines = [line for widget in widgets for line in widget["properties"].get("metrics", ())]
    return {
        *metrics_in(resources),
        *((*line[:2], (tuple(line[2:4]),)) for line in lines if line[0] == "shanhong"),
    }


def test_the_canary_goes_the_whole_way_under_one_correlation_id_and_nobody_sees_it(stack, eventually):
    queue = stack.queue()
    wish = {"protocol": "sqs", "endpoint": queue.arn, "region": "000000"}
    subscription = stack.admin.post("/v1/subscriptions", json=wish).json()
    flight = stack.invoke("canary")
    stack.admin.delete(f"/v1/subscriptions/{subscription['id']}")
    assert flight["passed"], flight

    def handlers():
        return {name for name, entry in entries(stack) if entry.get("correlation_id") == flight["message_id"]}

    eventually(lambda: handlers() >= {"ingest", "project", "announce"})
    county = regions.CANARY[:6]
    assert county not in json.dumps([each["warning"]["regions"] for each in queue.messages()])
    assert flight["message_id"] not in stack.admin.get("/v1/messages").text
    assert "canary" not in {key["name"] for key in everything(stack.admin, "/v1/keys")}
    for path in ("/v1/warnings?state=all", "/feeds/atom.xml", "/feeds/warnings.geojson"):
        assert "链路自检" not in stack.admin.get(path).raise_for_status().text
    (own, *_) = stack.admin.get("/v1/warnings", params={"state": "all", "region": county}).json()["items"]
    assert "链路自检" in own["headline"] and not own["public"]
    assert stack.http.get(f"/feeds/cap/{own['id']}.xml").status_code == 404


def test_the_canary_fails_and_says_where_when_its_queue_hears_nothing(stack):
    flight = canary.fly(stack.url, stack.queue().url, clock.now(), patience=1)
    assert not flight.passed and "SNS did not deliver" in flight.fault


def test_the_canary_fails_and_says_where_when_the_gateway_does_not_take_its_report(stack):
    flight = canary.fly(f"{stack.url}/nowhere", stack.queue().url, clock.now())
    assert not flight.passed and "not taken" in flight.fault


def test_every_metric_that_an_alarm_or_the_dashboard_names_is_emitted(new_stack, eventually):
    stack = new_stack()
    county = stack.key("county", "640122")
    send(county, message("640122", ago(minutes=1), warning("640122100201", ago(minutes=1))))
    post(county, b"<root", "rejected")
    for function in ("canary", "sweep", "watch", "deliver"):
        stack.invoke(function)

    # A record that can never be applied is retried, then parked, and the next one is not held up.
    broken = {"pk": {"S": "message#broken"}, "sk": {"S": "-"}, "fv": {"N": "1"}, "body": {"B": b"?"}}
    stack.aws("dynamodb").put_item(TableName=stack.env["SHANHONG_MESSAGES_TABLE"], Item=broken)
    send(county, message("640122", ago(minutes=1), warning("640122100202", ago(minutes=1), 2)))
    parked = stack.aws("sqs").receive_message(QueueUrl=stack.outputs["FailureQueueUrl"])["Messages"]
    assert json.loads(parked[0]["Body"])["DDBStreamBatchInfo"]["batchSize"] == 1

    stack.aws("dynamodb").delete_table(TableName=stack.env["SHANHONG_MESSAGES_TABLE"])
    assert county.post("/v1/reports", content=b"<root").status_code == 503

    def all_are_emitted():
        assert watched() - emitted(stack) == set()
        return True

    assert len(watched()) >= 10
    eventually(all_are_emitted)
