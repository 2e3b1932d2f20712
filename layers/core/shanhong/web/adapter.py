"""Between API Gateway's events and the ASGI application."""

import json
from typing import Any

from mangum import Mangum
from mangum.adapter import DEFAULT_TEXT_MIME_TYPES
from starlette.types import Receive, Scope, Send

from shanhong.formats import receipts
from shanhong.web.app import create_app

_MAX_ANSWER_BYTES = 6 * 1024 * 1024 - 20_000

_app = create_app()


def stage_prefix(event: dict[str, Any]) -> str:
    """What the caller's URL has before our own paths: a stage, a custom domain's base path, or nothing."""
    own = event.get("resource") or event["path"]
    for name, value in (event.get("pathParameters") or {}).items():
        own = own.replace(f"{{{name}+}}", value).replace(f"{{{name}}}", value)
    sent = [part for part in (event["requestContext"].get("path") or event["path"]).split("/") if part]
    extra = len(sent) - len([part for part in own.split("/") if part])
    return "".join(f"/{part}" for part in sent[: max(extra, 0)])


async def _mounted(scope: Scope, receive: Receive, send: Send) -> None:
    event = scope["aws.event"]
    prefix = stage_prefix(event)
    # A stage is left out of the event's path, but a base path is not.
    if event["requestContext"].get("path") != event["path"]:
        scope["path"] = prefix + scope["path"]
    await _app({**scope, "root_path": prefix}, receive, send)


_mangum = Mangum(_mounted, lifespan="off", text_mime_types=[*DEFAULT_TEXT_MIME_TYPES, "+xml", "+json"])


def respond(event: dict[str, Any], context: Any) -> dict[str, Any]:
    answer = _mangum(event, context)
    body = answer.get("body") or ""
    # Past its limit Lambda fails the call, and the caller learns nothing but "502".
    if len(body) > _MAX_ANSWER_BYTES // 6 and len(json.dumps(body)) > _MAX_ANSWER_BYTES:
        detail = (
            "结果超过 6 MB；请缩小范围或 limit，或使用 Accept-Encoding: gzip / "
            "the answer is over 6 MB; ask for less, or send Accept-Encoding: gzip"
        )
        refusal = receipts.problem(400, detail)
        return {"statusCode": 400, "headers": {"Content-Type": refusal.content_type}, "body": refusal.body}
    return answer
