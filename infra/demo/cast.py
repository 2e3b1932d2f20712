"""Where the demo plays. The counties are real; townships, villages, stations and all events are invented."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from shanhong import places

# Each county with the rain, in mm, of its worst hour.
COUNTIES = {"430923": 84.0, "431322": 74.0, "430922": 52.0, "431224": 47.0}

_TOWNSHIPS = ("示例东镇", "示例西乡")
_VILLAGES = ("甲村", "乙村", "丙村", "丁村", "戊村", "己村")
_OFFSETS = ((0.05, 0.03), (0.11, -0.02), (0.08, 0.09), (-0.06, -0.04), (-0.12, 0.02), (-0.05, 0.06))
_SHARES = (1.0, 0.9, 0.66, 0.62, 0.5, 0.3)

# Of the worst hour's rain, for each hour before the present one, the latest last.
STORM = (0.02, 0.04, 0.08, 0.15, 0.3, 0.62, 1.0, 0.45)
READY_MM, LEAVE_MM = 45.0, 70.0


@dataclass(frozen=True, slots=True)
class Village:
    code: str
    name: str
    township_name: str
    station: str
    lon: float
    lat: float
    worst_hour_mm: float
    people: int

    @property
    def county(self) -> str:
        return self.code[:6]

    @property
    def township(self) -> str:
        return self.code[:9].ljust(15, "0")

    def rain(self, now: datetime) -> list[tuple[datetime, float]]:
        """The end of each hour of the storm, and that hour's rain."""
        last = now.replace(minute=0, second=0, microsecond=0)
        ends = (last - timedelta(hours=back) for back in reversed(range(len(STORM))))
        return [
            (end, round(share * self.worst_hour_mm * 2) / 2) for end, share in zip(ends, STORM, strict=True)
        ]


def villages(county: str) -> list[Village]:
    lon, lat = places.centre(county) or (0.0, 0.0)
    number = list(COUNTIES).index(county) + 1
    return [
        Village(
            code=f"{county}{(101, 201)[index // 3]}{201 + index}000",
            name=name,
            township_name=_TOWNSHIPS[index // 3],
            station=f"6190{number:02d}{index + 1:02d}",
            lon=round(lon + _OFFSETS[index][0], 4),
            lat=round(lat + _OFFSETS[index][1], 4),
            worst_hour_mm=COUNTIES[county] * _SHARES[index],
            people=120 + 35 * index + 10 * number,
        )
        for index, name in enumerate(_VILLAGES)
    ]
