"""The warnings that this office issues, each with its drafts and its record."""

from datetime import datetime, timedelta

from shanhong.domain.issuing import Issuance
from shanhong.store.collection import Collection, Key, Place, Table

OPEN = "open"

# The approving request has this long to publish before the schedule does.
_GRACE = timedelta(seconds=30)


def _place(issuance: Issuance) -> Place:
    return Place(issuance.region, issuance.record[-1].at, OPEN if issuance.draft or issuance.unsent else "")


def _due(issuance: Issuance) -> datetime | None:
    return issuance.unsent.sent + _GRACE if issuance.unsent else None


ISSUANCES = Collection(
    "issuance", Issuance, Table.OFFICE, key=lambda each: Key(each.id), place=_place, due_at=_due
)
