"""What each ingest route accepts. Modules load on first use, so one dialect never slows another's start."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from shanhong.domain.access import OFFLINE, Role
from shanhong.domain.messages import Parsed, Submission

if TYPE_CHECKING:
    from shanhong.services.projection import Projection


@cache
def _load(name: str) -> Any:
    return resolve_name(f"shanhong.services.{name}")


@dataclass(frozen=True, slots=True)
class Dialect:
    """`gate` makes the checks that hold only at the moment of receipt, such as a signature's."""

    roles: tuple[Role, ...]
    reader: str
    projector: str
    gate: str | None = None

    def admit(self, submission: Submission) -> Parsed[Any]:
        parsed = self.read(submission)
        if self.gate and submission.sender is not OFFLINE:
            parsed = _load(self.gate)(submission, parsed)
        return parsed

    def read(self, submission: Submission) -> Parsed[Any]:
        reader: Callable[[Submission], Parsed[Any]] = _load(self.reader)
        return reader(submission)

    def project(self, content: Any, projection: "Projection") -> None:
        _load(self.projector)(content, projection)


DIALECTS = {
    "reports": Dialect((Role.COUNTY,), "county.intake:read", "county.projection:project"),
    "alerts": Dialect(
        (Role.AGENCY,), "alerts.intake:read", "alerts.projection:project", "alerts.intake:admit"
    ),
    "telemetry": Dialect((Role.COUNTY, Role.AGENCY), "telemetry:read", "telemetry:project"),
}
