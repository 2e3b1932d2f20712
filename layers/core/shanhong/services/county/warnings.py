"""Apply a county's reports to its warnings.

A warning follows from three documents: its own reports, its division's register (which warning replaced
it) and its number's thread (what mentioned it). A change to any of them is committed together with every
warning that it alters, on condition that nothing it read has changed.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from shanhong.domain import county
from shanhong.domain.county import Register
from shanhong.domain.numbers import Mention, Number, Thread, Use
from shanhong.domain.records import WarningReport
from shanhong.domain.restating import merged, record_id
from shanhong.services.projection import Projection
from shanhong.store.collection import Collection, Key, retrying
from shanhong.store.county import REGISTERS, THREADS, register_key, thread_key
from shanhong.store.warnings import WARNINGS, StoredWarning
from shanhong.store.workspace import Workspace

# A new warning takes five of a transaction's 100 actions.
_AT_ONCE = 20
# More warnings than this, all replaced by one, are folded in transactions of their own.
_CROWD = 10


@dataclass(frozen=True, slots=True)
class Numbering:
    number: Number
    uses: tuple[Use, ...] = ()
    mentions: tuple[Mention, ...] = ()


@dataclass(frozen=True, slots=True)
class _Refold:
    id: str


_Change = WarningReport | Numbering | _Refold


def apply(changes: Sequence[_Change], projection: Projection) -> None:
    for start in range(0, len(changes), _AT_ONCE):
        _apply(changes[start : start + _AT_ONCE], projection)


def _apply(changes: Sequence[_Change], projection: Projection) -> None:
    crowd = retrying(partial(_commit, changes, projection))
    if crowd is None:
        middle = len(changes) // 2
        _apply(changes[:middle], projection)
        _apply(changes[middle:], projection)
    else:
        apply([_Refold(warning_id) for warning_id in sorted(crowd)], projection)


def _commit(changes: Sequence[_Change], projection: Projection) -> set[str] | None:
    """Return the warnings left to fold, or None if the changes are too many for one transaction."""
    batch = _Batch(changes)
    crowd = batch.stage(projection)
    if len(changes) > 1 and not batch.workspace.transaction.fits:
        return None
    batch.workspace.transaction.commit()
    return crowd


def _number(report: WarningReport) -> Number:
    return Number(report.reporter, "warning", report.number)


class _Batch:
    def __init__(self, changes: Sequence[_Change]) -> None:
        self.workspace = Workspace()
        self.reports: dict[str, tuple[WarningReport, ...]] = defaultdict(tuple)
        self.numberings: list[Numbering] = []
        self.registers: dict[Key, Register] = {}
        self.threads: dict[Number, Thread] = {}
        self.altered: set[str] = set()
        for change in changes:
            if isinstance(change, WarningReport):
                self.reports[record_id(change)] += (change,)
                self.numberings.append(
                    Numbering(_number(change), (Use(change.starts_at, record_id(change)),))
                )
            elif isinstance(change, Numbering):
                self.numberings.append(change)
            else:
                self.altered.add(change.id)

    def stage(self, projection: Projection) -> set[str]:
        reported = set(self.reports)
        self._load(reported)
        crowd = self._enter(reported) - reported
        self._thread()
        self._load(self.altered - reported)
        successors = {key: register.successors() for key, register in self.registers.items()}
        for warning_id, reports in self.reports.items():
            latest = reports[-1]
            warning = county.fold(
                reports,
                successor=successors[register_key(latest.reporter, latest.region)].get(warning_id),
                mentioned_at=[
                    mention.at for mention in self.threads[_number(latest)].mentions_of(warning_id)
                ],
                lifetime=projection.lifetime,
            )
            projection.stage(self.workspace, StoredWarning(warning, reports=reports))
        return crowd

    def _load(self, ids: set[str]) -> None:
        """Read the warnings with their registers and threads: one call, or two if a stored one names more."""
        self._load_named((WARNINGS, Key(warning_id)) for warning_id in ids)
        for warning_id in ids:
            if stored := self.workspace.original(WARNINGS, Key(warning_id)):
                self.reports[warning_id] += stored.reports
            if warning_id in self.reports:
                self.reports[warning_id] = merged(self.reports[warning_id])
        self._load_named()

    def _load_named(self, besides: Iterable[tuple[Collection[Any], Key]] = ()) -> None:
        divisions = {(reports[-1].reporter, reports[-1].region) for reports in self.reports.values()}
        numbers = {_number(reports[-1]) for reports in self.reports.values()}
        numbers |= {numbering.number for numbering in self.numberings}
        self.workspace.load_together(
            [
                *besides,
                *((REGISTERS, register_key(*division)) for division in divisions),
                *((THREADS, thread_key(number)) for number in numbers),
            ]
        )
        for division in divisions:
            key = register_key(*division)
            self.registers.setdefault(key, self.workspace.original(REGISTERS, key) or Register(*division))
        for number in numbers:
            self.threads.setdefault(
                number, self.workspace.original(THREADS, thread_key(number)) or Thread(number)
            )

    def _enter(self, reported: set[str]) -> set[str]:
        crowd: set[str] = set()
        winners = [county.standing(self.reports[warning_id]) for warning_id in reported]
        for key, before in self.registers.items():
            after = self.registers[key] = before.entered(
                winner for winner in winners if register_key(winner.reporter, winner.region) == key
            )
            self.workspace.set(REGISTERS, after)
            moved = after.moved_since(before)
            # Found from the register alone, so that a retry after a crash finds them again.
            replaced = {old for old, new in after.successors().items() if new.id in reported} - reported
            if len(moved | replaced) > _CROWD:
                crowd |= moved | replaced
            else:
                self.altered |= moved
        return crowd

    def _thread(self) -> None:
        before = dict(self.threads)
        for each in self.numberings:
            self.threads[each.number] = self.threads[each.number].extended(each.uses, each.mentions)
        for number, thread in self.threads.items():
            self.workspace.set(THREADS, thread)
            if number.series == "warning":
                self.altered |= thread.moved_since(before[number])
