"""The ingest routes, on Powertools' resolver: FastAPI would double the cold start of every warning."""

import base64

from aws_lambda_powertools.event_handler import APIGatewayRestResolver, Response
from aws_lambda_powertools.metrics import MetricUnit

from shanhong import clock
from shanhong.domain.errors import HubError, UnauthenticatedError
from shanhong.domain.messages import Outcome, Submission
from shanhong.formats import receipts
from shanhong.services import ingest, keys
from shanhong.triggers.observability import logger, metrics

app = APIGatewayRestResolver()


@app.post("/v1/reports")
def _reports() -> Response[str]:
    return _submit("reports")


@app.post("/v1/alerts")
def _alerts() -> Response[str]:
    return _submit("alerts", **_given("filename"))


@app.post("/v1/telemetry/<table>")
def _telemetry(table: str) -> Response[str]:
    return _submit("telemetry", table=table)


def _given(name: str) -> dict[str, str]:
    value = app.current_event.query_string_parameters.get(name)
    return {name: value} if value else {}


def _submit(route: str, **params: str) -> Response[str]:
    event = app.current_event
    sender = keys.authenticate(event.headers.get("authorization"))
    text = event.body or ""
    body = base64.b64decode(text) if event.is_base64_encoded else text.encode(errors="replace")
    ip = event.request_context.identity.source_ip
    receipt = ingest.submit(Submission(route, body, sender, clock.now(), ip, params))
    logger.set_correlation_id(receipt.id)
    logger.info("Received", source=sender.name, status=receipt.status.value, records=receipt.records)
    if receipt.status is not Outcome.DUPLICATE:
        name = "ReportsRejected" if receipt.status is Outcome.REJECTED else "ReportsAccepted"
        metrics.add_metric(name, MetricUnit.Count, 1)
    else:
        metrics.add_metric("ReportsRepeated", MetricUnit.Count, 1)
    return _respond(receipts.answer(receipt, event.headers.get("accept") or ""))


def _respond(answer: receipts.Answer, **headers: str) -> Response[str]:
    return Response(answer.status, answer.content_type, answer.body, {"Cache-Control": "no-store", **headers})


@app.exception_handler(HubError)  # type: ignore[untyped-decorator]
def _refused(failure: HubError) -> Response[str]:
    metrics.add_metric("RequestsRefused", MetricUnit.Count, 1)
    challenge = {"WWW-Authenticate": "Bearer"} if isinstance(failure, UnauthenticatedError) else {}
    return _respond(receipts.problem(failure.status, str(failure)), **challenge)


@app.not_found
def _not_found(_: Exception) -> Response[str]:
    metrics.add_metric("RequestsRefused", MetricUnit.Count, 1)
    return _respond(receipts.problem(404, "没有这个地址 / no such route"))


@app.exception_handler(Exception)  # type: ignore[untyped-decorator]
def _failed(_: Exception) -> Response[str]:
    logger.exception("A submission was not acknowledged")
    metrics.add_metric("ReportsFailed", MetricUnit.Count, 1)
    detail = "报文未能保存，请重发；重复发送不会重复计数 / not stored: send it again, which is always safe"
    return _respond(receipts.problem(503, detail), **{"Retry-After": "1"})
