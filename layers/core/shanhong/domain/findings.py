"""What a reader has to tell a sender about a message."""

from dataclasses import dataclass
from typing import Literal

FindingLevel = Literal["error", "repair", "note"]


@dataclass(frozen=True, slots=True)
class Finding:
    """An `error` cost a record, a `repair` was certain and applied, a `note` changed nothing."""

    level: FindingLevel
    code: str
    message: str
    line: int | None = None


def error(code: str, chinese: str, english: str, line: int | None = None) -> Finding:
    return Finding("error", code, f"{chinese} / {english}", line)


def repair(code: str, chinese: str, english: str, line: int | None = None) -> Finding:
    return Finding("repair", code, f"{chinese} / {english}", line)


def note(code: str, chinese: str, english: str, line: int | None = None) -> Finding:
    return Finding("note", code, f"{chinese} / {english}", line)


def quoted(value: str, limit: int = 60) -> str:
    """A sender's value, short enough and printable enough to show in a finding."""
    shown = "".join(char if char.isprintable() else " " for char in value[:limit])
    return f'"{shown}…"' if len(value) > limit else f'"{shown}"'


class UnreadableError(Exception):
    """Raised by a reader when a record, or a whole message, cannot be used."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding.message)
        self.finding = finding
