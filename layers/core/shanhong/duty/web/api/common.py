"""What the routes under /v1/duty share."""

from datetime import datetime
from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel

from shanhong.domain.times import iso
from shanhong.duty.domain.callers import Caller
from shanhong.duty.web import callers
from shanhong.web import access
from shanhong.web.params import Now, Region


class Body(BaseModel, extra="forbid", coerce_numbers_to_str=True):
    """A misspelt field is refused rather than dropped."""


def _acting(request: Request, principal: access.Caller, region: Region, now: Now) -> Caller:
    return callers.of_principal(request, principal, region, now)


Acting = Annotated[Caller, Depends(_acting)]


def api_router() -> APIRouter:
    return APIRouter(prefix="/v1/duty", tags=["Duty"])


def plain(value: object, *without: str, **more: object) -> dict[str, Any]:
    """A dataclass as JSON, less the fields named and with `more`."""
    fields = msgspec.to_builtins(value, builtin_types=(datetime,)) | more
    return {name: _timed(field) for name, field in fields.items() if name not in without}


def whole(items: list[Any]) -> dict[str, Any]:
    return {"items": items, "next": None}


def _timed(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _timed(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_timed(inner) for inner in value]
    return iso(value) if isinstance(value, datetime) else value
