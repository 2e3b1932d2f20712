"""A whole alert as JSON, for key holders."""

from dataclasses import replace
from typing import Any

import msgspec

from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Dialect
from shanhong.formats.alerts import names

Json = dict[str, Any]

_MOST_DETAIL_BYTES = 40_000


def alert_json(alert: Alert) -> Json:
    shown: Json = msgspec.json.decode(msgspec.json.encode(alert.without_content()))
    for info in shown["infos"]:
        for resource in info["resources"]:
            del resource["content"]
    return shown | {"file_name": file_name(alert)}


def file_name(alert: Alert) -> str | None:
    """What its own standard calls the file, if that standard names files."""
    lead = alert.lead
    if lead and alert.dialect is Dialect.QXT_342:
        return names.qxt_file_name(alert, lead)
    if lead and alert.dialect is Dialect.SZDB_128:
        return (
            names.szdb_stem(alert.sender, alert, lead.event_code(hazards.NATIONAL_SCHEME), lead.level)
            + ".XML"
        )
    return None


def alert_details(alert: Alert) -> Json:
    """What a warning carries of its current message, to partners too.

    Not the shapes, which it has itself, nor the phone numbers that the issuer texted.
    """
    infos = (
        replace(info, areas=tuple(replace(area, shapes=()) for area in info.areas)) for info in alert.infos
    )
    deliveries = (replace(delivery, recipients=()) for delivery in alert.deliveries)
    shown = alert_json(replace(alert, infos=tuple(infos), deliveries=tuple(deliveries)))
    if len(msgspec.json.encode(shown)) <= _MOST_DETAIL_BYTES:
        return shown
    kept = ("identifier", "sender", "sent", "type", "status", "scope", "dialect", "inner")
    return {name: shown[name] for name in kept} | {"abridged": True}
