"""Who hears of warnings, where, and what could not be delivered to them."""

import hashlib
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any
from urllib.parse import SplitResult, parse_qs, urlsplit

from shanhong.domain import regions
from shanhong.domain.access import Principal, Role
from shanhong.domain.errors import InvalidError
from shanhong.domain.users import Right, username_of
from shanhong.domain.warnings import WarningFilter

ROBOT_PREFIX = "bot-"

_QUEUE = re.compile(r"arn:aws[a-z-]*:sqs:[a-z0-9-]+:\d{12}:[A-Za-z0-9_-]{1,80}", re.ASCII)
_EMAIL = re.compile(r"[\w.+'=-]{1,64}@(?:[A-Za-z0-9-]{1,63}\.){1,8}[A-Za-z0-9-]{2,63}", re.ASCII)


class Protocol(StrEnum):
    SQS = "sqs"
    HTTPS = "https"
    EMAIL = "email"
    WECOM = "wecom"
    DINGTALK = "dingtalk"

    @property
    def is_robot(self) -> bool:
        return self in _WEBHOOKS


class Standing(StrEnum):
    ACTIVE = "active"
    PENDING = "pending"  # The endpoint has not confirmed.
    MISSING = "missing"  # SNS no longer has it: never confirmed, or ended from the other side.


_WEBHOOKS = {
    Protocol.WECOM: ("qyapi.weixin.qq.com", "/cgi-bin/webhook/send", "key"),
    Protocol.DINGTALK: ("oapi.dingtalk.com", "/robot/send", "access_token"),
}


@dataclass(frozen=True)
class Owner:
    id: str
    name: str
    region: str

    @classmethod
    def of(cls, principal: Principal) -> "Owner":
        return cls(principal.id, principal.name, principal.region)

    def may_read(self, region: str, granted: tuple[str, ...]) -> bool:
        return any(regions.contains(area, region) for area in (self.region, *granted))

    def answers_to(self, principal: Principal) -> bool:
        """Its own key, a later key of the same source, or someone who manages the owner's region."""
        manages = principal.role is Role.ADMIN or Right.SUBSCRIBE in principal.rights
        same_source = principal.name == self.name and username_of(principal) is None
        return principal.id == self.id or ((manages or same_source) and principal.covers(self.region))


@dataclass(frozen=True, kw_only=True)
class Subscription:
    """`ended_at` is set while SNS has yet to let go of it; such a one is shown to nobody."""

    protocol: Protocol
    endpoint: str = field(repr=False)
    filter: WarningFilter
    owner: Owner
    created_at: datetime
    name: str = ""
    secret: str = field(default="", repr=False)
    arn: str = ""
    dead_letters: str = ""
    ended_at: datetime | None = None

    @property
    def id(self) -> str:
        """SNS allows an endpoint one subscription, and a robot has one rate limit: so does the id."""
        digest = hashlib.sha256(f"{self.protocol} {self.endpoint}".encode()).hexdigest()[:20]
        return f"{ROBOT_PREFIX if self.protocol.is_robot else 'sub-'}{digest}"

    @property
    def shown_endpoint(self) -> str:
        """Without the password or query of a URL: whoever knows those can post to it."""
        if self.protocol in (Protocol.SQS, Protocol.EMAIL):
            return self.endpoint
        parts = urlsplit(self.endpoint)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}{'?…' if parts.query else ''}"


@dataclass(frozen=True)
class Delivery:
    """An event on its way to one subscriber, or given up on since `at` because of `error`."""

    subscription_id: str
    event: dict[str, Any]
    at: datetime
    error: str = ""

    @property
    def id(self) -> str:
        return hashlib.sha256(str(self.event["event_id"]).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class SavedFilter:
    """A feed address that stays the same when its filter is changed."""

    id: str
    name: str
    filter: WarningFilter
    owner: Owner
    created_at: datetime


@dataclass(frozen=True)
class Grant:
    """Keys and users whose region is `to` may read the warnings and readings of `region`."""

    region: str
    to: str
    granted_by: str
    granted_at: datetime
    note: str = ""

    def __post_init__(self) -> None:
        if regions.contains(self.to, self.region):
            raise InvalidError(
                f"{self.to} 本就包含 {self.region}，无需授权", f"{self.to} already holds {self.region}"
            )

    @property
    def id(self) -> str:
        return f"{self.region}-{self.to}"


def checked_endpoint(protocol: Protocol, endpoint: str, relays: Collection[str] = ()) -> str:
    """The endpoint as stored. `relays` are further origins that the operator allows robots to use."""
    endpoint = endpoint.strip()
    if protocol.is_robot:
        return _webhook(protocol, endpoint, relays)
    if protocol is Protocol.SQS and not _QUEUE.fullmatch(endpoint):
        raise InvalidError(
            "endpoint 须为标准队列（非 FIFO）的 ARN，而不是队列的 URL",
            "endpoint must be the ARN of a standard queue: arn:PARTITION:sqs:REGION:ACCOUNT:NAME",
        )
    if protocol is Protocol.EMAIL and not _EMAIL.fullmatch(endpoint):
        raise InvalidError("endpoint 须为一个电子邮箱地址", "endpoint must be one email address")
    if protocol is Protocol.HTTPS and not (_split(endpoint).hostname and endpoint.startswith("https://")):
        raise InvalidError(
            "endpoint 须为以 https:// 开头的网址", "endpoint must be a URL that starts with https://"
        )
    return endpoint


def _webhook(protocol: Protocol, endpoint: str, relays: Collection[str]) -> str:
    host, path, parameter = _WEBHOOKS[protocol]
    parts = _split(endpoint)
    origin = f"{parts.scheme}://{parts.netloc.lower()}"
    key = parse_qs(parts.query).get(parameter, [""])[0]
    if (
        origin in (f"https://{host}", *relays)
        and parts.path == path
        and re.fullmatch(r"[\w-]+", key, re.ASCII)
    ):
        # Built again from the checked parts, so that nothing unchecked is ever requested.
        return f"{origin}{path}?{parameter}={key}"
    example = f"https://{host}{path}?{parameter}=…"
    raise InvalidError(
        f"endpoint 须为群机器人的 Webhook 地址：{example}", f"endpoint must look like {example}"
    )


def _split(url: str) -> SplitResult:
    try:
        parts = urlsplit(url if re.fullmatch(r"[!-~]+", url) else "")
        _ = parts.port
    except ValueError:
        return urlsplit("")
    return parts
