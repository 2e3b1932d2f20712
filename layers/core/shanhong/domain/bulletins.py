"""山洪灾害快报: a numbered report on one region and period.

It is a record of what was known when it was made. Its tables never change afterwards; its wording may.
"""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import Level

NAME = "山洪灾害快报"


class FileFormat(StrEnum):
    DOCX = "docx"
    PDF = "pdf"
    DOC = "doc"
    """Only ever uploaded."""


@dataclass(frozen=True, slots=True)
class Table:
    """`widths` are the columns' shares of the page."""

    caption: str
    header: tuple[str, ...]
    widths: tuple[int, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, slots=True)
class Section:
    key: str
    heading: str
    text: str
    tables: tuple[Table, ...] = ()

    @property
    def paragraphs(self) -> list[str]:
        return [line.strip() for line in self.text.splitlines() if line.strip()]


@dataclass(frozen=True, slots=True)
class Upload:
    """An office's own file, which is served in place of the generated one."""

    format: FileFormat
    sha256: str
    size: int
    by: str
    at: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Bulletin:
    """`levels` shades the map, by division; `rainfall` is the chart's (station, millimetres)."""

    id: str
    region: str
    start: datetime
    end: datetime
    year: int
    number: int
    title: str
    issuer: str
    sections: tuple[Section, ...]
    created_at: datetime
    created_by: str
    updated_at: datetime
    updated_by: str
    version: int = 1
    levels: dict[str, Level] = field(default_factory=dict)
    rainfall: tuple[tuple[str, float], ...] = ()
    uploads: tuple[Upload, ...] = ()

    @property
    def issue(self) -> str:
        return f"{self.year}年第{self.number}期"

    @property
    def period(self) -> str:
        return f"{spoken(self.start)}至{spoken(self.end)}"

    @property
    def text(self) -> str:
        """The wording without tables or pictures, for a duty report or a text message."""
        return "\n".join(line for part in self.written() for line in (part.heading, *part.paragraphs))

    def written(self) -> list[Section]:
        """The sections that have anything to show."""
        return [section for section in self.sections if section.paragraphs or section.tables]

    def upload(self, file_format: FileFormat) -> Upload | None:
        return next((upload for upload in self.uploads if upload.format is file_format), None)


def spoken(moment: datetime) -> str:
    local = in_beijing(moment)
    return f"{local.year}年{local.month}月{local.day}日{local:%H:%M}"
