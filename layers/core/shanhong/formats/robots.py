"""What WeCom and DingTalk group robots are sent, and what their replies mean."""

import base64
import hmac
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import quote, urlencode

from shanhong.domain.subscriptions import Protocol, Subscription
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import Level

MAX_TEXT_BYTES = 2048  # WeCom's limit, and the lower of the two.
KEYWORD = "预警"  # In every message, for DingTalk robots that are secured by a keyword.
WITHDRAWN = "withdrawn"  # An event and a state that only a public group is told of.

_Event = Mapping[str, Any]

_NEWS = {
    "issued": "发布",
    "updated": "更新",
    "closed": "解除",
    "expired": "到期（未解除）",
    WITHDRAWN: "撤回（未解除）",
}
# WeCom reads <a href> and <@someone> even in plain text, and both read @ as a call for attention.
_INERT = str.maketrans("<>@", "＜＞＠")
_MINUTE = timedelta(minutes=1)
_RESTS = {
    -1: _MINUTE,  # Both: busy.
    45009: _MINUTE,  # WeCom: too many calls.
    45033: _MINUTE,  # WeCom: too many at once.
    130101: 10 * _MINUTE,  # DingTalk: sent too fast.
    410100: 10 * _MINUTE,
}


@dataclass(frozen=True)
class Refusal:
    """With a `rest`, the same message may get through after it; without, someone has to act."""

    reason: str
    rest: timedelta | None


def request(robot: Subscription, text: str, now: datetime) -> tuple[str, bytes]:
    """Plain text, not Markdown: a county's words must not become links or pictures."""
    body = json.dumps({"msgtype": "text", "text": {"content": text}}, ensure_ascii=False).encode()
    if robot.protocol is not Protocol.DINGTALK or not robot.secret:
        return robot.endpoint, body
    stamp = str(int(now.timestamp() * 1000))
    signature = hmac.digest(robot.secret.encode(), f"{stamp}\n{robot.secret}".encode(), "sha256")
    return f"{robot.endpoint}&{urlencode({'timestamp': stamp, 'sign': base64.b64encode(signature)})}", body


def refusal(status: int, body: bytes) -> Refusal | None:
    """Both services answer 200 whatever happened; the outcome is in `errcode`."""
    try:
        reply = json.loads(body)
        code = int(reply["errcode"])
    except (ValueError, TypeError, KeyError):
        return Refusal(f"HTTP {status}: 应答无法识别 / not a robot's reply", _MINUTE / 2)
    return Refusal(f"errcode {code}: {reply.get('errmsg', '')}"[:300], _RESTS.get(code)) if code else None


def digest(events: Sequence[_Event], site: str = "") -> tuple[str, int]:
    """One message, and how many of the events it tells. In full if all fit, else a line each."""
    full = "\n\n".join(_in_full(event, site) for event in events)
    if len(full.encode()) <= MAX_TEXT_BYTES:
        return full, len(events)
    lines: list[str] = []
    for event in events:
        line = f"{_heading(event)} {_clip(event['warning']['area'], 90)}"
        if len("\n".join([*lines, line]).encode()) > MAX_TEXT_BYTES:
            break
        lines.append(line)
    return "\n".join(lines), len(lines)


def priority(event: _Event) -> tuple[bool, int, str]:
    """Sort key: what is in force before what has ended, the gravest first, then the oldest."""
    warning = event["warning"]
    return warning["state"] != "active", -Level(warning["level"]).rank, event["at"]


def _heading(event: _Event) -> str:
    warning = event["warning"]
    # A warning that gave way to a newer one must not read as an all-clear.
    news = "已由新预警取代" if warning["state"] == "superseded" else _NEWS[event["event"]]
    internal = "" if warning["public"] else "【内部，请勿外传】"
    return f"{internal}【{Level(warning['level']).chinese}{KEYWORD}·{news}】{_clip(warning['headline'], 180)}"


def _in_full(event: _Event, site: str) -> str:
    """Clipped so that one alone always fits."""
    warning = event["warning"]
    lines = [_heading(event), f"区域：{_clip(warning['area'], 240)}"]
    if warning["state"] == "active":
        until = "" if warning["expiry_assumed"] else f" 至 {_time(warning['expires_at'])}"
        lines += [f"时间：{_time(warning['starts_at'])}{until}"]
        lines += [_clip(warning["description"], 660), _clip(warning["instruction"], 390)]
    if warning["issuer"]:
        lines.append(f"发布单位：{_clip(warning['issuer'], 90)}")
    link = f"{site}/warnings/{quote(warning['id'])}"
    if site and warning["public"] and event.get("has_page", True) and len(link) <= 200:
        lines.append(link)
    return "\n".join(filter(None, lines))


def _time(text: str) -> str:
    moment = in_beijing(datetime.fromisoformat(text))
    return f"{moment.month}月{moment.day}日 {moment:%H:%M}"


def _clip(text: str, size: int) -> str:
    encoded = " ".join(text.translate(_INERT).split()).encode()
    return encoded.decode() if len(encoded) <= size else encoded[: size - 3].decode(errors="ignore") + "…"
