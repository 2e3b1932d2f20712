"""What a console page knows: who is looking, at which region, and when."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple, TypeVar

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.errors import InvalidError
from shanhong.domain.findings import quoted
from shanhong.domain.users import User
from shanhong.formats.values import BadValueError, parse_time
from shanhong.services import audit, place_names
from shanhong.web.shell import cookies, navigation, templating

T = TypeVar("T")


class Period(NamedTuple):
    start: datetime
    end: datetime


def parameter(request: Request, name: str, parse: Callable[[str], T]) -> T | None:
    """A query parameter, read; None if it is absent or empty, as a form's blank field is."""
    if not (text := request.query_params.get(name, "").strip()):
        return None
    try:
        return parse(text)
    except BadValueError as bad:
        chinese, english = bad.chinese, bad.english
    except ValueError:
        chinese, english = "不是可选的值", "not one of the choices"
    raise InvalidError(f"{name}={quoted(text)}：{chinese}", f"{name}: {english}")


def _end_of(text: str) -> datetime:
    """As in the API, `to` with a bare date takes in that whole day."""
    try:
        return parse_time(text)
    except BadValueError:
        return parse_time(text, date_only=True) + timedelta(days=1)


@dataclass(frozen=True, slots=True)
class View:
    request: Request
    user: User
    region: str
    now: datetime
    csrf: str

    @property
    def principal(self) -> Principal:
        return self.user.principal

    def parameter(self, name: str, parse: Callable[[str], T]) -> T | None:
        return parameter(self.request, name, parse)

    def period(self, days: float = 7) -> Period:
        """`from` and `to`; by default the last so many days, up to the end of this minute."""
        this_minute = self.now.replace(second=0, microsecond=0) + timedelta(minutes=1)
        end = self.parameter("to", _end_of) or this_minute
        start = self.parameter("from", lambda text: parse_time(text, date_only=True))
        if start and start > end:
            raise InvalidError("开始时间晚于结束时间", "`from` is later than `to`")
        return Period(start or end - timedelta(days=days), end)

    def render(self, template: str, /, **context: Any) -> HTMLResponse:
        return templating.render(self.request, template, view=self, **context)

    def redirect(self, path: str) -> RedirectResponse:
        return RedirectResponse(templating.link(self.request, path), 303)

    def audit(self, action: str, target: str = "", detail: str = "") -> None:
        audit.record(
            self.user, action, self.region, self.now, target, detail, cookies.client_ip(self.request)
        )

    def link(self, path: str, keep: Iterable[str] = ("region",)) -> str:
        """Another page, taking along the query parameters named in `keep`."""
        kept = {} if "?" in path else {name: self.request.query_params.get(name) for name in keep}
        return templating.link(self.request, path, **kept)

    def closest(self, paths: Iterable[str]) -> str | None:
        """Of several links, the one that this page is at or under."""
        here = templating.own_path(self.request)
        asked = set(self.request.url.query.split("&"))

        def leads_here(link: str) -> bool:
            path, _, query = link.partition("?")
            return f"{here}/".startswith(f"{path}/") and (not query or asked >= set(query.split("&")))

        return max(filter(leads_here, paths), key=len, default=None)

    def menu(self) -> dict[str, list[navigation.NavItem]]:
        return navigation.menu(self.user)

    def trail(self) -> list[str]:
        """From the user's region down to the one in view, leaving out tiers such as 市辖区."""
        real = {self.user.region, self.region, *places.lineage(self.region)}
        line = [code for code in regions.lineage(self.region) if self.principal.covers(code)]
        return [code for code in line if code in real or regions.is_county_or_below(code)]

    def subdivisions(self) -> list[str]:
        return place_names.children(self.region)
