"""A region's rain, rivers and reservoirs over a period, from one reading of the store."""

from collections.abc import Sequence
from dataclasses import astuple
from datetime import datetime
from functools import cached_property

from shanhong import places
from shanhong.domain import ranking, regions, stages
from shanhong.domain.ranking import AreaRain, Catchment, RainRank
from shanhong.domain.stages import ReservoirState, RiverState
from shanhong.domain.stations import Station
from shanhong.services import readings
from shanhong.services.basedata import rows
from shanhong.services.water import knowledge

_WORST_FIRST = ("above_guaranteed", "above_warning", "above_limit", "normal", "unknown")


class Survey:
    def __init__(self, region: str, start: datetime, end: datetime, *, base_data: bool = True) -> None:
        """Without `base_data` the counties' own tables are left out: a neighbour is granted only readings."""
        self._base_data = base_data
        self.region, self.start, self.end = region, start, end
        self.observed = readings.observe(self._stations(), start, end)

    @cached_property
    def rain(self) -> list[RainRank]:
        """The gauges that reported, wettest first."""
        if not any(len(seen) for _, seen in self.observed):
            return []
        records = knowledge.rain_records(self.region) if self._base_data else {}
        catchments = knowledge.catchments(self.region) if self._base_data else {}
        ranks = []
        for station, seen in self.observed:
            key, period = knowledge.key_of(station), (self.start, self.end)
            ranks.append(
                ranking.rank(
                    station,
                    seen.rain,
                    period,
                    catchments.get(key) or _river_of(station),
                    records.get(key, ()),
                )
            )
        return ranking.wettest_first(rank for rank in ranks if rank)

    @property
    def silent_gauges(self) -> list[Station]:
        """Registered rain gauges that sent nothing in the period."""
        quiet = (station for station, seen in self.observed if not len(seen))
        return [station for station in quiet if station.site and station.site.kind == "PP"]

    def ranked(self, by: str, catchment: str = "") -> list[RainRank]:
        chosen = (
            rank
            for rank in self.rain
            if not catchment or (rank.catchment and rank.catchment.code == catchment)
        )
        return ranking.wettest_first(chosen, by)

    def rain_by_division(self) -> list[AreaRain]:
        """By direct subdivision. Gauges placed in none count under the region itself."""
        if regions.is_county_or_below(self.region):
            return self._rain_by_township()
        children = places.children(self.region)

        def division(rank: RainRank) -> tuple[str, str]:
            home = rank.station.region
            code = next((child for child in children if regions.contains(child, home)), None)
            code = code or regions.child_towards(self.region, home) or self.region
            return code, places.name(code) or regions.prefix(code)

        return ranking.by_area(self.rain, division)

    def rain_by_catchment(self) -> list[AreaRain]:
        """By the small catchment of table 7, or else by the river that the station is registered on."""
        return ranking.by_area(self.rain, lambda rank: astuple(rank.catchment) if rank.catchment else None)

    @cached_property
    def rivers(self) -> list[RiverState]:
        states = (stages.river_state(station, seen) for station, seen in self.observed)
        return sorted(
            (state for state in states if state),
            key=lambda state: (_WORST_FIRST.index(state.status), -(state.over_warning_m or 0)),
        )

    @cached_property
    def reservoirs(self) -> list[ReservoirState]:
        states = (stages.reservoir_state(station, seen) for station, seen in self.observed)
        return sorted(
            (state for state in states if state),
            key=lambda state: (_WORST_FIRST.index(state.status), -(state.over_limit_m or 0)),
        )

    @cached_property
    def _villages(self) -> dict[str, str]:
        """SL 323 places a station only in its county; the county's table 7 gives the village."""
        return knowledge.villages(regions.county_of(self.region)) if self._base_data else {}

    def _home(self, station: Station) -> str:
        return self._villages.get(station.code, station.region)

    def _stations(self) -> Sequence[Station]:
        county = regions.county_of(self.region)
        found = readings.stations_lately_in(county)
        if county == self.region:
            return found
        return [station for station in found if regions.contains(self.region, self._home(station))]

    def _rain_by_township(self) -> list[AreaRain]:
        names = rows.names(regions.county_of(self.region)) if self._villages else {}

        def division(rank: RainRank) -> tuple[str, str]:
            code = regions.child_towards(self.region, self._home(rank.station)) or self.region
            return code, names.get(code) or places.name(code) or regions.prefix(code)

        return ranking.by_area(self.rain, division)


def _river_of(station: Station) -> Catchment | None:
    site = station.site
    name = (site.river or site.river_system or site.basin) if site else ""
    return Catchment(name, name) if name else None
