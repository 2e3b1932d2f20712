"""Stations and their figures as the API shows them."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime
from typing import Any

from shanhong.domain.health import CountyHealth
from shanhong.domain.observations import Point, understand
from shanhong.domain.ranking import RainRank
from shanhong.domain.records import Reading
from shanhong.domain.stations import Station
from shanhong.domain.thresholds import Threshold
from shanhong.domain.times import iso

# Derived values that a client would otherwise have to work out again.
_PROPERTIES: dict[type, tuple[str, ...]] = {
    RainRank: ("over_record",),
    Threshold: ("measure",),
    CountyHealth: ("problems",),
}


def shown(value: Any) -> Any:
    """A domain value as JSON, field for field."""
    if isinstance(value, Station):
        return _station(value)
    if isinstance(value, Point):
        return {"at": iso(value.at), "value": value.value}
    if isinstance(value, datetime):
        return iso(value)
    if is_dataclass(value):
        names = (*(field.name for field in fields(value)), *_PROPERTIES.get(type(value), ()))
        return {name: shown(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: shown(item) for key, item in value.items()}
    return [shown(item) for item in value] if isinstance(value, list | tuple) else value


def reading_json(reading: Reading) -> dict[str, Any]:
    """As it was sent, with the quantity that the hub took it for."""
    known = understand(reading.item, reading.unit)
    return {**shown(reading), "quantity": known[0] if known else None}


def _station(station: Station) -> dict[str, Any]:
    site, (lon, lat) = station.site, station.position or (None, None)
    described = {
        name: getattr(site, name, "") for name in ("kind", "river", "river_system", "basin", "address")
    }
    return {
        "code": station.code,
        "name": station.name,
        "region": station.region,
        "registered": site is not None,
        "lon": lon,
        "lat": lat,
        **described,
        "limits": shown(station.limits),
        "flood_seasons": shown([season for file in station.files for season in file.seasons]),
    }
