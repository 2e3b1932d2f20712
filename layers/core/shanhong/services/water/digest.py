"""The rain and water paragraph of a flash report, with the figures behind it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from shanhong import places
from shanhong.domain import ranking, regions
from shanhong.domain.ranking import RainRank
from shanhong.domain.stages import ReservoirState, RiverState
from shanhong.domain.stations import Station
from shanhong.services.water.survey import Survey

_WETTEST = 10
_NAMED = 5
_HEAVY = ("特大暴雨", "大暴雨", "暴雨")


@dataclass(frozen=True, slots=True)
class Digest:
    gauges: int
    mean_mm: float | None
    by_grade: Mapping[str, int]
    wettest: tuple[RainRank, ...]
    rivers: tuple[RiverState, ...]
    reservoirs: tuple[ReservoirState, ...]
    paragraph: str


def digest(region: str, start: datetime, end: datetime) -> Digest:
    """Raises `InvalidError` past the limits on stations and period that `readings.observe` states."""
    survey = Survey(region, start, end)
    sentences = [*_rain(survey.rain), *_rivers(survey.rivers), *_reservoirs(survey.reservoirs)]
    return Digest(
        gauges=len(survey.rain),
        mean_mm=ranking.mean_mm(survey.rain) if survey.rain else None,
        by_grade=ranking.by_grade(survey.rain),
        wettest=tuple(survey.rain[:_WETTEST]),
        rivers=tuple(survey.rivers),
        reservoirs=tuple(survey.reservoirs),
        paragraph="".join(sentences),
    )


def _rain(ranks: list[RainRank]) -> Iterator[str]:
    if not ranks:
        yield "本时段未收到雨量数据。"
        return
    if not ranks[0].total_mm:
        yield f"{len(ranks)} 个雨量站报汛，均无降雨。"
        return
    yield f"{len(ranks)} 个雨量站报汛，平均降雨 {ranking.mean_mm(ranks):g} 毫米，"
    yield f"最大为{_named(ranks[0].station)} {ranks[0].total_mm:g} 毫米。"
    fiercest = ranking.wettest_first(ranks, "1h")[0]
    if hourly := fiercest.max_mm["1h"]:
        yield f"最大 1 小时雨量为{_named(fiercest.station)} {hourly:g} 毫米。"
    if heavy := [f"{name} {count} 站" for name, count in ranking.by_grade(ranks).items() if name in _HEAVY]:
        yield "、".join(heavy) + "。"
    if broken := [rank.station for rank in ranks if rank.over_record]:
        yield f"{_listed(broken)}超过本站历史极值。"


def _rivers(states: list[RiverState]) -> Iterator[str]:
    for status, words in (
        ("above_guaranteed", "达到或超过保证指标"),
        ("above_warning", "达到或超过警戒指标"),
    ):
        if passed := [state.station for state in states if state.peak_status == status]:
            yield f"河道站中，{_listed(passed)}{words}。"
    compared = [state for state in states if state.peak_status != "unknown"]
    if compared and all(state.peak_status == "normal" for state in compared):
        yield f"{len(compared)} 个设有防洪指标的河道站均未超警。"


def _reservoirs(states: list[ReservoirState]) -> Iterator[str]:
    if passed := [state.station for state in states if state.peak_status == "above_limit"]:
        yield f"水库站中，{_listed(passed)}超过汛限水位。"


def _named(station: Station) -> str:
    county = (
        places.name(regions.county_of(station.region)) if regions.is_county_or_below(station.region) else ""
    )
    return f"{county or ''}{station.name.removesuffix('站')}站"


def _listed(stations: list[Station]) -> str:
    names = "、".join(_named(station) for station in stations[:_NAMED])
    return f"{names}等 {len(stations)} 站" if len(stations) > _NAMED else names
