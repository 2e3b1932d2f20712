"""Whether a county's platform, or an agency, is keeping the hub informed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import median
from typing import Literal

from shanhong.domain import regions
from shanhong.domain.messages import Message, Outcome
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import HazardWarning, Kind

# Message 4 is due every 30 minutes while a warning is open; five more allow for the line.
SILENT_AFTER = timedelta(minutes=35)
OFFLINE_AFTER = timedelta(minutes=15)
LATE_AFTER = timedelta(minutes=20)
POOR_ERROR_RATE = 0.2

Problem = Literal["silent", "offline", "errors", "late", "base_data"]
Connection = Literal["online", "offline", "unknown"]
BaseData = Literal["delivered", "late", "due", "overdue"]


@dataclass(frozen=True, slots=True)
class Heartbeat:
    region: str
    at: datetime
    source: str
    software: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class CountyHealth:
    """`messages` counts the recent messages that the delay and the error rate are taken from."""

    region: str
    connection: Connection
    heartbeat_at: datetime | None
    software: str
    last_report_at: datetime | None
    last_message_at: datetime | None
    messages: int
    delay_seconds: int | None
    error_rate: float | None
    base_data: BaseData
    base_data_at: datetime | None
    open_warnings: int
    silent: bool

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The gravest first."""
        found: dict[Problem, bool] = {
            "silent": self.silent,
            "offline": self.connection == "offline",
            "errors": (self.error_rate or 0) >= POOR_ERROR_RATE,
            "late": (self.delay_seconds or 0) > LATE_AFTER.total_seconds(),
            "base_data": self.base_data == "overdue",
        }
        return tuple(problem for problem, present in found.items() if present)


@dataclass(frozen=True, slots=True)
class Delivery:
    """Something an agency sent. `made_at` is its own time, where it has one."""

    received_at: datetime
    made_at: datetime | None

    @property
    def delay_seconds(self) -> int | None:
        return (
            None if self.made_at is None else max(0, int((self.received_at - self.made_at).total_seconds()))
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class AgencyHealth:
    source: str
    region: str
    last_at: datetime | None
    deliveries: int
    delay_seconds: int | None
    late_deliveries: int
    late: bool
    error_rate: float | None


def reporter_of(warning: HazardWarning) -> str | None:
    """The county whose platform reported a warning. None for an agency's or the hub's own."""
    reporter = warning.details.get("reporter") if warning.kind is Kind.FLASH_FLOOD else None
    return regions.county_of(reporter) if reporter else None


def is_report(message: Message) -> bool:
    return message.route == "reports" and message.receipt.status is not Outcome.REJECTED


def heard_at(message: Message) -> datetime:
    return message.last_received_at or message.received_at


def is_silent(open_warnings: int, last_report_at: datetime | None, now: datetime) -> bool:
    return open_warnings > 0 and (last_report_at is None or now - last_report_at > SILENT_AFTER)


def base_data_state(imports: Sequence[datetime], season_start: tuple[int, int], now: datetime) -> BaseData:
    """Each year's workbook is due by the end of the day on which the flood season starts."""
    today = in_beijing(now)
    days = [(day.month, day.day) for day in map(in_beijing, imports) if day.year == today.year]
    if days:
        return "delivered" if min(days) <= season_start else "late"
    return "due" if (today.month, today.day) <= season_start else "overdue"


def connection(heartbeat: Heartbeat | None, last_message_at: datetime | None, now: datetime) -> Connection:
    """Fair weather brings no reports, so only a platform that has sent heartbeats can be offline."""
    signs = (heartbeat.at if heartbeat else None, last_message_at)
    if any(at and now - at <= OFFLINE_AFTER for at in signs):
        return "online"
    return "offline" if heartbeat else "unknown"


def deliveries(messages: Sequence[Message]) -> list[Delivery]:
    taken = (message for message in messages if message.receipt.status is not Outcome.REJECTED)
    return [Delivery(message.received_at, message.sent_at) for message in taken]


def typical_delay(sent: Sequence[Delivery]) -> int | None:
    delays = [one.delay_seconds for one in sent if one.delay_seconds is not None]
    return int(median(delays)) if delays else None


def error_rate(messages: Sequence[Message]) -> float | None:
    """The share of messages that lost a record or were refused."""
    faulty = sum(message.receipt.status in (Outcome.REJECTED, Outcome.PARTIAL) for message in messages)
    return round(faulty / len(messages), 3) if messages else None


def agency_health(
    source: str, region: str, messages: Sequence[Message], products: Sequence[Delivery]
) -> AgencyHealth:
    sent = sorted((*deliveries(messages), *products), key=lambda one: one.received_at)
    late = [one.delay_seconds > LATE_AFTER.total_seconds() for one in sent if one.delay_seconds is not None]
    return AgencyHealth(
        source=source,
        region=region,
        last_at=sent[-1].received_at if sent else None,
        deliveries=len(sent),
        delay_seconds=typical_delay(sent),
        late_deliveries=sum(late),
        late=bool(late) and late[-1],
        error_rate=error_rate(messages),
    )
