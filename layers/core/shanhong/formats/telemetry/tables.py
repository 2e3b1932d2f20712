"""The SL 323 tables that the hub takes, and the columns it reads of each."""

from shanhong.domain.tables import Column, Kind, Table


def _number(id: str, name: str, unit: str, low: float, high: float, *aliases: str) -> Column:
    return Column(id, name, Kind.NUMBER, unit=unit, aliases=aliases, minimum=low, maximum=high)


# The bounds turn away the -999 and 9999 that loggers write for "no reading".
def _level(id: str, name: str, *aliases: str) -> Column:
    return _number(id, name, "m", -200, 7000, *aliases)


def _flow(id: str, name: str, *aliases: str) -> Column:
    return _number(id, name, "m³/s", -500_000, 500_000, *aliases)


_CODE_NAMES = ("站码", "站号", "测站代码", "站点编码", "测站编号")
_NAME = Column("STNM", "测站名称", aliases=("站名", "站点", "测站", "站点名称"), length=60)
_CODE = Column("STCD", "测站编码", Kind.CODE, aliases=_CODE_NAMES, length=16)
_TIME = Column(
    "TM", "时间", Kind.TIME, required=True, aliases=("日期时间", "观测时间", "数据时间", "采集时间")
)
_TRENDS = {"落": 4, "涨": 5, "平": 6}
_KINDS = {
    "雨量站": "PP",
    "水位站": "ZZ",
    "河道水位站": "ZZ",
    "水文站": "ZQ",
    "河道水文站": "ZQ",
    "水库站": "RR",
}

STATIONS = Table(
    "ST_STBPRP_B",
    "测站基本属性表",
    (
        Column("STCD", "测站编码", Kind.CODE, required=True, aliases=_CODE_NAMES, length=16),
        _NAME,
        Column("RVNM", "河流名称", aliases=("河流", "河名"), length=60),
        Column("HNNM", "水系名称", aliases=("水系",), length=60),
        Column("BSNM", "流域名称", aliases=("流域",), length=60),
        _number("LGTD", "经度", "", -180, 180),
        _number("LTTD", "纬度", "", -90, 90),
        Column("STLC", "站址", length=200),
        Column("ADDVCD", "行政区划码", Kind.REGION, aliases=("行政区划代码", "ADCD")),
        Column("STTP", "站类", Kind.CODE, length=20, words=_KINDS),
    ),
)
RAIN = Table(
    "ST_PPTN_R",
    "降水量表",
    (
        _CODE,
        _NAME,
        _TIME,
        _number("DRP", "时段降水量", "mm", 0, 3000, "时段雨量", "时段降雨量", "降水量", "降雨量", "雨量"),
        _number("INTV", "时段长", "", 0, 744),
        Column("PDR", "降水历时"),
        _number("DYP", "日降水量", "mm", 0, 3000, "日雨量", "日降雨量"),
        Column("WTH", "天气状况"),
    ),
)
RIVERS = Table(
    "ST_RIVER_R",
    "河道水情表",
    (
        _CODE,
        _NAME,
        _TIME,
        _level("Z", "水位"),
        _flow("Q", "流量"),
        Column("WPTN", "水势", Kind.INTEGER, words=_TRENDS),
    ),
)
RESERVOIRS = Table(
    "ST_RSVR_R",
    "水库水情表",
    (
        _CODE,
        _NAME,
        _TIME,
        _level("RZ", "库水位", "库上水位", "水位"),
        _flow("INQ", "入库流量"),
        _number("W", "蓄水量", "10⁶m³", 0, 100_000),
        _flow("OTQ", "出库流量", "下泄流量"),
        Column("RWPTN", "库水水势", Kind.INTEGER, aliases=("水势",), words=_TRENDS),
    ),
)
RIVER_LIMITS = Table(
    "ST_RVFCCH_B",
    "河道站防洪指标表",
    (
        _CODE,
        _NAME,
        _level("WRZ", "警戒水位"),
        _flow("WRQ", "警戒流量"),
        _level("GRZ", "保证水位"),
        _flow("GRQ", "保证流量"),
    ),
)
FLOOD_LIMITS = Table(
    "ST_RSVRFSR_B",
    "库（湖）站汛限水位表",
    (
        _CODE,
        _NAME,
        _level("FSLTDZ", "汛限水位"),
        Column("BGMD", "开始月日", Kind.CODE, required=True, width=4),
        Column("EDMD", "结束月日", Kind.CODE, required=True, width=4),
    ),
)

TABLES = {table.id: table for table in (STATIONS, RAIN, RIVERS, RESERVOIRS, RIVER_LIMITS, FLOOD_LIMITS)}
