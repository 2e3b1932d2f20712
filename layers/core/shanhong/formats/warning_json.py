"""Warnings, summaries and events as the API, the feeds and SNS show them."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from shanhong import places
from shanhong.domain.announcements import Event
from shanhong.domain.records import DAMAGE_FIGURES, EFFORT_FIGURES, RESPONSE_FIGURES
from shanhong.domain.times import iso
from shanhong.domain.totals import Summary
from shanhong.domain.warnings import HazardWarning, Step

Json = dict[str, Any]


def optional_iso(moment: datetime | None) -> str | None:
    return None if moment is None else iso(moment)


def warning_json(warning: HazardWarning, now: datetime, *, keyed: bool = True) -> Json:
    """Without `keyed`, only the fields that may be shown to anyone."""
    shown: Json = {
        "id": warning.id,
        "kind": warning.kind.value,
        "hazard": warning.hazard,
        "level": warning.level.value,
        "grade": warning.grade,
        "state": warning.state(now).value,
        "status": warning.status.value,
        "public": warning.public,
        "regions": list(warning.regions),
        "area": warning.area or "、".join(dict.fromkeys(places.full_name(code) for code in warning.regions)),
        "headline": warning.headline,
        "description": warning.description,
        "instruction": warning.instruction,
        "issuer": warning.issuer,
        "web": warning.web,
        "starts_at": iso(warning.starts_at),
        "updated_at": iso(warning.updated_at),
        "expires_at": iso(warning.expires_at),
        "expiry_assumed": warning.expiry_assumed,
        "public_since": optional_iso(warning.public_since),
        "raised_at": optional_iso(warning.raised_at),
        "closed_at": optional_iso(warning.closed_at),
        "superseded_at": optional_iso(warning.superseded_at),
        "version": warning.version,
        "shapes": [asdict(shape) for shape in warning.shapes],
    }
    if keyed:
        shown |= {"superseded_by": warning.superseded_by, "stations": list(warning.stations)}
        shown["details"] = warning.details
    return shown


def step_json(step: Step) -> Json:
    return asdict(step) | {"at": iso(step.at), "level": step.level.value}


def summary_json(summary: Summary) -> Json:
    def picked(names: tuple[str, ...]) -> dict[str, int | None]:
        return {name: summary.figures.get(name) for name in names}

    return {
        "region": summary.region,
        "name": places.name(summary.region),
        "warnings": {
            "active": summary.active,
            "by_level": {level.value: count for level, count in summary.by_level.items()},
        },
        "response": picked(RESPONSE_FIGURES),
        "effort": picked(EFFORT_FIGURES),
        "damage": picked(DAMAGE_FIGURES),
        "children": [summary_json(child) for child in summary.children],
    }


def event_json(event: Event) -> Json:
    return {
        "event_id": event.id,
        "event": event.type.value,
        "sequence": event.heard.sequence,
        "at": iso(event.at),
        "message_id": event.message_id or None,
        "warning": warning_json(event.warning, event.at),
    }
