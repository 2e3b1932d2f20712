"""What the partner routes share: the filter as a request body and as an answer, and the audit entry."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import BaseModel, Field, StringConstraints

from shanhong.domain.access import Principal, Role
from shanhong.domain.users import Right, username_of
from shanhong.domain.warnings import Kind, Level, WarningFilter
from shanhong.formats.values import parse_region
from shanhong.services import audit
from shanhong.web.access import Caller, access_rule, allow
from shanhong.web.params import Now, one_of, parsed
from shanhong.web.shell.cookies import client_ip

Line = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=100, pattern=r"^[^\x00-\x1f\x7f]*$")
]

_signed_in_manager = allow(Role.ADMIN, right=Right.SUBSCRIBE)


@access_rule
def _subscriber(principal: Caller) -> Principal:
    """Any key, since every role may read its region; of the users, those who manage subscriptions."""
    return _signed_in_manager(principal) if username_of(principal) else principal


Subscriber = Annotated[Principal, Depends(_subscriber)]


class Body(BaseModel, extra="forbid", coerce_numbers_to_str=True):
    """A misspelt field is refused: ignored, it would quietly change who hears what."""


class FilterBody(Body):
    region: str = Field(description="A division code; 000000 is everywhere.", examples=["430923"])
    min_level: str | None = Field(None, description=f"One of: {', '.join(Level)}.", examples=["orange"])
    kinds: list[str] | None = Field(
        None, max_length=20, description=f"Any of: {', '.join(Kind)}. Default: all."
    )
    name: Line = ""

    def filter(self, *, public_only: bool = False) -> WarningFilter:
        return WarningFilter(
            parsed("region", self.region, parse_region),
            frozenset(parsed("kinds", kind, one_of(Kind)) for kind in self.kinds or ()),
            parsed("min_level", self.min_level, one_of(Level)) if self.min_level else Level.UNKNOWN,
            public_only,
        )


def filter_json(wanted: WarningFilter) -> dict[str, Any]:
    level = None if wanted.min_level is Level.UNKNOWN else wanted.min_level
    return {"region": wanted.region, "min_level": level, "kinds": sorted(wanted.kinds)}


@dataclass
class _Auditor:
    principal: Caller
    now: Now
    request: Request

    def __call__(self, action: str, region: str, target: str, detail: str = "") -> None:
        audit.record(self.principal, action, region, self.now, target, detail, client_ip(self.request))


Audit = Annotated[_Auditor, Depends()]
