"""One alert message, whatever dialect it came in.

The dialects are all relatives of CAP, so the model is their union. A field that one of them
lacks stays empty.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain.warnings import Kind, Level, Shape, Status


class Dialect(StrEnum):
    CAP_11 = "cap-1.1"
    CAP_12 = "cap-1.2"
    QXT_342 = "qxt-342"
    SZDB_128 = "szdb-128"
    HYDROLOGY_XML = "hydrology-xml"
    HYDROLOGY_JSON = "hydrology-json"


class MessageType(StrEnum):
    ALERT = "Alert"
    UPDATE = "Update"
    CANCEL = "Cancel"
    ACK = "Ack"
    ERROR = "Error"


class Scope(StrEnum):
    PUBLIC = "Public"
    RESTRICTED = "Restricted"
    PRIVATE = "Private"


@dataclass(frozen=True)
class Reference:
    """An earlier message. `sent` is often wrong, so it never decides a match."""

    sender: str
    identifier: str
    sent: datetime | None = None


@dataclass(frozen=True)
class Pair:
    """A named value: a CAP parameter, an event code or a geocode of another country."""

    name: str
    value: str


@dataclass(frozen=True)
class Resource:
    description: str
    media_type: str = ""
    size: int | None = None
    uri: str = ""  # Passed on as text. The hub never fetches it.
    sha1: str = ""
    content: bytes | None = None

    @property
    def is_approval(self) -> bool:
        """A scan of the paper approval (type P in SZDB/Z 128), which bears a signature."""
        return bool(re.search(r"_P_\d+(\.|$)|批文|签发单|审批", self.description, re.IGNORECASE))


@dataclass(frozen=True)
class Area:
    description: str = ""
    regions: tuple[str, ...] = ()
    shapes: tuple[Shape, ...] = ()
    geocodes: tuple[Pair, ...] = ()  # Those that are not Chinese divisions.
    datum: str = ""
    altitude_m: float | None = None
    ceiling_m: float | None = None
    stations: tuple[str, ...] = ()


@dataclass(frozen=True)
class Signal:
    """A further warning that rides on a weather signal."""

    name: str
    event_code: str
    level: Level


@dataclass(frozen=True)
class Delivery:
    """A means by which the issuer sends the alert out, and to whom."""

    method: str
    text: str = ""
    groups: tuple[str, ...] = ()
    recipients: tuple[str, ...] = ()


@dataclass(frozen=True)
class Info:
    """What is to happen where: one language's wording, or one area's level."""

    event: str
    level: Level
    kind: Kind
    language: str = "zh-CN"
    title: str = ""  # Hazard and level together: 暴雨蓝色预警.
    headline: str = ""
    description: str = ""
    instruction: str = ""
    short_texts: tuple[str, ...] = ()
    event_codes: tuple[Pair, ...] = ()
    signals: tuple[Signal, ...] = ()
    categories: tuple[str, ...] = ()
    responses: tuple[str, ...] = ()
    urgency: str = "Unknown"
    certainty: str = "Unknown"
    effective: datetime | None = None
    onset: datetime | None = None
    expires: datetime | None = None
    valid_minutes: int | None = None
    issuer: str = ""  # An office, never a person.
    co_issuers: tuple[str, ...] = ()
    web: str = ""
    parameters: tuple[Pair, ...] = ()
    resources: tuple[Resource, ...] = ()
    areas: tuple[Area, ...] = ()
    # The rest names people, and `disclosure.for_the_public` takes it out.
    audience: str = ""
    editors: tuple[str, ...] = ()
    signer: str = ""
    contact: str = ""

    @property
    def all_clear(self) -> bool:
        return "AllClear" in self.responses

    @property
    def ends_at(self) -> datetime | None:
        """The stated end. QX/T 342's own examples give two that differ; `expires` wins."""
        if self.expires is None and self.effective and self.valid_minutes:
            return self.effective + timedelta(minutes=self.valid_minutes)
        return self.expires

    def event_code(self, scheme: str) -> str:
        return next((code.value for code in self.event_codes if code.name == scheme), "")


@dataclass(frozen=True)
class Alert:
    identifier: str
    sender: str
    sent: datetime
    type: MessageType = MessageType.ALERT
    status: Status = Status.ACTUAL
    scope: Scope = Scope.PUBLIC
    dialect: Dialect = Dialect.CAP_12
    inner: bool = False
    references: tuple[Reference, ...] = ()
    infos: tuple[Info, ...] = ()
    origin: str = ""  # The system that made it: `source` on the wire.
    note: str = ""
    incidents: str = ""
    codes: tuple[str, ...] = ()
    restriction: str = ""
    addresses: str = ""
    phone: str = ""
    deliveries: tuple[Delivery, ...] = ()

    @property
    def public(self) -> bool:
        return self.status is Status.ACTUAL and self.scope is Scope.PUBLIC and not self.inner

    @property
    def warns(self) -> bool:
        """Whether it says what the warning is. A Cancel, Ack or Error only points at one."""
        return self.type in (MessageType.ALERT, MessageType.UPDATE)

    @property
    def lifts(self) -> bool:
        """Many issuers end a warning with an all-clear in an Update, and never send a Cancel."""
        if self.type is MessageType.CANCEL:
            return True
        return self.warns and bool(self.infos) and all(info.all_clear for info in self.infos)

    @property
    def in_force(self) -> tuple[Info, ...]:
        """The blocks that count for level and area: a part given the all-clear does not."""
        return tuple(info for info in self.infos if not info.all_clear) or self.infos

    @property
    def lead(self) -> Info | None:
        """The block that speaks for the message: the gravest, in Chinese if there is one."""
        return max(self.in_force, key=_prominence, default=None)

    @property
    def areas(self) -> tuple[Area, ...]:
        return tuple(area for info in self.in_force for area in info.areas)

    @property
    def resources(self) -> tuple[Resource, ...]:
        """Each attachment once, though every translation may list it."""
        return tuple(dict.fromkeys(resource for info in self.infos for resource in info.resources))

    @property
    def ends_at(self) -> datetime | None:
        """When the last part ends; None if none of the gravest says."""
        lead = self.lead
        stated = [info for info in self.in_force if info.ends_at]
        if lead is None or not any(info.level is lead.level for info in stated):
            return None
        return max(info.ends_at for info in stated if info.ends_at)

    def without_content(self) -> "Alert":
        """With its inline files named and not carried."""
        return self.with_resources(lambda resource: replace(resource, content=None))

    def with_resources(self, change: Callable[[Resource], Resource]) -> "Alert":
        infos = (replace(info, resources=tuple(map(change, info.resources))) for info in self.infos)
        return replace(self, infos=tuple(infos))


def _prominence(info: Info) -> tuple[int, bool, bool, bool]:
    language = info.language.lower()
    return info.level.rank, language == "zh-cn", language.startswith("zh"), language[:2] == "en"
