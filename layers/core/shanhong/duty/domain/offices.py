"""What each duty room settles for itself."""

import re
from dataclasses import dataclass
from datetime import datetime

from shanhong.domain.errors import InvalidError
from shanhong.duty.domain.contacts import stands_for

# setting: (its name on the page, least, most)
LIMITS = {
    "handover_hour": ("交接班时刻（时）", 0, 23),
    "officer_minutes": ("红色预警未确认，几分钟后通知值班员", 0, 60),
    "leader_minutes": ("仍未确认，再过几分钟通知带班领导", 0, 120),
    "reminder_minutes": ("草稿未签发，几分钟后提醒带班领导（0 为不提醒）", 0, 1440),
    "reach": ("通讯录可向上查看几级", 0, 8),
}


@dataclass(frozen=True)
class Office:
    region: str
    handover_hour: int = 8
    officer_minutes: int = 2
    leader_minutes: int = 10
    reminder_minutes: int = 30
    reach: int = 2

    def __post_init__(self) -> None:
        for setting, (title, least, most) in LIMITS.items():
            if not least <= getattr(self, setting) <= most:
                raise InvalidError(f"{title}：应在 {least} 到 {most} 之间", f"{setting} is {least} to {most}")


@dataclass(frozen=True)
class Notice:
    """A message in the app (table B.23). With no `names` it is for the whole office."""

    office: str
    id: str
    at: datetime
    text: str
    link: str
    names: tuple[str, ...] = ()
    author: str = ""

    def is_for(self, name: str) -> bool:
        return any(stands_for(entry, name) for entry in self.names) if self.names else name != self.author


@dataclass(frozen=True)
class Release:
    """The newest build of a native terminal, for UpdateService."""

    version: str
    url: str

    def is_newer_than(self, version: str) -> bool:
        """A terminal words its own version as it likes, and one that gives none is offered the release."""
        numbers = re.search(r"\d+(\.\d+)*", version[:40], re.ASCII)
        return numbers is None or version_numbers(self.version) > version_numbers(numbers[0])


def version_numbers(version: str) -> tuple[int, ...]:
    parts = version.strip().lstrip("vV").split(".")
    if len(version) > 40 or not all(part.isascii() and part.isdigit() for part in parts):
        raise InvalidError("版本号应写成 1.2.0", "write a version as 1.2.0")
    return (*map(int, parts), *[0] * (20 - len(parts)))
