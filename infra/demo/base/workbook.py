"""A county's yearly workbook. Everything in it is invented, and no phone number can be dialled."""

from collections import defaultdict
from datetime import datetime

from infra.demo import cast
from infra.demo.cast import Village
from shanhong import places
from shanhong.domain.basedata.standard import TABLES
from shanhong.domain.tables import Value
from shanhong.formats.tables.writer import Export, write_xlsx

_INVENTED = "演示用虚构数据"
# A threshold that the storm passes and the county does not act on, so that the hub raises a notice.
_OVERLOOKED = {"430922201204000": 30.0}
_ORDINALS = "甲乙丙丁戊己"
_LISTS: dict[str, dict[Value, str]] = {
    "WarningType_B": {10: "山洪", 20: "河道洪水", 30: "泥石流", 40: "山体滑坡"},
    "WarningGrade_B": {
        10: "警戒雨量",
        11: "危险雨量",
        20: "警戒水位",
        21: "危险水位",
        30: "准备转移",
        31: "立即转移",
    },
    "WarningStatus_B": {"00": "新产生", "10": "已内部告警", "20": "已外部告警", "30": "关闭预警"},
    "RespGrade_B": {1: "准备转移", 2: "已经转移"},
}


class _Book:
    """Takes each row as values in the order of its table's columns."""

    def __init__(self) -> None:
        self.rows: dict[str, list[dict[str, Value]]] = defaultdict(list)

    def add(self, table: str, *values: Value) -> None:
        columns = (column.id for column in TABLES[table].columns)
        self.rows[table].append(dict(zip(columns, values, strict=False)))

    def office(self, region: str, name: str, *staff: tuple[str, str]) -> str:
        """A unit, its group and its people. Gives the code that the unit and the group share."""
        code = f"{len(self.rows['Dept_B']) + 1:03d}"
        self.add("Dept_B", code, name, region, staff[0][0], f"0000-0000{code}")
        self.add("Group_B", code, f"{name}防汛组", region)
        for person, position in staff:
            number = f"{len(self.rows['Person_B']) + 1:03d}"
            self.add("Person_B", code, number, person, None, position, f"00000000{number}", None, _INVENTED)
            self.add("Person_Group_B", number, code, position)
        self.add("MeasurePlan_B", region, 1, code, "通知危险区住户，清点人数，开放安置点。")
        return code

    def plan(self, region: str, name: str, abstract: str, published: datetime) -> None:
        title, number = plan_title(name), len(self.rows["AD_Plan_B"]) + 1
        self.add(
            "AD_Plan_B", number, region, title, abstract, f"{region} {title}.docx", "县防指", 1, published
        )


def plan_title(place: str) -> str:
    return f"{place}山洪灾害防御预案（演示）"


def workbook(county: str, now: datetime) -> bytes:
    book, code, name = _Book(), county.ljust(15, "0"), places.name(county) or county
    spring = now.replace(year=now.year - (now.month < 4), month=4, day=1, hour=0, minute=0, second=0)
    for table, names in _LISTS.items():
        for key, text in names.items():
            book.add(table, key, text)
    book.add("AD_CD_B", code, name)
    book.office(code, "县防办", ("指挥长甲", "县级责任人"))
    book.plan(code, name, "县级组织指挥、监测预警、转移安置和抢险救灾的分工。", spring)
    book.add(
        "HisDaster_B", code, spring.replace(year=2016, month=7, day=4), "示例溪", f"溪河暴涨。{_INVENTED}。"
    )
    for index, village in enumerate(cast.villages(county)):
        catchment = f"{county}{village.township[6]}"
        if index % 3 == 0:
            book.add("AD_CD_B", village.township, village.township_name)
            book.add("CA_CD_B", catchment, f"{village.township_name[:3]}溪")
            book.office(
                village.township,
                f"{village.township_name}政府",
                (f"乡镇长{_ORDINALS[index // 3]}", "乡级责任人"),
            )
        _people(book, village, index, spring)
        _watch(book, village, catchment, spring)
    first, stream = cast.villages(county)[0], f"rtsp://camera.invalid/{county}"
    dam = round(first.lon - 0.012, 6), first.lat
    book.add("Camera_B", "01", "坝顶（虚构）", "示例水库", first.code, *dam, stream, f"{first.station[:6]}91")
    return write_xlsx(
        *(Export.of(table, book.rows[name]) for name, table in TABLES.items() if name in book.rows)
    )


def _people(book: _Book, village: Village, index: int, spring: datetime) -> None:
    code, people = village.code, village.people
    book.add("AD_CD_B", code, village.name)
    book.add(
        "AD_Info_B",
        code,
        6.5 + index,
        900 + 70 * index,
        people * 5,
        people * 5 // 4,
        people * 4,
        spring,
        _INVENTED,
    )
    book.add(
        "AD_DisInflu_B",
        code,
        people,
        people // 4,
        people * 4 // 5,
        120,
        people // 5,
        people // 20,
        people // 6,
    )
    for number, (share, where) in enumerate(
        ((people - people // 3, "溪口两岸"), (people // 3, "桥头低洼处")), 1
    ):
        book.add(
            "DA_Info_B", f"{code}{number:02d}", code, share, share // 4, share * 4 // 5, f"{where}（虚构）"
        )
    staff = ((f"村主任{_ORDINALS[index]}", "村级责任人"), (f"预警员{_ORDINALS[index]}", "鸣锣预警"))
    group = book.office(code, f"{village.name}村委会", *staff)
    book.add("Warn_Dept_B", code, 31, 10, 20, group)
    book.plan(code, village.name, "听到连续锣声，沿溪住户经后山便道转移到村小学。", spring)


def _watch(book: _Book, village: Village, catchment: str, spring: datetime) -> None:
    code, station = village.code, village.station
    book.add("ST_Info_B", station, catchment, code)
    book.add("ST_AD_B", code, station)
    ready_mm = _OVERLOOKED.get(code, cast.READY_MM)
    for grade, station_grade, mm in ((30, 10, ready_mm), (31, 11, cast.LEAVE_MM)):
        book.add(
            "ADWarnRule_B",
            code,
            station,
            grade,
            None,
            mm,
            mm * 2.5,
            mm * 3.2,
            mm * 4,
            mm * 5,
            None,
            _INVENTED,
        )
        book.add(
            "STWarnRule_B", len(book.rows["STWarnRule_B"]) + 1, station, "R", station_grade, 10, mm, "mm", 60
        )
    for hours, mm in ((1, 78.5), (3, 171.0), (6, 236.5), (24, 312.0)):
        book.add(
            "ST_MaxP_B", station, hours, mm, spring.replace(year=2016, month=7, day=4, hour=6), _INVENTED
        )
    lon, lat = village.lon, village.lat
    book.add("SMPST_Info_B", f"{code}1", catchment, code, "1", round(lon - 0.002, 6), round(lat + 0.002, 6))
    book.add(
        "WarningFacility_Info_B", f"{code}1", "0", None, code, round(lon + 0.001, 6), round(lat + 0.001, 6)
    )
