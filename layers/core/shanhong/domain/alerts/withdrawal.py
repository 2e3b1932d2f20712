"""A public warning that an Update made internal.

The public must hear that what it was told no longer stands, and nothing of what took its place. So the
warning keeps a few facts of its last public version, and the notice is made of those alone.
"""

from dataclasses import replace
from datetime import datetime
from typing import Any

from shanhong.domain.times import iso
from shanhong.domain.warnings import HazardWarning, Kind, Level, Status

LAST_PUBLIC = "last_public"
"""Where in a warning's `details` the facts are."""


def facts_of(public: HazardWarning, withdrawn_at: datetime) -> dict[str, Any]:
    return {
        "digest": public.details["digest"],
        "kind": public.kind.value,
        "level": public.level.value,
        "regions": list(public.regions),
        "area": public.area,
        "headline": public.headline,
        "issuer": public.issuer,
        "starts_at": iso(public.starts_at),
        "updated_at": iso(public.updated_at),
        "expires_at": iso(public.expires_at),
        "version": public.version,
        "withdrawn_at": iso(withdrawn_at),
    }


def from_facts(warning_id: str, facts: dict[str, Any]) -> HazardWarning:
    """The last public version, superseded when it was withdrawn. It has no history."""
    return HazardWarning(
        id=warning_id,
        kind=Kind(facts["kind"]),
        level=Level(facts["level"]),
        public=True,
        regions=tuple(facts["regions"]),
        area=facts["area"],
        headline=facts["headline"],
        issuer=facts["issuer"],
        starts_at=datetime.fromisoformat(facts["starts_at"]),
        updated_at=datetime.fromisoformat(facts["updated_at"]),
        expires_at=datetime.fromisoformat(facts["expires_at"]),
        superseded_at=datetime.fromisoformat(facts["withdrawn_at"]),
        version=facts["version"],
        details={"digest": facts["digest"]},
    )


def as_the_public_knows(warning: HazardWarning) -> HazardWarning | None:
    """Itself if it is public, its last public version if it was withdrawn, and otherwise nothing."""
    if warning.status is not Status.ACTUAL:
        return None
    if warning.public:
        return warning
    if (facts := warning.details.get(LAST_PUBLIC)) is None:
        return None
    # The history of a long chain lacks steps after its first, so count from the end.
    known = warning.history[: max(0, len(warning.history) - (warning.version - facts["version"]))]
    if not any(step.public for step in known):
        return None
    public = replace(from_facts(warning.id, facts), history=known)
    return replace(public, closed_at=known[-1].at, superseded_at=None) if known[-1].closed else public
