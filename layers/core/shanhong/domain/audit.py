"""The audit log: who changed what. Entries are added, never changed or removed."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditEntry:
    id: str
    at: datetime
    actor: str
    action: str
    region: str
    target: str = ""
    detail: str = ""
    ip: str = ""
