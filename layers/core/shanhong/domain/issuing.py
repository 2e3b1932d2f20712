"""Warnings that this office issues itself.

One person drafts and another approves: the first issue, each update and the lifting alike. Every step
is a pure function that returns the next state with one more entry on the record.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain import regions as divisions
from shanhong.domain.errors import ConflictError, ForbiddenError, InvalidError
from shanhong.domain.warnings import Level

COLOURS = (Level.BLUE, Level.YELLOW, Level.ORANGE, Level.RED)


class Hazard(StrEnum):
    FLOOD = "flood"
    DROUGHT = "drought"
    FLASH_FLOOD = "flash_flood"

    @property
    def chinese(self) -> str:
        return {"flood": "洪水", "drought": "干旱", "flash_flood": "山洪灾害"}[self]

    def signal(self, level: Level) -> str:
        return f"{self.chinese}{level.chinese}预警"

    def headline(self, issuer: str, level: Level) -> str:
        return f"{issuer}发布{self.signal(level)}"


class Purpose(StrEnum):
    ISSUE = "issue"
    UPDATE = "update"
    LIFT = "lift"


class Stage(StrEnum):
    PENDING = "pending"
    RETURNED = "returned"
    PUBLISHING = "publishing"
    PUBLISHED = "published"
    EXPIRED = "expired"
    LIFTED = "lifted"
    WITHDRAWN = "withdrawn"


class Action(StrEnum):
    DRAFTED = "drafted"
    EDITED = "edited"
    RETURNED = "returned"
    WITHDRAWN = "withdrawn"
    APPROVED = "approved"
    PUBLISHED = "published"
    FAILED = "failed"


@dataclass(frozen=True)
class Person:
    id: str
    name: str


@dataclass(frozen=True, kw_only=True)
class Wording:
    """`valid_hours` run from the approval, so a draft that waited is not born expired."""

    level: Level
    regions: tuple[str, ...]
    issuer: str
    headline: str
    description: str
    instruction: str = ""
    valid_hours: int = 24

    def __post_init__(self) -> None:
        if self.level not in COLOURS:
            raise InvalidError("等级须为蓝色、黄色、橙色或红色", "level must be blue, yellow, orange or red")
        if not self.regions or divisions.NATION in self.regions:
            raise InvalidError("请列出受影响的行政区", "regions must name the divisions affected")
        # After a change of level it is easy to leave the old colour in the headline.
        named = [colour for colour in COLOURS if f"{colour.chinese}预警" in self.headline]
        if named and self.level.chinese not in self.headline:
            raise InvalidError(
                f"标题写的是{named[0].chinese}预警，等级却是{self.level.chinese}",
                f"the headline says {named[0]}, but the level is {self.level}",
            )


@dataclass(frozen=True)
class Draft:
    purpose: Purpose
    wording: Wording
    authors: tuple[Person, ...]
    reason: str = ""
    returned: bool = False

    def written_by(self, person: Person) -> bool:
        return any(author.id == person.id for author in self.authors)


@dataclass(frozen=True)
class Edition:
    """An approved draft. It has a `message_id` once the message log holds it."""

    number: int
    draft: Draft
    approver: Person
    sent: datetime
    message_id: str = ""

    @property
    def expires_at(self) -> datetime:
        return self.sent + timedelta(hours=self.draft.wording.valid_hours)


@dataclass(frozen=True)
class Entry:
    at: datetime
    by: Person
    action: Action
    purpose: Purpose
    note: str = ""
    wording: Wording | None = None


@dataclass(frozen=True)
class Issuance:
    id: str
    hazard: Hazard
    draft: Draft | None = None
    editions: tuple[Edition, ...] = ()
    record: tuple[Entry, ...] = ()

    @property
    def version(self) -> int:
        return len(self.record)

    @property
    def wording(self) -> Wording:
        """What is proposed; failing that, what stands, or what was last written."""
        if self.draft or self.editions:
            return (self.draft or self.editions[-1].draft).wording
        return next(entry.wording for entry in reversed(self.record) if entry.wording)

    @property
    def own_headline(self) -> str:
        """Empty if it is the usual one, which has to follow the level when that changes."""
        wording = self.wording
        usual = self.hazard.headline(wording.issuer, wording.level)
        return "" if wording.headline == usual else wording.headline

    @property
    def region(self) -> str:
        """Whoever acts must cover every division that has heard this warning, or is about to."""
        wordings = [self.wording, *(edition.draft.wording for edition in self.editions)]
        return divisions.common_ancestor(code for wording in wordings for code in wording.regions)

    @property
    def unsent(self) -> Edition | None:
        return self.editions[-1] if self.editions and not self.editions[-1].message_id else None

    def stage(self, now: datetime) -> Stage:
        if self.draft:
            return Stage.RETURNED if self.draft.returned else Stage.PENDING
        if not self.editions:
            return Stage.WITHDRAWN
        if self.unsent:
            return Stage.PUBLISHING
        if self.editions[-1].draft.purpose is Purpose.LIFT:
            return Stage.LIFTED
        return Stage.EXPIRED if now >= self.editions[-1].expires_at else Stage.PUBLISHED

    def require_version(self, seen: int) -> None:
        """An approver signs the words they read, not those that someone typed since."""
        if seen != self.version:
            raise ConflictError(
                "此预警刚被他人改动，请刷新后重新核对",
                f"it has changed since version {seen}; read version {self.version} and try again",
            )

    def write(self, wording: Wording, by: Person, now: datetime) -> "Issuance":
        """Draft the first issue or an update, or edit the draft that is open."""
        return self._propose(Draft(Purpose.UPDATE if self.editions else Purpose.ISSUE, wording, ()), by, now)

    def propose_lifting(self, reason: str, by: Person, now: datetime) -> "Issuance":
        if not self.editions:
            raise ConflictError(
                "尚未发布，无需解除；可撤回草稿", "not published yet; withdraw the draft instead"
            )
        return self._propose(Draft(Purpose.LIFT, self.editions[-1].draft.wording, (), reason), by, now)

    def send_back(self, note: str, by: Person, now: datetime) -> "Issuance":
        draft = self._pending()
        entry = Entry(now, by, Action.RETURNED, draft.purpose, note)
        return replace(self, draft=replace(draft, returned=True))._noting(entry)

    def withdraw(self, by: Person, now: datetime) -> "Issuance":
        if self.draft is None:
            raise ConflictError("没有可撤回的草稿", "there is no draft to withdraw")
        return replace(self, draft=None)._noting(Entry(now, by, Action.WITHDRAWN, self.draft.purpose))

    def approve(self, note: str, by: Person, now: datetime) -> "Issuance":
        draft = self._pending()
        if draft.written_by(by):
            raise ForbiddenError(
                "起草或修改过此稿的人不能签发，请另一位同志审批",
                "whoever wrote or edited a draft may not approve it; a second person must",
            )
        # CAP times have whole seconds, and readers order a chain by them.
        sent = max([now.replace(microsecond=0), *(e.sent + timedelta(seconds=1) for e in self.editions)])
        editions = (*self.editions, Edition(len(self.editions) + 1, draft, by, sent))
        entry = Entry(now, by, Action.APPROVED, draft.purpose, note)
        return replace(self, draft=None, editions=editions)._noting(entry)

    def published(self, message_id: str, now: datetime) -> "Issuance":
        *earlier, last = self.editions
        entry = Entry(now, last.approver, Action.PUBLISHED, last.draft.purpose)
        return replace(self, editions=(*earlier, replace(last, message_id=message_id)))._noting(entry)

    def refused(self, cause: str, now: datetime) -> "Issuance":
        """The log turned the approved message down: it goes back to its authors, and says why."""
        *earlier, last = self.editions
        entry = Entry(now, last.approver, Action.FAILED, last.draft.purpose, cause)
        return replace(self, draft=replace(last.draft, returned=True), editions=tuple(earlier))._noting(entry)

    def _propose(self, draft: Draft, by: Person, now: datetime) -> "Issuance":
        stage = self.stage(now)
        if stage is Stage.PUBLISHING:
            raise ConflictError("上一稿正在发布，请稍候", "the last edition is still being published")
        if stage is Stage.LIFTED or (stage is Stage.WITHDRAWN and self.record):
            raise ConflictError("此预警已结束，请另行起草", "this warning is over; draft a new one")
        same = self.draft if self.draft and self.draft.purpose is draft.purpose else None
        authors = {person.id: person for person in (*(same.authors if same else ()), by)}
        action = Action.EDITED if same else Action.DRAFTED
        wording = None if draft.purpose is Purpose.LIFT else draft.wording
        entry = Entry(now, by, action, draft.purpose, draft.reason, wording)
        return replace(self, draft=replace(draft, authors=tuple(authors.values())))._noting(entry)

    def _pending(self) -> Draft:
        if self.draft is None or self.draft.returned:
            raise ConflictError("没有待审批的草稿", "no draft is waiting for approval")
        return self.draft

    def _noting(self, entry: Entry) -> "Issuance":
        return replace(self, record=(*self.record, entry))
