"""An upload with its report, and the catalogue of what a county has delivered."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from shanhong.domain.basedata.at_risk import Exposure
from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.tables import CellFinding, Table
from shanhong.domain.times import in_beijing


@dataclass(frozen=True, slots=True)
class Outcome:
    """What an import did to one table or layer, in rows."""

    table: str
    name: str
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    outdated: int = 0
    removed: int = 0
    rejected: int = 0

    @property
    def accepted(self) -> int:
        return self.added + self.updated + self.unchanged + self.outdated


@dataclass(frozen=True, slots=True, kw_only=True)
class Import:
    id: str
    filename: str
    size: int
    region: str  # where its rows may lie: the file's county if that is known, else the sender's region
    source: str
    uploader: str
    ip: str
    received_at: datetime
    table: str | None = None  # the one table that this sender may deliver
    complete: bool = False
    status: Literal["pending", "done", "failed"] = "pending"
    attempts: int = 0
    retry_at: datetime | None = None
    finished_at: datetime | None = None
    outcomes: tuple[Outcome, ...] = ()
    findings: tuple[CellFinding, ...] = ()


@dataclass(frozen=True, slots=True)
class Part:
    """One table or layer of a county. `digest` names the file that holds its rows."""

    digest: str
    rows: int
    imported_at: datetime
    import_id: str


@dataclass(frozen=True, slots=True)
class Catalogue:
    """Everything a county has delivered. Replacing this one record is what makes an import take effect."""

    county: str
    parts: dict[str, Part] = field(default_factory=dict)
    workbook_at: datetime | None = None
    # By year: a correction in July must not make a delivery in March look late.
    first_workbooks: dict[int, datetime] = field(default_factory=dict)
    exposure: Exposure = field(default_factory=Exposure)

    def with_workbook(self, received_at: datetime) -> "Catalogue":
        year = in_beijing(received_at).year
        first = {year: min(received_at, self.first_workbooks.get(year, received_at))}
        latest = max(received_at, self.workbook_at or received_at)
        return replace(self, workbook_at=latest, first_workbooks=self.first_workbooks | first)

    @property
    def missing_layers(self) -> list[Table]:
        """Those that the standard requires and the county has not sent."""
        return [layer.table for name, layer in LAYERS.items() if layer.mandatory and name not in self.parts]
