"""Files with a place and a time: photos and video (table 35), plans, and weather or land products."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain import regions
from shanhong.domain.basedata.editions import Edition
from shanhong.domain.warnings import HazardWarning

# Damage is photographed once the water is down, often the next day.
AFTERMATH = timedelta(hours=48)
# Counties give the time of a disaster roughly, often as a bare date.
ABOUT = timedelta(hours=24)


class ProductKind(StrEnum):
    RADAR = "radar"
    SATELLITE = "satellite"
    FORECAST = "forecast"
    GEOHAZARD = "geohazard"


@dataclass(frozen=True, slots=True, kw_only=True)
class Asset:
    id: str
    kind: str  # photo, video, audio, plan, or a ProductKind
    region: str
    at: datetime  # when it was taken, observed or issued
    title: str
    source: str
    uploaded_at: datetime
    filename: str = ""
    content_type: str = ""
    size: int = 0
    blob: str | None = None  # None where the county keeps the file itself, at `url`
    url: str | None = None
    description: str = ""
    creator: str = ""
    category: str = ""
    disaster_at: datetime | None = None
    warning: str = ""  # the hub's id, or the county's own WarnID
    lon: float | None = None
    lat: float | None = None
    valid_until: datetime | None = None
    bbox: tuple[float, float, float, float] | None = None  # west, south, east, north
    edition: Edition | None = None  # of the zip that a plan came in

    @property
    def filed_at(self) -> datetime:
        return self.disaster_at or self.at

    def shows(self, warning: HazardWarning, local_id: str | None) -> bool:
        """Named for the warning, or unnamed and from its area and time.

        A county's own id counts only there and then too, because counties reuse them.
        """
        if self.warning == warning.id:
            return True
        end = warning.closed_at or warning.superseded_at or warning.expires_at
        return (
            self.warning in ("", local_id)
            and warning.starts_at - ABOUT <= self.filed_at <= end + AFTERMATH
            and (self.warning != "" or self.at >= warning.starts_at)
            and any(
                regions.overlaps(area, self.region) if self.warning else regions.contains(area, self.region)
                for area in warning.regions
            )
        )
