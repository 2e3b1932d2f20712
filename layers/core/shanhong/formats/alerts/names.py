"""Identifiers and file names, as QX/T 342 (6 and 7.3.1) and SZDB/Z 128 (6.1.1, 7 and 8) form them."""

import mimetypes
import re
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Dialect, Info, MessageType, Resource
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.alerts.shapes import divisions_under

MAX_VALID_MINUTES = 999 * 60 + 59

SZDB_IDENTIFIER = re.compile(r"\d{14}_\d{14}", re.ASCII)

# Table B.2: the water, weather and general offices of a government.
_AGENCIES = {Kind.FLASH_FLOOD: "332", Kind.HYDROLOGY: "332", Kind.WEATHER: "416", Kind.EMERGENCY: "434"}
_LETTERS = {
    MessageType.ALERT: "A",
    MessageType.UPDATE: "U",
    MessageType.CANCEL: "C",
    MessageType.ACK: "K",
    MessageType.ERROR: "E",
}
_ATTACHMENT = re.compile(
    r"\d{14}_\d{14}_\w{1,12}_[A-Z]+_[A-Z]+_([PO0])_\d\d\.\w{1,8}", re.ASCII | re.IGNORECASE
)


def qxt_level(level: Level) -> str:
    return "OTHER" if level is Level.UNKNOWN else level.upper()


def qxt_identifier(sender: str, effective: datetime, code: str, level: Level, sent: datetime) -> str:
    return f"{sender}_{_minute(effective)}_{code}_{qxt_level(level)}_{_minute(sent)}"


def qxt_file_name(alert: Alert, info: Info) -> str:
    hours, minutes = divmod(min(info.valid_minutes or 0, MAX_VALID_MINUTES), 60)
    code = info.event_code(hazards.WEATHER_SCHEME)
    return (
        f"MDWI_{alert.sender}_{code}_{qxt_level(info.level)}_{_minute(alert.sent)}"
        f"_{hours:03}{minutes:02}_{_LETTERS[alert.type]}.XML"
    )


def szdb_level(level: Level) -> Level:
    """It has four colours. Black is graver than red, so it must not go out as unknown."""
    return {Level.BLACK: Level.RED, Level.WHITE: Level.UNKNOWN}.get(level, level)


def szdb_time(moment: datetime) -> str:
    return in_beijing(moment).strftime("%Y%m%d%H%M%S")


def office_code(alert: Alert) -> str | None:
    """The six digits of the division whose office sent it, or else of the one it is about."""
    if alert.dialect in (Dialect.QXT_342, Dialect.SZDB_128) and re.fullmatch(r"\d{6}(\d{8})?", alert.sender):
        return alert.sender[:6]
    if SZDB_IDENTIFIER.fullmatch(alert.identifier):
        return alert.identifier[:6]
    codes = [code for area in alert.areas for code in area.regions or divisions_under(area.shapes)]
    return regions.common_ancestor(codes)[:6] if codes else None


def sender_code(alert: Alert) -> str:
    """Division, agency, unit and two spare digits (annex B); empty if no division is known."""
    if alert.dialect is Dialect.SZDB_128 and re.fullmatch(r"\d{14}", alert.sender):
        return alert.sender
    if SZDB_IDENTIFIER.fullmatch(alert.identifier):
        return alert.identifier[:14]
    office, lead = office_code(alert), alert.lead
    return f"{office}{_AGENCIES[lead.kind]}00000" if office and lead else ""


def event_type(info: Info) -> str:
    hazard = hazards.hazard_of(info)
    code = info.event_code(hazards.NATIONAL_SCHEME) or (hazard.national if hazard else "")
    return code if re.fullmatch(r"[0-9A-Z]{1,12}", code) else ""


def szdb_stem(sender_code: str, alert: Alert, event_code: str, level: Level) -> str:
    state = "CANCLE" if alert.type is MessageType.CANCEL else alert.type.upper()  # sic, 7.2.5
    return f"{sender_code}_{szdb_time(alert.sent)}_{event_code}_{szdb_level(level).upper()}_{state}"


def attachment_names(alert: Alert) -> list[str]:
    """Section 8's name for each of `alert.resources`, in whatever dialect it came."""
    lead = alert.lead
    if lead is None:
        return []
    stem = (
        szdb_stem(sender_code(alert) or "0" * 14, alert, event_type(lead) or "00000", lead.level)
        if alert.resources
        else ""
    )
    own = [resource.description.upper() for resource in alert.resources]
    formed = [_formed_name(stem, number, resource) for number, resource in enumerate(alert.resources, 1)]
    # Names that already follow the rule are kept, so that the sender's files go up under them.
    if len(set(own)) == len(own) and all(map(_ATTACHMENT.fullmatch, own)):
        return [resource.description for resource in alert.resources]
    return formed


def _formed_name(stem: str, number: int, resource: Resource) -> str:
    """O is for "other", P for an approval's scan."""
    suffixes = (
        re.search(r"\.[A-Za-z][A-Za-z0-9]{0,4}$", name) for name in (resource.description, resource.uri)
    )
    suffix = next((match[0] for match in suffixes if match), None)
    kind = "P" if resource.is_approval else "O"
    return f"{stem}_{kind}_{number:02}{suffix or mimetypes.guess_extension(resource.media_type) or '.bin'}"


def _minute(moment: datetime) -> str:
    return in_beijing(moment).strftime("%Y%m%d%H%M")
