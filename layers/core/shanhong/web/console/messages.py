"""报文日志: every submission, with its findings beside the text as it was sent."""

import re
from collections import defaultdict

from fastapi import Response

from shanhong.domain.findings import Finding, UnreadableError
from shanhong.domain.messages import Outcome
from shanhong.formats.encoding import decode
from shanhong.services.alerts import trail
from shanhong.store import messages
from shanhong.web.routes.messages import readable_message
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, console_router

router = console_router()
NAV = [NavItem("报文日志", "/console/messages", group="运行", order=72, icon="mail")]

_SHOWN_CHARACTERS = 200_000
_SHOWN_LINES = 3000
_WORDS = {
    "outcomes": {
        Outcome.ACCEPTED: "已接收",
        Outcome.PARTIAL: "部分接收",
        Outcome.REJECTED: "已拒收",
        Outcome.DUPLICATE: "重复发送",
    },
    "finding_levels": {"error": "错误", "repair": "已修正", "note": "提示"},
    "formats": {
        "county-1": "报文 1 · 新产生预警",
        "county-2": "报文 2 · 政区预警变化",
        "county-3": "报文 3 · 测站预警变化",
        "county-4": "报文 4 · 实时监测数据",
        "county-5": "报文 5 · 预警消息",
        "county-6": "报文 6 · 响应启动",
        "county-7": "报文 7 · 响应反馈",
        "county-8": "报文 8 · 灾情统计",
        "cap-1.1": "CAP 1.1",
        "cap-1.2": "CAP 1.2",
        "qxt-342": "气象预警 · QX/T 342",
        "szdb-128": "突发事件预警 · SZDB/Z 128",
        "hydrology-xml": "水情预警 · XML",
        "hydrology-json": "水情预警 · JSON",
        "unknown": "无法识别",
    },
    "passages": {
        "sent": "发出",
        "received": "接收",
        "repeated": "重发",
        "attached": "上传附件",
        "announced": "分发",
        "read": "阅读",
    },
}


@router.get("/messages")
def log(view: Page) -> Response:
    period = view.period()
    source, status = view.parameter("source", str), view.parameter("status", Outcome)
    page = messages.page(
        view.region,
        limit=50,
        cursor=view.parameter("cursor", str),
        source=source,
        status=status,
        since=period.start,
        until=period.end,
    )
    return view.render(
        "console/messages.html",
        title="报文日志",
        page=page,
        period=period,
        source=source,
        outcome=status,
        **_WORDS,
    )


@router.get("/messages/{message_id}")
def message(view: Page, message_id: str) -> Response:
    entry = readable_message(message_id, view.principal)
    trail.read_message(entry, view.principal, view.now)
    text = _as_text(messages.raw(entry.id))
    lines = re.split(r"\r\n|\r|\n", text[:_SHOWN_CHARACTERS])
    at_line: dict[int | None, list[Finding]] = defaultdict(list)
    for finding in entry.receipt.findings:
        at_line[finding.line].append(finding)
    return view.render(
        "console/message.html",
        title="报文",
        message=entry,
        lines=lines[:_SHOWN_LINES],
        shortened=len(text) > _SHOWN_CHARACTERS or len(lines) > _SHOWN_LINES,
        at_line=dict(at_line),
        trail=trail.of(entry) if entry.route == "alerts" else [],
        **_WORDS,
    )


def _as_text(body: bytes) -> str:
    """Decoded as the reader decoded it, so that the findings' line numbers match."""
    try:
        return decode(body)[0]
    except UnreadableError:
        return body.decode("utf-8", "replace")
