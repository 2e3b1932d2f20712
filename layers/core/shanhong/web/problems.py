"""The one map from errors to statuses. Every refusal is application/problem+json."""

import logging
from typing import Any

from botocore.exceptions import BotoCoreError, ClientError
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pynamodb.exceptions import PynamoDBException
from starlette.exceptions import HTTPException

from shanhong.domain.errors import HubError
from shanhong.formats import receipts

_log = logging.getLogger(__name__)

_PROBLEM = {
    "type": "object",
    "required": ["title", "status", "detail"],
    "properties": {
        "title": {"type": "string"},
        "status": {"type": "integer"},
        "detail": {"type": "string", "description": "The cause and the next step, in Chinese and English."},
    },
}
DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "Refused", "content": {receipts.PROBLEM: {"schema": _PROBLEM}}}
}
_ROUTING = {
    404: "没有这个地址 / no such route; see /docs",
    405: "不支持此方法 / this route takes another method",
}


def as_response(answer: receipts.Answer, headers: dict[str, str] | None = None) -> Response:
    return Response(answer.body, answer.status, headers, answer.content_type)


def _problem(status: int, detail: str, headers: dict[str, str] | None = None) -> Response:
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return as_response(receipts.problem(status, detail), challenge | (headers or {}))


def install(app: FastAPI) -> None:
    @app.exception_handler(HubError)
    async def refused(_: Request, failure: HubError) -> Response:
        return _problem(failure.status, str(failure))

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, failure: RequestValidationError) -> Response:
        causes = [f"{'.'.join(map(str, each['loc']))[:80]}: {each['msg']}" for each in failure.errors()[:10]]
        return _problem(400, f"请求有误 / bad request: {'; '.join(causes)}")

    @app.exception_handler(HTTPException)
    async def unrouted(_: Request, failure: HTTPException) -> Response:
        return _problem(
            failure.status_code,
            _ROUTING.get(failure.status_code, failure.detail),
            dict(failure.headers or {}),
        )

    @app.exception_handler(UnicodeEncodeError)
    async def not_text(_: Request, __: UnicodeEncodeError) -> Response:
        return _problem(400, "文本含有不完整的字符（孤立的代理项） / the text holds half a surrogate pair")

    async def unavailable(_: Request, failure: Exception) -> Response:
        _log.error("AWS did not answer a call", exc_info=failure)
        return _problem(
            503, "存储暂时不可用，请重试 / the store is unavailable; try again", {"Retry-After": "1"}
        )

    for kind in (BotoCoreError, ClientError, PynamoDBException):
        app.add_exception_handler(kind, unavailable)

    @app.exception_handler(Exception)
    async def failed(_: Request, failure: Exception) -> Response:
        _log.error("A request failed", exc_info=failure)
        return _problem(500, "内部错误，已记录 / the hub failed, and has logged why")
