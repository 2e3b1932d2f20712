"""The ways out for a text message: SNS, an HTTP gateway, or none."""

import http.client
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from urllib.parse import SplitResult, urlsplit

from botocore.exceptions import BotoCoreError, ClientError

from shanhong.duty.domain.texts import Attempt, Outcome
from shanhong.store import aws

Send = Callable[[str, str, str], Attempt]
"""(an id that stays the same when repeated, an 11-digit number, the text)"""

_TIMEOUT_SECONDS = 5
_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_WORTH_RETRYING = (408, 429)


@dataclass(frozen=True)
class Settings:
    provider: str
    gateway_url: str
    gateway_secret: str

    @classmethod
    def current(cls) -> "Settings":
        names = ("PROVIDER", "GATEWAY_URL", "GATEWAY_SECRET")
        return cls(*(os.environ.get(f"SHANHONG_SMS_{name}", "") for name in names))

    @property
    def obstacle(self) -> str:
        """Why nothing can be sent; empty if it can."""
        if self.provider == "sns":
            return ""
        if self.provider != "gateway":
            return "未配置短信通道"
        with suppress(ValueError):
            url = urlsplit(self.gateway_url)
            private = url.scheme == "https" or (url.scheme == "http" and url.hostname in _LOOPBACK)
            if (
                private
                and url.hostname
                and url.port != 0
                and "@" not in url.netloc
                and url.geturl().isascii()
            ):
                return ""
        return "短信网关地址无效，须为 https"


def sender() -> Send:
    settings = Settings.current()
    if settings.obstacle:
        return always(Attempt(Outcome.NOT_SENT, settings.obstacle))
    if settings.provider == "sns":
        return _by_sns
    try:
        token = _token(settings.gateway_secret)
    except (BotoCoreError, ClientError):
        return always(Attempt(Outcome.WAITING, "读不到短信网关的密钥"))
    return partial(_by_gateway, urlsplit(settings.gateway_url), token)


def always(attempt: Attempt) -> Send:
    return lambda _id, _number, _text: attempt


def _token(secret: str) -> str:
    return (
        str(aws.client("secretsmanager").get_secret_value(SecretId=secret)["SecretString"]) if secret else ""
    )


def _by_sns(_id: str, number: str, text: str) -> Attempt:
    kind = {"AWS.SNS.SMS.SMSType": {"DataType": "String", "StringValue": "Transactional"}}
    try:
        answer = aws.client("sns").publish(PhoneNumber=f"+86{number}", Message=text, MessageAttributes=kind)
    except ClientError as refusal:
        code = refusal.response["Error"]["Code"]
        passing = refusal.response["ResponseMetadata"]["HTTPStatusCode"] >= 500 or code.startswith("Throttl")
        return Attempt(Outcome.WAITING if passing else Outcome.FAILED, f"SNS：{code}")
    except BotoCoreError:
        return Attempt(Outcome.WAITING, "连不上 SNS")
    return Attempt(Outcome.SENT, f"SNS 已受理 {answer['MessageId']}")


def _by_gateway(url: SplitResult, token: str, message_id: str, number: str, text: str) -> Attempt:
    # http.client follows no redirect, so the token and the numbers go only where the operator said.
    connect = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    headers = {"Content-Type": "application/json"} | (
        {"Authorization": f"Bearer {token.strip()}"} if token else {}
    )
    body = json.dumps({"id": message_id, "to": number, "text": text}).encode()
    connection = connect(url.netloc, timeout=_TIMEOUT_SECONDS)
    try:
        connection.request("POST", url._replace(scheme="", netloc="").geturl() or "/", body, headers)
        answer = connection.getresponse()
        said = " ".join(answer.read(400).decode(errors="ignore").split())[:80]
    except (OSError, http.client.HTTPException):
        return Attempt(Outcome.WAITING, "短信网关没有应答")
    finally:
        connection.close()
    if 200 <= answer.status < 300:
        return Attempt(Outcome.SENT, "网关已受理")
    passing = answer.status >= 500 or answer.status in _WORTH_RETRYING
    return Attempt(Outcome.WAITING if passing else Outcome.FAILED, f"网关返回 {answer.status} {said}".strip())
