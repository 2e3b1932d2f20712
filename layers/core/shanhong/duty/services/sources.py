"""One tap turns a warning or a flash report into a draft."""

from datetime import datetime

from shanhong import places
from shanhong.domain.errors import NotFoundError
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import HazardWarning, Kind, State
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.reports import MAX_CONTENT, Report
from shanhong.duty.services import reports, watch
from shanhong.store import bulletins

_CATEGORIES = {
    Kind.FLASH_FLOOD: "山洪",
    Kind.WEATHER: "气象",
    Kind.EMERGENCY: "突发事件",
    Kind.HYDROLOGY: "水情",
}
_ENDINGS = {
    State.CLOSED: "该预警已解除。",
    State.SUPERSEDED: "该预警已被新的预警替代。",
    State.EXPIRED: "该预警已到期。",
}
_CUT = "……（篇幅所限，以下从略）"


def from_warning(caller: Caller, warning_id: str) -> Report:
    warning = watch.one(caller, warning_id).warning
    wording = {
        "title": warning.headline[:200] or f"{warning.level.chinese}预警",
        "content": _fitted(_account(warning, caller.now)),
        "occurred": _spoken(warning.starts_at),
        "category": _CATEGORIES[warning.kind],
    }
    return reports.draft(caller, wording, f"warning:{warning.id}")


def from_bulletin(caller: Caller, bulletin_id: str) -> Report:
    bulletin = bulletins.BULLETINS.get(bulletins.key_of(bulletin_id))
    if bulletin is None:
        raise NotFoundError("没有这期快报", "no such flash report")
    caller.require_region(bulletin.region)
    wording = {
        "title": f"{bulletin.title[:150]}（据快报{bulletin.issue}）",
        "content": _fitted(bulletin.text or bulletin.title),
        "occurred": bulletin.period,
        "category": "山洪",
    }
    return reports.draft(caller, wording, f"bulletin:{bulletin.id}")


def _account(warning: HazardWarning, now: datetime) -> str:
    where = warning.area or places.full_name(warning.extent)
    grade = f"（{warning.grade}）" if warning.grade not in ("", warning.level.chinese) else ""
    opening = (
        f"据{warning.issuer or '预警平台'}报告，{where}自{_spoken(warning.starts_at)}起"
        f"有{_CATEGORIES[warning.kind]}预警，"
        f"最新级别为{warning.level.chinese}{grade}。{_ENDINGS.get(warning.state(now), '')}"
    )
    return "\n".join(filter(None, (opening, warning.description, warning.instruction)))


def _spoken(moment: datetime) -> str:
    local = in_beijing(moment)
    return f"{local.month}月{local.day}日{local.hour}时{local.minute:02}分"


def _fitted(text: str) -> str:
    return text if len(text) <= MAX_CONTENT else text[: MAX_CONTENT - len(_CUT)] + _CUT
