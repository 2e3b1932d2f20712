"""An invented duty room for 益阳市. No number in it is in service: 140 is not a range of mobile phones."""

from datetime import date, timedelta

Row = dict[str, str]

REGION = "430900"
LEADER, OFFICER = "带班领导乙（演示）", "值班员乙（演示）"

_OFFICE, _BUREAU, _CITY = "市防汛办（演示）", "市水利局（演示）", "市政府（演示）"
_COUNTY = "安化县防汛办（演示）"
_PLAN = "山洪灾害防御预案（演示）"


def _rows(fields: str, *lines: tuple[str, ...]) -> list[Row]:
    return [dict(zip(fields.split(), line, strict=True), order=str(n)) for n, line in enumerate(lines, 1)]


def _shifts(today: date) -> list[Row]:
    crews = (
        (LEADER, f"{OFFICER}、值班员丙"),
        ("带班领导丙", "值班员丁、值班员戊"),
        ("带班领导丁", "值班员己、值班员庚"),
    )
    days = (today + timedelta(days=n) for n in range(-7, 21))
    return [
        {"day": str(day), "leader": leader, "officers": officers, "chief": "分管副市长甲"}
        for day in days
        for leader, officers in [crews[(day - today).days % len(crews)]]
    ]


def registers(today: date) -> dict[str, list[Row]]:
    """Rows by register, with the demo's two accounts on duty `today`."""
    people = _rows(
        "name unit post rank account",
        ("市长甲", _CITY, "市长", "厅局级正职", ""),
        ("分管副市长甲", _CITY, "副市长", "厅局级副职", ""),
        (LEADER, _BUREAU, "局长", "县处级正职", "duty-leader"),
        *((f"带班领导{n}", _BUREAU, "副局长", "县处级副职", "") for n in "丙丁"),
        (OFFICER, _OFFICE, "科长", "乡科级正职", "duty-officer"),
        *((f"值班员{n}", _OFFICE, "科员", "科员及其他", "") for n in "丙丁戊己庚"),
        ("县防办主任甲", _COUNTY, "主任", "乡科级正职", ""),
    )
    return {
        "units": _rows(
            "name parent duty_phone",
            (_CITY, "", "0737-0000001"),
            (_BUREAU, _CITY, "0737-0000002"),
            (_OFFICE, _BUREAU, "0737-0000003、0737-0000004"),
            (_COUNTY, _OFFICE, "0737-0000005"),
        ),
        "people": [
            row | {"mobile": f"140000000{n:02}", "office_phone": f"0737-00001{n:02}"}
            for n, row in enumerate(people)
        ],
        "posts": _rows("name", *((post,) for post in dict.fromkeys(row["post"] for row in people))),
        "shifts": _shifts(today),
        "groups": _rows(
            "name members",
            ("带班领导", f"{LEADER}、带班领导丙、带班领导丁"),
            ("防汛办全体", "、".join(row["name"] for row in people if row["unit"] == _OFFICE)),
        ),
        "phrases": _rows(
            "text",
            ("请立即到防汛会商室参加会商。",),
            ("预计今晚有强降雨，请加强值守，提前组织危险区群众转移。",),
        ),
        "figures": _rows(
            "category name period value unit",
            ("防汛物资（虚构）", "冲锋舟", "汛前", "46", "艘"),
            ("防汛物资（虚构）", "编织袋", "汛前", "120", "万条"),
            ("抢险队伍（虚构）", "专业队员", "汛前", "860", "人"),
        ),
    } | _plans()


def _plans() -> dict[str, list[Row]]:
    flood, reservoir = ("自然灾害", _PLAN), ("工程险情", "水库险情处置预案（演示）")
    return {
        "passages": _rows(
            "category plan path text",
            (
                *flood,
                "1 总则/1.1 编制目的",
                "在山洪到来之前把危险区群众转移到安全地带。本预案为虚构的演示内容。",
            ),
            (*flood, "1 总则/1.2 适用范围", "适用于本市山丘区由强降雨引发的溪河洪水及其诱发的滑坡、泥石流。"),
            (
                *flood,
                "2 预警/2.1 准备转移",
                "值班员 10 分钟内通知到乡镇，村级责任人逐户告知，老弱病残先行转移。",
            ),
            (
                *flood,
                "2 预警/2.2 立即转移",
                "值班员立即报告带班领导。危险区全员沿既定路线转移，解除前不得返回。",
            ),
            (*flood, "3 后期处置", "核查灾情，安置群众，3 日内报送处置情况。"),
            (
                *reservoir,
                "1 报险",
                "巡查员发现渗漏、裂缝或滑坡后，立即报告县防汛办。本预案为虚构的演示内容。",
            ),
        ),
        "commanders": _rows(
            "plan role name unit post phone",
            (_PLAN, "指挥长", "分管副市长甲", _CITY, "副市长", "0737-0000101"),
            (_PLAN, "副指挥长", LEADER, _BUREAU, "局长", "0737-0000102"),
            (_PLAN, "指挥部成员", "县防办主任甲", _COUNTY, "主任", "0737-0000111"),
        ),
        "levels": _rows(
            "plan response disaster criteria command",
            (_PLAN, "Ⅱ级", "重大", "两个以上县发出立即转移预警，或有人员失联。", "指挥长坐镇指挥"),
            (_PLAN, "Ⅲ级", "较大", "一个县发出立即转移预警。", "副指挥长主持会商"),
        ),
        "tasks": _rows(
            "plan unit task",
            (_PLAN, _BUREAU, "监测雨水情，调度水库，派出技术组。"),
            (_PLAN, _COUNTY, "组织转移，清点人数，每半小时报告一次。"),
        ),
    }
