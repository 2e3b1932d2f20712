"""An office's live warnings, and who has acknowledged them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from shanhong.domain.acknowledgements import Acknowledgement, Call
from shanhong.domain.errors import ForbiddenError, NotFoundError
from shanhong.domain.totals import countable
from shanhong.domain.warnings import HazardWarning, Level, Status, WarningFilter
from shanhong.duty.domain.callers import Caller
from shanhong.services import acknowledgements, listings


@dataclass(frozen=True)
class Watched:
    warning: HazardWarning
    answers: tuple[Acknowledgement, ...]

    @property
    def answer(self) -> Acknowledgement | None:
        return next(iter(self.answers), None)

    @property
    def is_alarming(self) -> bool:
        return not self.answers and self.warning.level.rank >= Level.RED.rank


def active(wanted: WarningFilter, now: datetime, *offices: str) -> list[Watched]:
    """With the acknowledgements of `offices`, or of every office if none is named."""
    return _watched(countable(listings.active(wanted, now), now), *offices)


def live(caller: Caller) -> list[Watched]:
    """Most severe first, and of one level the unacknowledged first."""
    found = active(WarningFilter(caller.office), caller.now, caller.office, caller.region)
    return sorted(found, key=lambda each: (-each.warning.level.rank, bool(each.answers)))


def one(caller: Caller, warning_id: str) -> Watched:
    warning = listings.get(warning_id)
    if warning is None or warning.status is not Status.ACTUAL:
        raise NotFoundError("没有这条预警", "no such warning")
    if not warning.concerns(caller.region):
        raise ForbiddenError("这条预警不在您的辖区之内", "the warning is outside your region")
    return _watched([warning], caller.office, caller.region)[0]


def _watched(warnings: Sequence[HazardWarning], *offices: str) -> list[Watched]:
    calls = [Call.of(warning) for warning in warnings]
    standing = acknowledgements.standing(calls)
    return [
        Watched(warning, tuple(a for a in standing.get(call, ()) if not offices or a.region in offices))
        for warning, call in zip(warnings, calls, strict=True)
    ]
