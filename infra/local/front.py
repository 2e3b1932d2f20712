"""The hub's own port: hands each request to the emulator's API Gateway, as a custom domain does on AWS.

The API answers at the root, and also under its stage's name as it does on an execute-api address.
"""

import asyncio
import json
import time
from contextvars import ContextVar
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qs

from ministack import app as emulator
from ministack.services import apigateway_v1 as gateway
from starlette.requests import ClientDisconnect, Request
from starlette.types import Receive, Scope, Send

from infra.local import workers
from infra.local.firewall import Answer, Firewall

# Lambda takes and returns 6 MiB, and base64 makes a body a third longer.
_LARGEST_BODY = 6 * 1024 * 1024 * 3 // 4

# The emulator ignores the template's GatewayResponses, which make these problem+json on AWS.
_GATEWAY_ERRORS = {
    403: "该地址不接受此方法。 This address does not take that method.",
    429: "请求过多，请稍后重发。 Too many requests: send again later.",
    502: "内部错误，请稍后重发。 The hub failed: send again later.",
}

_path_as_sent: ContextVar[str] = ContextVar("path_as_sent")


class Front:
    def __init__(
        self, api_id: str, stage: str, *, reload: bool = False, firewall: Firewall | None = None
    ) -> None:
        self._api_id = api_id
        self._stage = stage
        self._firewall = firewall
        self._reloader = _Reloader() if reload else None
        _match_aws()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._reloader:
            await self._reloader.check()
        try:
            status, headers, body = await self._answer(Request(scope, receive))
        except ClientDisconnect:
            return
        lines = [line for line in emulator._asgi_header_list(headers) if _is_passed(line[0], scope["method"])]
        if scope["method"] != "HEAD" and status not in (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_MODIFIED):
            lines.append((b"content-length", b"%d" % len(body)))
        else:
            body = b""
        await send({"type": "http.response.start", "status": status, "headers": lines})
        await send({"type": "http.response.body", "body": body})

    async def _answer(self, request: Request) -> Answer:
        body = await _read(request)
        if body is None:
            return _problem(413, "请求超过 4 MB，请拆分后重发。 The request is over 4 MB: send it in parts.")
        sent = _headers(request)
        if self._firewall and (refusal := self._firewall.refusal(sent)):
            return refusal
        path = request.scope["raw_path"].decode("latin-1")
        _path_as_sent.set(path)
        if path.split("/")[1:2] == [self._stage]:
            path = path.removeprefix(f"/{self._stage}") or "/"
        query = parse_qs(request.scope["query_string"].decode(errors="replace"), keep_blank_values=True)
        answer: Answer = await gateway.handle_execute(
            self._api_id, self._stage, request.method, path, sent, body, query
        )
        status, headers, content = answer
        if len(content) > _LARGEST_BODY:
            return _problem(502, "应答超过网关的上限。 The response is larger than Lambda can return.")
        if status in _GATEWAY_ERRORS and headers.get("Content-Type") == "application/json":
            return _problem(status, _GATEWAY_ERRORS[status])
        return answer


class _Reloader:
    """Looks at the source when a request comes, not on a timer, so that an idle stack costs nothing."""

    def __init__(self) -> None:
        self._version = workers.source_version()
        self._checked = 0.0

    async def check(self) -> None:
        if time.monotonic() - self._checked < 1:
            return
        self._checked = time.monotonic()
        if (version := workers.source_version()) != self._version:
            self._version = version
            await asyncio.to_thread(workers.restart)


def _match_aws() -> None:
    build = gateway._build_lambda_event_v1

    def build_as_aws_does(*args: Any, **kwargs: Any) -> dict[str, Any]:
        event: dict[str, Any] = build(*args, **kwargs)
        context = event["requestContext"]
        context["path"] = _path_as_sent.get(context["path"])
        context["domainName"] = event["headers"].get("host", "")
        if query := event["multiValueQueryStringParameters"]:
            event["queryStringParameters"] = {name: values[-1] for name, values in query.items()}
        return event

    gateway._build_lambda_event_v1 = build_as_aws_does
    # With */* among the binary types, a request with no Content-Type or no Accept is binary too.
    matches = gateway._media_type_matches
    gateway._media_type_matches = lambda sent, binary: matches(sent or "application/json", binary)


async def _read(request: Request) -> bytes | None:
    if int(request.headers.get("content-length", 0)) > _LARGEST_BODY:
        return None
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_BODY:
            return None
    return bytes(body)


def _headers(request: Request) -> dict[str, str]:
    sent = request.headers
    headers = {name: ("; " if name == "cookie" else ", ").join(sent.getlist(name)) for name in sent}
    host, port = request.scope["server"]
    headers.setdefault("host", f"{host}:{port}")
    named_port = headers["host"].rpartition(":")[2]
    # These replace whatever the client sent: the message log must show the address it really came from.
    return headers | {
        "x-forwarded-for": request.scope["client"][0],
        "x-forwarded-proto": "http",
        "x-forwarded-port": named_port if named_port.isdecimal() else "80",
    }


def _is_passed(header: bytes, method: str) -> bool:
    return header.lower() != b"content-length" or method == "HEAD"


def _problem(status: int, detail: str) -> Answer:
    problem = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return (
        status,
        {"Content-Type": "application/problem+json"},
        json.dumps(problem, ensure_ascii=False).encode(),
    )
