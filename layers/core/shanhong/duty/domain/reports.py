"""值班要情: a duty report from first draft to publication (tables B.20, B.21 and B.24-B.26)."""

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, replace
from datetime import datetime
from enum import StrEnum

from shanhong.domain.errors import ConflictError, InvalidError
from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.merge import merge

MAX_CONTENT = 2000
MAX_INSTRUCTION = 500
MAX_INSTRUCTIONS = 100
STATE_NAMES = ("初稿", "已修改", "已签发", "已发布")


class State(StrEnum):
    DRAFT = "draft"
    EDITED = "edited"
    SIGNED = "signed"
    PUBLISHED = "published"

    @property
    def code(self) -> int:
        """STATUS in table B.24."""
        return list(State).index(self)

    @property
    def chinese(self) -> str:
        return STATE_NAMES[self.code]

    @property
    def is_draft(self) -> bool:
        return self in (State.DRAFT, State.EDITED)


class Action(StrEnum):
    DRAFTED = "drafted"
    IMPORTED = "imported"
    EDITED = "edited"
    MERGED = "merged"
    SET_ASIDE = "set_aside"
    SIGNED = "signed"
    PUBLISHED = "published"
    REMOVED = "removed"

    @property
    def chinese(self) -> str:
        names = ("起草", "导入", "修改", "修改（已合并）", "修改（未采用，原文保留）", "签发", "发布", "删除")
        return names[list(Action).index(self)]


@dataclass(frozen=True)
class Wording:
    """Everything that a signature vouches for."""

    title: str
    content: str
    occurred: str = ""
    category: str = ""
    report_to: str = ""
    send_to: str = ""
    proofreader: str = ""
    secrecy: str = ""
    remark: str = ""

    @property
    def stamp(self) -> str:
        """Names this exact wording. An edit says which one it began from, a signer which they read."""
        return digest(*astuple(self))


@dataclass(frozen=True)
class Instruction:
    leader: str
    text: str
    at: datetime
    recorded_by: str
    recorded_at: datetime
    removed: bool = False

    @property
    def id(self) -> str:
        return digest(self.leader, int(self.at.timestamp()))


@dataclass(frozen=True, kw_only=True)
class Report:
    id: int
    origin: str
    """The same on both sides of the air gap, where `id` may differ."""
    office: str
    number: str
    wording: Wording
    editor: str
    created_at: datetime
    updated_at: datetime
    state: State = State.DRAFT
    signer: str = ""
    signed_at: datetime | None = None
    published_at: datetime | None = None
    source: str = ""
    remind_at: datetime | None = None
    instructions: tuple[Instruction, ...] = ()
    removed: bool = False

    @property
    def standing_instructions(self) -> list[Instruction]:
        return [instruction for instruction in self.instructions if not instruction.removed]


@dataclass(frozen=True)
class Revision:
    report_id: int
    action: Action
    author: str
    at: datetime
    wording: Wording

    @property
    def id(self) -> str:
        return digest(self.action, self.author, self.at.timestamp(), self.wording.stamp)


def edit(
    report: Report, base: Wording | None, changes: Mapping[str, str], author: str, now: datetime
) -> tuple[Report, Revision | None]:
    """Apply changes made to `base`, which others may have changed since.

    An edit that cannot be applied (it clashes, its base is unknown, or the draft was signed
    meanwhile) leaves the report alone and is set aside in the history, so that nothing typed is lost.
    """
    mine = replace(base or report.wording, **changes)
    if mine in (base, report.wording):
        return report, None
    merged = _merged(base, report.wording, mine) if base and report.state.is_draft else None
    if merged is None:
        return report, Revision(report.id, Action.SET_ASIDE, author, now, mine)
    if merged == report.wording:
        return report, None
    action = Action.EDITED if merged == mine else Action.MERGED
    edited = replace(report, wording=merged, state=State.EDITED, updated_at=now)
    return edited, Revision(report.id, action, author, now, merged)


def sign(report: Report, stamp: str, signer: str, now: datetime) -> Report:
    if not report.state.is_draft:
        raise ConflictError(f"该要情已由{report.signer}签发", "the report is already signed off")
    if stamp != report.wording.stamp:
        raise ConflictError(
            "您阅读之后草稿又被修改过，请重新阅读再签发",
            "the draft changed after you read it; read it again, then sign off",
        )
    return replace(report, state=State.SIGNED, signer=signer, signed_at=now, updated_at=now, remind_at=None)


def publish(report: Report, now: datetime) -> Report:
    if report.state is not State.SIGNED:
        raise ConflictError(
            f"只有已签发的要情才能发布，此件为{report.state.chinese}",
            f"only a signed report can be published; this one is {report.state}",
        )
    return replace(report, state=State.PUBLISHED, published_at=now, updated_at=now)


def with_instructions(report: Report, *instructions: Instruction) -> Report:
    """Add instructions. Of two records of the same one, the later stands."""
    records = sorted((*report.instructions, *instructions), key=lambda i: (i.recorded_at, i.removed, i.text))
    latest = sorted({record.id: record for record in records}.values(), key=lambda i: (i.at, i.id))
    if len(latest) > MAX_INSTRUCTIONS:
        raise InvalidError(f"一份要情最多 {MAX_INSTRUCTIONS} 条批示", "too many instructions on one report")
    return replace(report, instructions=tuple(latest))


def reconcile(ours: Report, theirs: Report) -> Report:
    """One report as two hubs have it. The further state wins, so a draft never displaces signed text."""
    ahead = max(ours, theirs, key=lambda r: (r.state.code, r.updated_at, r.removed, r.wording.stamp))
    remind_at = ours.remind_at if ahead.state.is_draft and not ahead.removed else None
    kept = replace(ahead, id=ours.id, remind_at=remind_at, instructions=ours.instructions)
    return with_instructions(kept, *theirs.instructions)


def matches(report: Report, query: str) -> bool:
    """6.2.1 c: by title, number, key word, or who gave an instruction."""
    parts = [report.number, report.editor, report.signer, *astuple(report.wording)]
    parts += [f"{i.leader} {i.text}" for i in report.standing_instructions]
    text = " ".join(parts).casefold()
    return all(word in text for word in query.casefold().split())


def _merged(base: Wording, theirs: Wording, mine: Wording) -> Wording | None:
    """The content is merged clause by clause. Any other field may have been changed by one of them only."""
    changed = {name: value for name, value in asdict(mine).items() if value != getattr(base, name)}
    headings = changed.keys() - {"content"}
    if any(getattr(theirs, name) not in (getattr(base, name), changed[name]) for name in headings):
        return None
    content = (merge(base.content, theirs.content, mine.content) or "").strip()
    return replace(theirs, **changed | {"content": content}) if 0 < len(content) <= MAX_CONTENT else None
