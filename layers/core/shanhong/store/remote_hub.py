"""Another hub, as the county uploader and the cascade see it."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any
from urllib.parse import quote, urlsplit

from shanhong.store import webhook

_PROBE_TIMEOUT = 6
_TAKEN = ("accepted", "partial", "duplicate")
_ROUTE = re.compile(r"(/v1(?P<route>/reports|/alerts)?)?/*$")


class Verdict(StrEnum):
    TAKEN = "taken"
    REFUSED = "refused"  # Sending the same bytes again cannot help.
    FAILED = "failed"  # The hub stumbled on this message; others may get through.
    UNAVAILABLE = "unavailable"  # Nothing will get through for now.


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    detail: str
    receipt: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class RemoteHub:
    base: str
    token: str = field(repr=False)
    route: str = "/reports"
    timeout: float = 35  # Just past the gateway's own 29 s, so that its answer is heard.

    @classmethod
    def at(cls, url: str, token: str, timeout: float = 35) -> "RemoteHub":
        """`url` is the hub's address, with or without `/v1/reports` or `/v1/alerts`."""
        url, token = url.strip(), token.strip()
        if not _is_plain_address(url):
            raise ValueError(
                f"地址 {url!r} 无效，应形如 https://hub.example.cn / "
                f"{url!r} is not a hub's address; write it like https://hub.example.cn"
            )
        if not re.fullmatch(r"[!-~]+", token):
            raise ValueError(
                "密钥为空，或含有空格、全角字符 / The key is empty, or holds spaces or non-ASCII characters"
            )
        parts = urlsplit(url)
        tail = _ROUTE.search(parts.path)
        assert tail is not None  # The pattern also matches the empty end of any path.
        prefix = quote(parts.path[: tail.start()], safe="/%$")
        base = f"{parts.scheme}://{parts.netloc.lower()}{prefix}"
        return cls(base, token, tail["route"] or "/reports", timeout)

    @property
    def url(self) -> str:
        return f"{self.base}/v1{self.route}"

    def submit(self, message: bytes) -> Answer:
        try:
            answer = _judge(self._call(self.url, message))
        except webhook.Unreachable as error:
            answer = Answer(Verdict.FAILED, _no_connection(error))
        # A firewall that cuts one message off looks just like a dead hub, and a dead hub behind a proxy
        # just like one bad message. A call with no message in it tells them apart.
        if answer.verdict is Verdict.FAILED:
            probe = replace(self, timeout=min(self.timeout, _PROBE_TIMEOUT)).check()
            if probe.verdict is not Verdict.TAKEN:
                return replace(answer, verdict=Verdict.UNAVAILABLE)
        return answer

    def check(self) -> Answer:
        """Whether the hub answers and knows our key. Sends no message."""
        try:
            reply = self._call(f"{self.base}/v1/messages?limit=1", None)
        except webhook.Unreachable as error:
            return Answer(Verdict.UNAVAILABLE, _no_connection(error))
        if reply.status == 200 and "items" in _document(reply):
            return Answer(Verdict.TAKEN, "连接正常，密钥有效 / connected, key accepted")
        return Answer(Verdict.UNAVAILABLE, _explain(reply))

    def beat(self, software: str) -> None:
        """Tell the hub that we are running. If it does not hear, that is just what it should conclude."""
        with suppress(webhook.Unreachable):
            brief = replace(self, timeout=min(self.timeout, _PROBE_TIMEOUT))
            brief._call(f"{self.base}/v1/heartbeat?software={quote(software)}", b"")

    def _call(self, url: str, body: bytes | None) -> webhook.Reply:
        headers = {"Authorization": f"Bearer {self.token}", "Accept": "application/json"}
        if body is not None:
            headers["Content-Type"] = "application/xml"
        return webhook.exchange(url, body, headers, self.timeout)


def _is_plain_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        return False
    return (
        parts.scheme in ("http", "https")
        and _is_host(parts.hostname or "")
        and not (parts.username or parts.password or parts.query or parts.fragment)
    )


def _is_host(name: str) -> bool:
    return all(re.fullmatch(r"[\w:-]{1,63}", label, re.ASCII) for label in name.split("."))


def _judge(reply: webhook.Reply) -> Answer:
    document = _document(reply)
    status = document.get("status")
    # Only a receipt counts as delivery: captive portals and proxies answer 200 too.
    if reply.status == 200 and status in _TAKEN:
        return Answer(Verdict.TAKEN, status, document)
    from_a_hub = status in ("rejected", reply.status)
    if reply.status == 413 or (from_a_hub and reply.status in (400, 403, 422)):
        return Answer(Verdict.REFUSED, _explain(reply), document)
    return Answer(Verdict.UNAVAILABLE if reply.status in (401, 429, 503) else Verdict.FAILED, _explain(reply))


def _document(reply: webhook.Reply) -> dict[str, Any]:
    try:
        document = json.loads(reply.body)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _explain(reply: webhook.Reply) -> str:
    document = _document(reply)
    if reply.status == 401:
        reason = "密钥无效或已吊销 / the key is unknown or revoked"
    elif document.get("status") == "rejected":
        reason = "; ".join(problems(document)[:3]) or "rejected"
    elif isinstance(document.get("detail"), str):
        reason = document["detail"]
    elif reply.status == 413:
        reason = "报文过大 / the message is too large"
    elif reply.status == 429 or reply.status >= 500:
        reason = "对方暂时无法处理 / the hub cannot take it just now"
    else:
        reason = "应答不是平台回执，请核对地址 / not a hub's answer: check the address"
    return f"HTTP {reply.status}: {reason}"[:1000]


def problems(receipt: dict[str, Any]) -> list[str]:
    """A receipt's errors, one line each."""
    findings = receipt.get("findings")
    return [
        f"line {finding['line']}: {finding.get('message')}"
        if finding.get("line")
        else str(finding.get("message"))
        for finding in (findings if isinstance(findings, list) else ())
        if isinstance(finding, dict) and finding.get("level") == "error"
    ]


def _no_connection(error: webhook.Unreachable) -> str:
    return f"无法连接 / cannot connect: {error}"
