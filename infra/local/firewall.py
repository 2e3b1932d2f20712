"""The template's WAF rate rules, which the emulator does not enforce."""

import time
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from infra import template

Answer = tuple[int, dict[str, Any], bytes]


@dataclass(frozen=True)
class _Rule:
    header: str
    limit: int
    seconds: int
    refusal: Answer


class Firewall:
    """Counts exactly and acts at once, where WAF estimates and takes some seconds."""

    def __init__(self, document: template.Template, parameters: Mapping[str, str]) -> None:
        defaults = {name: each.get("Default") for name, each in document["Parameters"].items()}
        self._rules = [
            _rule(rule, acl["CustomResponseBodies"], defaults | dict(parameters))
            for acl in template.resources(document, "AWS::WAFv2::WebACL").values()
            for rule in sorted(acl["Rules"], key=lambda rule: rule["Priority"])
        ]
        self._seen: dict[tuple[str, str], deque[float]] = defaultdict(deque)

    def refusal(self, headers: Mapping[str, str]) -> Answer | None:
        """A refused request counts too, so a sender that does not pause stays refused."""
        now = time.monotonic()
        for rule in self._rules:
            if rule.header in headers:
                times = self._seen[rule.header, headers[rule.header]]
                times.append(now)
                if len(times) > rule.limit and now - times.popleft() < rule.seconds:
                    return rule.refusal
        return None


def _rule(rule: dict[str, Any], bodies: dict[str, Any], parameters: Mapping[str, Any]) -> _Rule:
    rate, response = rule["Statement"]["RateBasedStatement"], rule["Action"]["Block"]["CustomResponse"]
    by_address = rate["AggregateKeyType"] == "IP"
    headers = {each["Name"]: each["Value"] for each in response["ResponseHeaders"]}
    body = bodies[response["CustomResponseBodyKey"]]["Content"].encode()
    return _Rule(
        header="x-forwarded-for" if by_address else rate["CustomKeys"][0]["Header"]["Name"].lower(),
        limit=int(parameters[rate["Limit"]["Ref"]]),
        seconds=rate["EvaluationWindowSec"],
        refusal=(response["ResponseCode"], headers | {"Content-Type": "application/json"}, body),
    )
