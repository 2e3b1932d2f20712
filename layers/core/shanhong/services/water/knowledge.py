"""What the counties' base data says about stations: thresholds, records and catchments.

Everything is keyed by county and code, so a county's tables speak only of its own stations.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from shanhong.domain import regions
from shanhong.domain.observations import Quantity, understand
from shanhong.domain.ranking import Catchment, RainRecord
from shanhong.domain.records import level_of
from shanhong.domain.stations import Station, station_code
from shanhong.domain.thresholds import Threshold
from shanhong.services.basedata import rows

StationKey = tuple[str, str]
_Row = Mapping[str, Any]

_GRADES = {10: "警戒雨量", 11: "危险雨量", 20: "警戒水位", 21: "危险水位", 30: "准备转移", 31: "立即转移"}
_RAIN_COLUMNS = {"30MPT": 30, "1HPT": 60, "3HPT": 180, "6HPT": 360, "12HPT": 720, "24HPT": 1440}
_LONGEST_RULE_MINUTES = 24 * 60


def key_of(station: Station) -> StationKey:
    return regions.county_of(station.region), station.code


def thresholds(county: str) -> dict[str, list[Threshold]]:
    """Tables 4 and 22 by station code. An empty or zero threshold is one that was never set."""
    by_division, by_station = list(_rows("ADWarnRule_B", county)), list(_rows("STWarnRule_B", county))
    if not (by_division or by_station):
        return {}
    grades = _GRADES | {row["WARNGRADEID"]: row["WARNGRADENM"] for row in _rows("WarningGrade_B", county)}
    protected: defaultdict[str, list[str]] = defaultdict(list)
    for row in _rows("ST_AD_B", county) if by_station else ():
        protected[station_code(row["STCD"])].append(row["ADCD"])
    found: defaultdict[str, list[Threshold]] = defaultdict(list)
    for row in by_division:
        found[station_code(row["STCD"])].extend(_division_rules(row, grades))
    for row in by_station:
        code = station_code(row["STCD"])
        if row["STTHRESHOLD"] and (measure := _station_measure(row)):
            found[code].extend(_rule(row, grades, area, measure) for area in protected[code] or [county])
    return dict(found)


def unusable_rules(county: str) -> list[int]:
    """The ids of rules in table 22 that cannot be checked, so that nobody relies on them."""
    stated = (row for row in _rows("STWarnRule_B", county) if row["STTHRESHOLD"])
    return [row["STRULEID"] for row in stated if _station_measure(row) is None]


def rain_records(region: str) -> dict[StationKey, list[RainRecord]]:
    found: defaultdict[StationKey, list[RainRecord]] = defaultdict(list)
    for row in _rows("ST_MaxP_B", regions.county_of(region)):
        if row["MAXP"] and (minutes := _record_minutes(row["INTV"])):
            found[_key(row)].append(RainRecord(minutes, row["MAXP"], row["TM"]))
    return dict(found)


def catchments(region: str) -> dict[StationKey, Catchment]:
    area = regions.county_of(region)
    placed = [row for row in _rows("ST_Info_B", area) if row["CACD"]]
    names = {(row["COUNTY"], row["CACD"]): row["CANM"] for row in _rows("CA_CD_B", area)} if placed else {}
    return {
        _key(row): Catchment(row["CACD"], names.get((row["COUNTY"], row["CACD"])) or row["CACD"])
        for row in placed
    }


def villages(county: str) -> dict[str, str]:
    return {station_code(row["STCD"]): row["ADCD"] for row in _rows("ST_Info_B", county)}


def _rows(table_id: str, region: str) -> Iterator[_Row]:
    return rows.rows(table_id, region)


def _key(row: _Row) -> StationKey:
    return row["COUNTY"], station_code(row["STCD"])


def _record_minutes(interval: float) -> int:
    """Table 11 says hours and SL 323 says hours.minutes: 0.5 and 0.30 are both written for half an hour."""
    hours, hundredths = divmod(round(interval * 100), 100)
    return hours * 60 + hundredths if hundredths in (5, 10, 15, 20, 30, 45) else round(interval * 60)


def _rule(
    row: _Row, grades: Mapping[int, str], region: str, measure: tuple[Quantity, int, float]
) -> Threshold:
    number = row["WARNGRADEID"]
    grade = grades.get(number) or f"等级{number}"
    return Threshold(
        station=station_code(row["STCD"]),
        region=region,
        grade=grade,
        level=level_of(grade),
        quantity=measure[0],
        minutes=measure[1],
        value=measure[2],
        valid_from=row.get("STRULEVALIDTIME"),
    )


def _division_rules(row: _Row, grades: Mapping[int, str]) -> Iterator[Threshold]:
    measures = [(Quantity.RAIN, minutes, row[column]) for column, minutes in _RAIN_COLUMNS.items()]
    for measure in (*measures, (Quantity.LEVEL, 0, row["ZT"])):
        if measure[2]:
            yield _rule(row, grades, row["ADCD"], measure)


def _station_measure(row: _Row) -> tuple[Quantity, int, float] | None:
    # A rain rule's unit often repeats its duration, as in mm/3h.
    unit = (row["STINDEXUNIT"] or "").partition("/")[0] if row["STINDEX"] == "R" else row["STINDEXUNIT"]
    if (known := understand(row["STINDEX"], unit or "")) is None:
        return None
    quantity, factor = known
    minutes = (row["STDT"] or 0) if quantity is Quantity.RAIN else 0
    if quantity is Quantity.RAIN and not 0 < minutes <= _LONGEST_RULE_MINUTES:
        return None
    return quantity, minutes, round(row["STTHRESHOLD"] * factor, 6)
