"""Annex A's methods over the same use cases, rights and audit log as the app.

`userName` and `userid` are ignored: the credential has already said who is calling.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

from shanhong.domain.errors import ForbiddenError, InvalidError
from shanhong.domain.users import Right
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.contacts import LOWEST_RANK, stands_for
from shanhong.duty.domain.roster import day_in_week
from shanhong.duty.formats import annex_b
from shanhong.duty.formats.annex_b import Record
from shanhong.duty.services import devices, directory, offices, reports, roster, trail

_MAX_ROWS = 2000
_MAX_OFFICES = 50


@dataclass(frozen=True)
class Terminal:
    caller: Caller
    site: str

    def answer(self, method: str, arguments: dict[str, Any]) -> object:
        a = arguments
        methods: dict[str, Callable[[], object]] = {
            "getZbyqList": lambda: self._headings(a["indexnum"], a["lastnum"], drafts=False),
            "getZbyqDrafList": lambda: self._headings(a["indexnum"], a["lastnum"], drafts=True),
            "getZbyqDetail": lambda: annex_b.whole(reports.read(self.caller, a["id"])),
            "getZbyqDraftInfo": lambda: annex_b.whole(reports.read(self.caller, a["id"])),
            "updateZbyqDraft": lambda: self._update(a["eventid"], a["content"]),
            "issueZbyqDraft": lambda: self._issue(a["eventid"]),
            "getZbyqDrafRecordList": lambda: self._history(a["eventid"]),
            "findListByWeek": lambda: self._week(a["week"]),
            "getUserinfo": lambda: self._user(a["deviceId"]),
            "getServiceURL": lambda: f"{self.site}/soap/",
            "checkUpdate": lambda: _update_for(a["currentVersion"]),
            "findListBySql": self._refuse_sql,
            "executeSqlBoolean": self._refuse_sql,
            "getStrBySql": self._refuse_sql,
        }
        return methods[method]()

    def _headings(self, first: int, last: int, *, drafts: bool) -> list[Record]:
        """Rows `first` (from 0) up to but not including `last`, newest first."""
        search = reports.Search(drafts=drafts, own_office=drafts and bool(self.caller.username))
        page = reports.find(self.caller, search, min(last, _MAX_ROWS) or 1)
        if last < first or (last > _MAX_ROWS and page.next):
            raise InvalidError(
                f"应为 indexnum ≤ lastnum ≤ {_MAX_ROWS}；更早的要情请用 /v1/duty/reports 查询",
                f"keep indexnum ≤ lastnum ≤ {_MAX_ROWS}; /v1/duty/reports pages through older ones",
            )
        return [annex_b.heading(report) for report in page.items[first:last]]

    def _last_read(self, report_id: int) -> str:
        """These methods carry no version, so the hub remembers which wording each caller last fetched."""
        current = reports.get(self.caller, report_id).wording.stamp
        return trail.reading(self.caller).stamps.get(report_id, current)

    def _update(self, report_id: int, content: str) -> bool:
        report = reports.edit(self.caller, report_id, self._last_read(report_id), {"content": content})
        # After a merge the terminal holds only its own half, and must fetch the draft before it can sign.
        if report.wording.content.split() == content.split():
            trail.mark_report_read(self.caller, report_id, report.wording.stamp)
        return True

    def _issue(self, report_id: int) -> bool:
        reports.sign(self.caller, report_id, self._last_read(report_id))
        return True

    def _history(self, report_id: int) -> list[Record]:
        return annex_b.history(reports.get(self.caller, report_id), reports.history(self.caller, report_id))

    def _week(self, week: str) -> list[Record]:
        """The caller's own office or, if that keeps no roster for the week, the offices below it."""
        day = day_in_week(week, roster.today(self.caller))

        def days_of(office: str) -> list[Record]:
            return [annex_b.duty_day(office, shift) for shift in roster.week(office, day).values() if shift]

        if own := days_of(self.caller.office):
            return own
        below = offices.within(self.caller.office)
        if len(below) > _MAX_OFFICES:
            raise InvalidError(
                "下级单位过多，请使用本级的账号或密钥", "too many offices; use a narrower credential"
            )
        return [record for office in below for record in days_of(office.region)]

    def _user(self, device: str) -> Record:
        caller = self.caller
        if caller.username:
            devices.admit(caller.username, device)
        person = directory.own_entry(caller)
        shift = roster.on_duty(offices.get(caller.office), caller.now)
        posts = {post for post, name in (shift.posts if shift else ()) if stands_for(name, caller.name)}
        return annex_b.area(caller.region) | {
            "USERNAME": caller.username or caller.name,
            "ADDRESSNAME": caller.name,
            "DEPTNAME": person.unit if person else None,
            "PRINCIPALSHIP": person.post if person else None,
            "LEVELS": person.seniority if person else LOWEST_RANK,
            "OPERATIONS": ",".join(sorted(caller.rights)),
            "ISONDUTY": "值班员" in posts,
            "ISLEADDUTY": bool(posts - {"值班员"}),
            "ISINSTRUCTIONS": caller.can(Right.INSTRUCT),
            "ISBOUND": bool(caller.username and devices.binding_of(caller.username)),
        }

    def _refuse_sql(self) -> NoReturn:
        raise ForbiddenError(
            f"本平台不执行终端发来的 SQL，那会绕过权限和日志。请改用 {self.site}/v1/duty/ 下的接口",
            "SQL from a terminal is never run: it would bypass rights and the audit log. "
            f"Use the typed API under {self.site}/v1/duty/, described at {self.site}/docs",
        )


def _update_for(version: str) -> str:
    release = offices.release()
    return release.url if release and release.is_newer_than(version) else ""
