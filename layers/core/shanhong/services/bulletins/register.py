"""Making, numbering, finding and rewording flash reports."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.bulletins import Bulletin
from shanhong.domain.errors import ConflictError, InvalidError, NotFoundError
from shanhong.domain.times import in_beijing
from shanhong.domain.totals import DEFAULT_PERIOD
from shanhong.formats.text import printable
from shanhong.services import audit
from shanhong.store import bulletins as store
from shanhong.store.bulletins import BULLETINS
from shanhong.store.collection import Page, retrying


def create(
    author: Principal, region: str, now: datetime, start: datetime | None = None, end: datetime | None = None
) -> Bulletin:
    """The period defaults to the summary's: the 7 days up to now."""
    from shanhong.services.bulletins import facts, wording  # the rain analysis loads with these

    author.require_region(region)
    end = end or now
    start = start or end - DEFAULT_PERIOD
    if end <= start:
        raise InvalidError("结束时间应晚于开始时间", "`to` (by default now) must be later than `from`")
    known = facts.gather(region, start, end, now)
    name = places.name(region) or wording.place(region)
    year = in_beijing(now).year
    series = f"{regions.prefix(region).ljust(6, '0')}-{year}"
    unnumbered = Bulletin(
        id="",
        region=region,
        start=start,
        end=end,
        year=year,
        number=0,
        title=f"{name}山洪灾害防御情况",
        issuer=f"{name}山洪预警中心",
        sections=wording.sections(known),
        levels=wording.levels(known),
        rainfall=wording.rainfall(known),
        created_at=now,
        created_by=author.name,
        updated_at=now,
        updated_by=author.name,
    )

    def numbered() -> Bulletin:
        # The number is the key, so two officers can neither share one nor leave a gap.
        number = store.last_number(series) + 1
        bulletin = replace(unnumbered, id=f"{series}-{number}", number=number)
        BULLETINS.replace(bulletin, None)
        return bulletin

    bulletin = retrying(numbered)
    audit.record(author, "生成快报", region, now, bulletin.id)
    return bulletin


def get(reader: Principal, bulletin_id: str) -> Bulletin:
    return _readable(reader, BULLETINS.get(store.key_of(bulletin_id)))


def _readable(reader: Principal, bulletin: Bulletin | None) -> Bulletin:
    if bulletin is None:
        raise NotFoundError("没有这期快报", "no such flash report")
    reader.require_region(bulletin.region)
    return bulletin


def recent(region: str, *, limit: int = 50, cursor: str | None = None) -> Page[Bulletin]:
    """The reports on a region and on the divisions inside it, newest first."""
    return BULLETINS.timeline(region, limit=limit, cursor=cursor)


def edit(
    editor: Principal,
    bulletin_id: str,
    now: datetime,
    *,
    version: int,
    title: str | None = None,
    issuer: str | None = None,
    texts: Mapping[str, str] | None = None,
) -> Bulletin:
    """`texts` are by section key. `version` is the one that the editor read."""
    new = {key: printable(text).strip() for key, text in (texts or {}).items()}

    def reworded(bulletin: Bulletin) -> Bulletin:
        if bulletin.version != version:
            raise ConflictError(
                f"{bulletin.updated_by} 刚修改过这期快报。请先复制您的文字，刷新后再改",
                f"the report is at version {bulletin.version} now; read it again",
            )
        keys = [section.key for section in bulletin.sections]
        if not new.keys() <= set(keys):
            raise InvalidError(f"章节只有：{'、'.join(keys)}", f"the sections are: {', '.join(keys)}")
        return replace(
            bulletin,
            title=_line(title) or bulletin.title,
            issuer=_line(issuer) or bulletin.issuer,
            sections=tuple(replace(each, text=new.get(each.key, each.text)) for each in bulletin.sections),
            version=bulletin.version + 1,
        )

    return change(editor, bulletin_id, now, "修改快报", reworded)


def _line(text: str | None) -> str:
    return " ".join(printable(text or "").split())


def change(
    editor: Principal, bulletin_id: str, now: datetime, action: str, apply: Callable[[Bulletin], Bulletin]
) -> Bulletin:
    """Apply a change without losing another's, and put it on record as `action`."""
    changed = BULLETINS.update(
        store.key_of(bulletin_id),
        lambda found: replace(apply(_readable(editor, found)), updated_at=now, updated_by=editor.name),
    )
    audit.record(editor, action, changed.region, now, changed.id)
    return changed
