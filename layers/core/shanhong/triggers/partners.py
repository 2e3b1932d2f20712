"""The triggers that pass things on: reports to upper hubs, and warnings to group robots."""

import json
from typing import Any

from shanhong import clock
from shanhong.services.partners import cascade, robots


def forward_reports(event: dict[str, Any]) -> dict[str, list[str]]:
    """An upper hub's failure is no failure here. If our own store fails, the schedule reads the log again."""
    keys = [record["dynamodb"]["Keys"] for record in event["Records"]]
    cascade.forward([(key["pk"]["S"], key["sk"]["S"]) for key in keys], clock.now())
    return {"batchItemFailures": []}


def tell_robots(event: dict[str, Any]) -> None:
    for record in event["Records"]:
        tags = {name: _values(tag["Value"]) for name, tag in record["Sns"]["MessageAttributes"].items()}
        robots.announce(json.loads(record["Sns"]["Message"]), tags, clock.now())


def _values(value: str) -> list[str]:
    # By its look and not by its type: SNS hands a String.Array to Lambda as a String.
    return [str(each) for each in json.loads(value)] if value.startswith("[") else [value]
