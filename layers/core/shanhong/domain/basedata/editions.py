"""How a file's rows join those a county already has: an older file never overwrites a newer one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from shanhong.domain.tables import Value
from shanhong.domain.times import in_beijing

Values = dict[str, Value]

_COUNTY = r"((?!20)[1-8]\d{5})(?:0{6}|0{9})?(?!\d)"  # 202604.csv starts with a month, not a county
_DATED = re.compile(rf"(?<!\d){_COUNTY}[-_— ]+(\d{{4}}-?\d\d-?\d\d)(?!\d)(?:[-_— ]+(\d\d?)(?!\w))?", re.ASCII)
_UNDATED = re.compile(rf"{_COUNTY}()()", re.ASCII)


@dataclass(frozen=True, slots=True)
class Edition:
    """When a file was made: the day and number in its name, else the day it arrived."""

    day: date
    number: int | None
    received_at: datetime

    def precedes(self, other: "Edition") -> bool:
        if self.day != other.day:
            return self.day < other.day
        if self.number is not None and other.number is not None and self.number != other.number:
            return self.number < other.number
        return self.received_at < other.received_at


@dataclass(frozen=True, slots=True)
class FileName:
    """What 430923-20260401-01.xls says. Any part may be absent."""

    county: str | None = None
    day: date | None = None
    number: int | None = None

    @classmethod
    def read(cls, path: str) -> "FileName":
        """Raises ValueError if the name holds a day that does not exist."""
        name = unicodedata.normalize("NFKC", path).replace("\\", "/").rpartition("/")[2].strip()
        if (match := _DATED.search(name) or _UNDATED.match(name)) is None:
            return cls()
        county, day, number = match.groups()
        return cls(
            county.ljust(15, "0"), date.fromisoformat(day) if day else None, int(number) if number else None
        )

    def edition(self, received_at: datetime) -> Edition:
        return Edition(self.day or in_beijing(received_at).date(), self.number, received_at)


@dataclass(frozen=True, slots=True)
class Held:
    values: Values
    edition: Edition


@dataclass(frozen=True)
class Holding:
    """One county's rows of one table, by key. `complete_as_of` is the last file that replaced them all."""

    rows: Mapping[str, Held] = field(default_factory=dict)
    complete_as_of: Edition | None = None


@dataclass(frozen=True)
class Delivery:
    """One file's rows for that county and table. A column that the file lacks keeps its stored value."""

    rows: Mapping[str, Values]
    columns: tuple[str, ...]
    edition: Edition
    complete: bool = False


def local_code(code: Value) -> str:
    """001 typed as text on one sheet is 1 typed as a number on the next."""
    text = str(code)
    return text.lstrip("0") or "0" if text.isdigit() else text


def row_key(values: Mapping[str, Value], key: Iterable[str]) -> str:
    """Text that identifies a row within its county, and sorts 2 before 10."""
    return "|".join(local_code(values[column]).rjust(8) for column in key)


def merge(holding: Holding, delivery: Delivery) -> tuple[Holding, Counter[str]]:
    """Counts rows as `added`, `updated`, `unchanged`, `outdated` (a newer file stands) or `removed`."""
    edition = delivery.edition
    if holding.complete_as_of and edition.precedes(holding.complete_as_of):
        return holding, Counter(outdated=len(delivery.rows))
    rows = dict(holding.rows)
    counts: Counter[str] = Counter()
    for key, values in delivery.rows.items():
        if (held := rows.get(key)) is None:
            rows[key] = Held(values, edition)
            counts["added"] += 1
            continue
        merged = held.values | {column: values[column] for column in delivery.columns}
        if edition.precedes(held.edition):
            counts["unchanged" if merged == held.values else "outdated"] += 1
        else:
            counts["unchanged" if merged == held.values else "updated"] += 1
            rows[key] = Held(merged, edition)
    if delivery.complete:
        for key, held in holding.rows.items():
            if key not in delivery.rows and held.edition.precedes(edition):
                del rows[key]
                counts["removed"] += 1
    return Holding(
        dict(sorted(rows.items())), edition if delivery.complete else holding.complete_as_of
    ), counts
