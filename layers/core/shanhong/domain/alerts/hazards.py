"""The hazards, with their codes in QX/T 342 (table 6) and in the national scheme."""

from dataclasses import dataclass

from shanhong.domain.alerts.message import Info
from shanhong.domain.warnings import Kind

WEATHER_SCHEME = "QX/T 342"
NATIONAL_SCHEME = "CPEAS"


@dataclass(frozen=True)
class Hazard:
    name: str
    signal: str = ""
    """Its QX/T 342 code as a signal (预警信号)."""
    warning: str = ""
    """Its QX/T 342 code as a warning (预警)."""
    national: str = ""
    kind: Kind = Kind.WEATHER


HAZARDS = (
    Hazard("台风", "TYPHS", "TYPHW", "11B01"),
    Hazard("暴雨", "RNSMS", "RNSMW", "11B03"),
    Hazard("暴雪", "SNSMS", "SNSMW", "11B04"),
    Hazard("寒潮", "CDWVS", "CDWVW", "11B05"),
    Hazard("大风", "GALES", "", "11B06"),
    Hazard("沙尘暴", "SDSMS", "SDSMW", "11B07"),
    Hazard("高温", "HEWVS", "HEWVW", "11B09"),
    Hazard("雷电", "LIGHS", "", "11B14"),
    Hazard("冰雹", "HAILS", "", "11B15"),
    Hazard("霜冻", "FRSTS", "FRSTW", "11B16"),
    Hazard("大雾", "HVFGS", "HVFGW", "11B17"),
    Hazard("霾", "HAZES", "HAZEW", "11B19"),
    Hazard("雷雨大风", "TSGLS", "", "11B20"),
    Hazard("道路结冰", "RDICS", "", "11B21"),
    Hazard("干旱", "DROUS", "DROUW", "11B22"),
    Hazard("海上大风", "SEGLS", "SEGLW"),
    Hazard("冰冻", "FREES", "FREEW"),
    Hazard("低温", "LWTMS", "LWTMW"),
    Hazard("重污染天气", "", "HVPWW"),
    Hazard("强对流天气", "SCFWS", "SCFWW"),
    Hazard("雪灾", "SNDZS"),
    Hazard("森林火险", "FRFDS"),
    Hazard("寒冷", "COLDS"),
    Hazard("持续低温", "CLTMS"),
    Hazard("电线积冰", "WRICS"),
    Hazard("扬沙", "SDBLS"),
    Hazard("连阴雨(雪)", "CRSNS"),
    Hazard("倒春寒", "LSCDS"),
    Hazard("秋风", "AUWDS"),
    Hazard("秋绵雨", "ACRNS"),
    Hazard("降温", "TMDRS"),
    Hazard("严寒", "EXCDS"),
    Hazard("冻雨", "FZRNS"),
    Hazard("干热风", "DHWDS"),
    Hazard("其他", "OTHES", "OTHEW"),
    # A weather office's risk signal and a water office's warning are different things. They share
    # a pair of codes because each scheme has nothing nearer for the other.
    Hazard("山洪灾害", "MTDMS", "", "11A51", Kind.FLASH_FLOOD),
    Hazard("洪水", "LRFMS", "", "11A01", Kind.HYDROLOGY),
    Hazard("内涝", "UWLMS", "", "11A02", Kind.HYDROLOGY),
    Hazard("山洪灾害气象风险", "MTDMS", "", "11A51"),
    Hazard("中小河流洪水气象风险", "LRFMS", "", "11A01"),
    Hazard("城市内涝气象风险", "UWLMS", "", "11A02"),
    Hazard("水库重大险情", "", "", "11A03", Kind.HYDROLOGY),
    Hazard("堤防重大险情", "", "", "11A04", Kind.HYDROLOGY),
    Hazard("农业干旱", "DROUS", "", "11A52", Kind.HYDROLOGY),
    Hazard("滑坡", "GDMRS", "", "11D01", Kind.EMERGENCY),
    Hazard("泥石流", "GDMRS", "", "11D02", Kind.EMERGENCY),
    Hazard("地质灾害气象风险", "GDMRS"),
)

ANNEX_SPELLINGS = {"HEVWW": "HEWVW", "CDVWW": "CDWVW", "COLDZS": "COLDS", "SEGZS": "SEGLS"}
"""Codes that the standard's own schema misspells, and what table 6 has."""

_BY_WEATHER_CODE = {
    code: hazard
    for hazard in HAZARDS
    if hazard.kind is Kind.WEATHER
    for code in (hazard.signal, hazard.warning)
    if code
}
_BY_NATIONAL_CODE = {hazard.national: hazard for hazard in reversed(HAZARDS) if hazard.national}
_FAMILIES = {"11A": Kind.HYDROLOGY, "11B": Kind.WEATHER}


def by_weather_code(code: str) -> Hazard | None:
    return _BY_WEATHER_CODE.get(code)


def by_national_code(code: str) -> Hazard | None:
    return _BY_NATIONAL_CODE.get(code)


def kind_of_national_code(code: str) -> Kind:
    """Codes we have not seen still say their family: 11A is water and 11B weather."""
    hazard = by_national_code(code)
    return hazard.kind if hazard else _FAMILIES.get(code[:3], Kind.EMERGENCY)


def by_name(event: str) -> Hazard | None:
    """The hazard that an event's name holds. The longest wins: 雷雨大风 is not 大风."""
    named = (hazard for hazard in HAZARDS if hazard.name in event)
    return max(named, key=lambda hazard: len(hazard.name), default=None)


def hazard_of(info: Info) -> Hazard | None:
    return (
        by_weather_code(info.event_code(WEATHER_SCHEME))
        or by_national_code(info.event_code(NATIONAL_SCHEME))
        or (by_name("山洪灾害") if info.kind is Kind.FLASH_FLOOD else by_name(info.event))
    )
