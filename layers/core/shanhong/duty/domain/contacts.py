"""The address book, and who may see whom in it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

RANKS = (
    "省部级正职",
    "省部级副职",
    "厅局级正职",
    "厅局级副职",
    "县处级正职",
    "县处级副职",
    "乡科级正职",
    "乡科级副职",
    "科员及其他",
)
LOWEST_RANK = len(RANKS)

_MOBILE = re.compile(r"(?<!\d)(?:\+?86|0086)?(1[3-9]\d{9})(?!\d)")


@dataclass(frozen=True)
class Person:
    name: str
    unit: str
    section: str = ""
    post: str = ""
    rank: str = ""
    mobile: str = ""
    office_phone: str = ""
    home_phone: str = ""
    fax: str = ""
    email: str = ""
    secretary: str = ""
    initials: str = ""
    account: str = ""
    order: str = ""
    remark: str = ""

    @property
    def seniority(self) -> int:
        """1 for the highest rank; someone with no rank on record has the lowest."""
        return RANKS.index(self.rank) + 1 if self.rank else LOWEST_RANK


@dataclass(frozen=True)
class Unit:
    name: str
    parent: str = ""
    duty_phone: str = ""
    phone: str = ""
    fax: str = ""
    address: str = ""
    initials: str = ""
    order: str = ""
    remark: str = ""


def visible(people: Iterable[Person], seniority: int, reach: int, on_duty: Iterable[str]) -> list[Person]:
    """Those at most `reach` ranks above the viewer, and whoever is on duty: they must be rung."""
    everyone = list(people)
    excepted = {named(everyone, name) for name in on_duty}
    return [p for p in everyone if p.seniority >= seniority - reach or p in excepted]


def named(people: Iterable[Person], name: str) -> Person | None:
    """The one person called `name`, or `name（unit）` where several share it. Never a guess."""
    found = [p for p in people if name in (p.name, f"{p.name}（{p.unit}）", f"{p.name}({p.unit})")]
    return found[0] if len(found) == 1 else None


def stands_for(entry: str, name: str) -> bool:
    """Whether a roster's entry is this name, with or without a unit after it."""
    return entry == name or entry.startswith((f"{name}（", f"{name}("))


def search_text(contact: Person | Unit) -> str:
    shown = (value for name, value in vars(contact).items() if value and name not in ("account", "order"))
    return " ".join(shown).casefold().replace("-", "")


def matches(contact: Person | Unit, query: str) -> bool:
    text = search_text(contact)
    return all(word in text for word in query.casefold().replace("-", "").split())


def numbers(text: str) -> list[str]:
    """The separate telephone numbers in a cell such as `0737-1234567、1234568`."""
    return [part.strip() for part in re.split(r"[、,，;；/]", text) if re.search(r"\d", part)]


def dial(number: str) -> str:
    """A number as a tel: link takes it; an extension follows a pause."""
    return re.sub(r"[^\d+,]", "", number.replace("转", ","))


def mobile_number(text: str) -> str | None:
    """The first mainland mobile number in `text`, as eleven digits."""
    found = _MOBILE.search(text) or _MOBILE.search(re.sub(r"[ -]", "", text))
    return found[1] if found else None
