"""The ingest routes.

API Gateway has already routed the request, so no framework is loaded to do it again: every warning
would wait for it on a cold start.
"""

import base64
from typing import Any

from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock
from shanhong.domain.errors import HubError, UnauthenticatedError
from shanhong.domain.messages import Outcome, Receipt, Submission
from shanhong.formats import receipts
from shanhong.services import ingest, keys
from shanhong.triggers.observability import logger, metrics

_ROUTES = {"/v1/reports": "reports", "/v1/alerts": "alerts", "/v1/telemetry/{table}": "telemetry"}
_COUNTED = {Outcome.REJECTED: "ReportsRejected", Outcome.DUPLICATE: "ReportsRepeated"}


def receive(event: dict[str, Any]) -> dict[str, Any]:
    try:
        return _respond(_submit(event))
    except HubError as failure:
        metrics.add_metric("RequestsRefused", MetricUnit.Count, 1)
        challenge = {"WWW-Authenticate": "Bearer"} if isinstance(failure, UnauthenticatedError) else {}
        return _respond(receipts.problem(failure.status, str(failure)), challenge)
    except Exception:
        logger.exception("A submission was not acknowledged")
        metrics.add_metric("ReportsFailed", MetricUnit.Count, 1)
        detail = (
            "报文未能保存，请重发；重复发送不会重复计数 / not stored: send it again, which is always safe"
        )
        return _respond(receipts.problem(503, detail), {"Retry-After": "1"})


def _submit(event: dict[str, Any]) -> receipts.Answer:
    headers = {name.lower(): value for name, value in (event.get("headers") or {}).items()}
    sender = keys.authenticate(headers.get("authorization"))
    route, params = _ROUTES[event["resource"]], dict(event.get("pathParameters") or {})
    if route == "alerts" and (filename := (event.get("queryStringParameters") or {}).get("filename")):
        params["filename"] = filename
    text = event.get("body") or ""
    body = base64.b64decode(text) if event.get("isBase64Encoded") else text.encode(errors="replace")
    ip = event["requestContext"]["identity"]["sourceIp"]
    receipt = ingest.submit(Submission(route, body, sender, clock.now(), ip, params))
    _report(receipt, sender.name)
    return receipts.answer(receipt, headers.get("accept") or "")


def _report(receipt: Receipt, source: str) -> None:
    """One line is both the metric and the log entry, and Logs Insights searches it like any other."""
    metrics.add_metric(_COUNTED.get(receipt.status, "ReportsAccepted"), MetricUnit.Count, 1)
    fields = {
        "message": "Received",
        "correlation_id": receipt.id,
        "function_name": logger.get_current_keys().get("function_name"),
        "source": source,
        "status": receipt.status.value,
        "records": receipt.records,
    }
    for name, value in fields.items():
        metrics.add_metadata(name, value)


def _respond(answer: receipts.Answer, more: dict[str, str] | None = None) -> dict[str, Any]:
    headers = {"Content-Type": answer.content_type, "Cache-Control": "no-store"} | (more or {})
    return {"statusCode": answer.status, "headers": headers, "body": answer.body}
