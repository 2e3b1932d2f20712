"""County records as JSON."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from shanhong.domain.records import (
    DAMAGE_FIGURES,
    EFFORT_FIGURES,
    RESPONSE_FIGURES,
    Damage,
    Feedback,
    Reported,
    StationAlarm,
    level_of,
)
from shanhong.domain.times import iso


def record_json(record: Reported) -> dict[str, Any]:
    """Every field under its own name; each figure is there, null if unknown."""
    shown = {
        name: iso(value) if isinstance(value, datetime) else value for name, value in asdict(record).items()
    }
    if isinstance(record, Feedback | Damage):
        names = DAMAGE_FIGURES if isinstance(record, Damage) else (*EFFORT_FIGURES, *RESPONSE_FIGURES)
        del shown["figures"]
        shown |= {name: record.figures.get(name) for name in names}
    if isinstance(record, StationAlarm):
        shown["level"] = level_of(record.grade).value
    return shown
