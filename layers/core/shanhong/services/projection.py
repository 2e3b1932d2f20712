"""The one way that a warning is saved: with its listing and its announcement, in one transaction."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from shanhong.domain.announcements import event_for
from shanhong.domain.messages import Message
from shanhong.domain.warnings import HazardWarning, State, last_raised
from shanhong.store.collection import Key, retrying
from shanhong.store.tallies import RECOUNTS, Recount
from shanhong.store.warnings import EVENTS, LISTINGS, WARNINGS, StoredWarning, listing_key
from shanhong.store.workspace import Workspace


@dataclass(slots=True)
class Projection:
    """One message being applied. `homes` collects where the totals must be counted again."""

    message: Message
    now: datetime
    lifetime: timedelta
    announce: bool = True
    homes: set[str] = field(default_factory=set)

    def save(self, warning_id: str, change: Callable[[HazardWarning | None], HazardWarning | None]) -> None:
        """`change` runs again if another writer came between; returning None saves nothing."""

        def attempt() -> None:
            workspace = Workspace()
            stored = workspace.original(WARNINGS, Key(warning_id))
            if warning := change(stored.warning if stored else None):
                self.stage(workspace, StoredWarning(warning))
                workspace.transaction.commit()

        retrying(attempt)

    def withdraw(self, warning_id: str, successor_id: str) -> None:
        """Drop a warning that turned out to be part of another, and tell those who heard it."""

        def attempt() -> None:
            workspace = Workspace()
            if stored := workspace.original(WARNINGS, Key(warning_id)):
                ended = replace(stored.warning, superseded_at=self.now, superseded_by=successor_id)
                self.stage(workspace, StoredWarning(ended))
                workspace.remove(WARNINGS, Key(warning_id))
                workspace.transaction.put(RECOUNTS, Recount((ended.home,), self.now))
                workspace.transaction.commit()

        retrying(attempt)

    def stage(self, workspace: Workspace, new: StoredWarning) -> None:
        self.homes.add(new.warning.home)
        stage(workspace, new, self.now, self.lifetime, cause=self.message, announce=self.announce)


def stage(
    workspace: Workspace,
    new: StoredWarning,
    now: datetime,
    lifetime: timedelta,
    *,
    cause: Message | None = None,
    announce: bool = True,
) -> None:
    warning = replace(new.warning, raised_at=last_raised(new.warning.history))
    transaction = workspace.transaction
    old = workspace.original(WARNINGS, Key(warning.id))
    event = event_for(old.warning if old else None, old.heard if old else None, warning, now, lifetime)
    new = replace(new, warning=warning, heard=event.heard if event else old.heard if old else None)
    if new == old:
        return
    workspace.set(WARNINGS, new)
    if old:
        transaction.delete(LISTINGS, listing_key(old.warning))
        if old.warning.home != warning.home:
            transaction.put(RECOUNTS, Recount((old.warning.home,), now))
    if warning.state(now) is State.ACTIVE:
        transaction.put(LISTINGS, replace(warning, history=()))
    if event and announce:
        transaction.put(
            EVENTS, replace(event, message_id=cause.id, received_at=cause.received_at) if cause else event
        )
