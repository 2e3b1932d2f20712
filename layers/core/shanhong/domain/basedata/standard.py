"""Tables 1-24, 30 and 35 of the flash-flood standard's annex 2, and two that it leaves to each province."""

from dataclasses import replace
from functools import partial

from shanhong.domain.tables import Column, Kind, Table

_GRADES = {"警戒雨量": 10, "危险雨量": 11, "警戒水位": 20, "危险水位": 21, "准备转移": 30, "立即转移": 31}
_TYPES = {"山洪": 10, "河道洪水": 20, "泥石流": 30, "山体滑坡": 40, "工程险情": 50, "其它": 60, "其他": 60}
_STATES = {"新产生": 0, "已内部告警": 10, "已外部告警": 20, "关闭预警": 30}
_IN_FORCE = {"生效": 1, "有效": 1, "是": 1, "TRUE": 1, "作废": 0, "无效": 0, "否": 0, "FALSE": 0}

_name = partial(Column, required=True)
_code = partial(Column, kind=Kind.CODE, length=50)
_key = partial(_code, required=True)
_id = partial(Column, kind=Kind.INTEGER, required=True, minimum=0)
_count = partial(Column, kind=Kind.INTEGER, minimum=0)
_amount = partial(Column, kind=Kind.NUMBER, minimum=0)
_rain = partial(_amount, unit="mm", maximum=9999.9)
_time = partial(Column, kind=Kind.TIME)


def division(name: str = "行政区划代码") -> Column:
    spellings = (
        "行政区划代码",
        "行政区代码",
        "行政区编码",
        "行政区划编码",
        "所在行政区代码",
        "所属行政区代码",
    )
    return Column("ADCD", name, Kind.REGION, required=True, aliases=spellings)


_ADCD = division()
_STCD = _key("STCD", "测站编码", length=8, aliases=("测站代码", "站码", "关联测站编码"))
_GRADE = _id("WARNGRADEID", "预警等级ID", words=_GRADES, aliases=("预警等级",))
_TYPE = _id("WARNTYPEID", "预警类型ID", words=_TYPES, aliases=("预警类型",))
_RESPONSE = _id("RESPGRADEID", "响应等级ID")
_DEPT = _key("DEPTCD", "单位代码")
_PERSON = _key("PERSONCD", "人员代码")
_GROUP = _key("GPCD", "分组代码", aliases=("所在分组代码",))
_CATCHMENT = _code("CACD", "所在小流域代码", aliases=("小流域代码",))
# The bounds are China's, with a margin: they catch a longitude and latitude that were swapped.
_LGTD = Column("LGTD", "经度", Kind.NUMBER, unit="°", minimum=70, maximum=140)
_LTTD = Column("LTTD", "纬度", Kind.NUMBER, unit="°", minimum=0, maximum=56)
_TLPHN = _code("TLPHN", "固定电话")
_MBLPHN = _code("MBLPHN", "手机号码", aliases=("手机", "移动电话"))
_REMARK = Column("REMARK", "备注")
_STAMPED = (_REMARK, _time("MODITIME", "时间戳"))

# fmt: off
# Each is keyed by the number that the standard gives it.
NUMBERED: dict[int, Table] = {
    1: Table("AD_CD_B", "行政区划代码表", (_ADCD, _name("ADNM", "行政区划名称")), ("ADCD",)),
    2: Table("AD_Info_B", "行政区划基本情况", (
        _ADCD, _amount("LANDAREA", "土地面积", unit="km2"), _amount("CULTIAREA", "耕地面积", unit="亩"),
        _count("POPULATION", "总人口", unit="人", required=True), _count("HOUSEHOLD", "家庭户数", unit="户"),
        _count("HOUSE", "房屋数", unit="间"), _time("CUTOFFDATE", "资料截止日期"), *_STAMPED,
    ), ("ADCD",)),
    3: Table("AD_DisInflu_B", "山洪灾害影响情况表", (
        _ADCD,
        _count("HULPOPULATION", "历史洪水线下人口", unit="人"),
        _count("HULHOUSEHOLD", "历史洪水线下家庭", unit="户"),
        _count("HULHOUSE", "历史洪水线下房屋", unit="间"),
        _amount("HULFARMLAND", "历史洪水线下农田", unit="亩"),
        _count("HOLPOPULATION", "可能受山体滑坡、泥石流影响人口", unit="人"),
        _count("HOLHOUSEHOLD", "可能受山体滑坡、泥石流影响家庭", unit="户"),
        _count("HOLSOIHOUSE", "可能受山体滑坡、泥石流影响房屋", unit="间"), *_STAMPED,
    ), ("ADCD",)),
    4: Table("ADWarnRule_B", "预警指标表", (
        _ADCD, _key("STCD", "关联测站编码", length=8, aliases=("测站编码",)),
        _id("WARNGRADEID", "预警等级", words=_GRADES, aliases=("预警等级ID",)),
        _rain("30MPT", "30分钟雨量阈值"), _rain("1HPT", "1小时雨量阈值"), _rain("3HPT", "3小时雨量阈值"),
        _rain("6HPT", "6小时雨量阈值"), _rain("12HPT", "12小时雨量阈值"), _rain("24HPT", "24小时雨量阈值"),
        Column("ZT", "水位阈值", Kind.NUMBER, unit="m"), *_STAMPED,
    ), ("ADCD", "STCD", "WARNGRADEID")),
    5: Table("DA_Info_B", "危险区基本情况表", (
        _key("DACD", "危险区代码"), _ADCD, _count("POPULATION", "区内人口", unit="人"),
        _count("HOUSEHOLD", "区内家庭", unit="户"), _count("HOUSE", "区内房屋", unit="间"), *_STAMPED,
    ), ("DACD",)),
    6: Table("CA_CD_B", "小流域代码表", (_key("CACD", "小流域代码"), _name("CANM", "小流域名称")), ("CACD",)),
    7: Table("ST_Info_B", "自动测站扩展信息表", (
        _STCD, _CATCHMENT, division("所在行政区代码"), Column("SPRVSR", "管理人员姓名"), _TLPHN, _MBLPHN,
        *_STAMPED,
    ), ("STCD",)),
    8: Table("SMPST_Info_B", "简易测站基本信息表", (
        _key("SMPSTCD", "简易测站编码"), _CATCHMENT, division("所在行政区代码"),
        _code("STLVL", "类别", words={"简易雨量站": "1", "简易水位站": "2"}), _LGTD, _LTTD,
        Column("SPRVSR", "监测人员姓名"), _TLPHN, _MBLPHN, *_STAMPED,
    ), ("SMPSTCD",)),
    9: Table("WarningFacility_Info_B", "预警设施基本信息表", (
        _key("WFCD", "设备代码"), _code("WFTP", "设备类型", words={"无线预警广播": "0", "手摇报警器": "1"}),
        _code("SIMCD", "SIM卡号"), division("所在行政区代码"), _LGTD, _LTTD, Column("SPRVSR", "管理员姓名"),
        _TLPHN, _MBLPHN, *_STAMPED,
    ), ("WFCD",)),
    10: Table("ST_AD_B", "测站与行政区关系表", (_ADCD, _STCD), ("ADCD", "STCD")),
    11: Table("ST_MaxP_B", "雨量监测站极值表", (
        _STCD, _amount("INTV", "时段长", unit="h", required=True), _rain("MAXP", "最大雨量"),
        _time("TM", "发生时间", required=True), _REMARK,
    ), ("STCD", "INTV")),
    12: Table("HisDaster_B", "历史山洪灾害情况表", (
        division("行政区代码"), _time("TM", "灾害发生时间", required=True),
        Column("BNNM", "灾害发生流域名称"), Column("HZRDDESC", "灾情描述", length=30_000),
        _time("MODITIME", "时间戳"),
    ), ("ADCD", "TM"), aliases=("HisDisaster_B",)),
    13: Table("Dept_B", "单位信息表", (
        _DEPT, _name("DEPTNM", "单位名称"), division("所属行政区代码"), Column("LEADER", "防汛负责人姓名"),
        _code("OFFICETEL", "值班电话"), _code("FAXCODE", "传真号码"),
        Column("ADRESS", "地址", aliases=("ADDRESS",)), Column("DUTY", "防汛职责"), _REMARK,
    ), ("DEPTCD",)),
    14: Table("Person_B", "防汛责任人信息表", (
        _DEPT, _PERSON, _name("NAME", "人员姓名", aliases=("姓名",)), Column("SEX", "性别"),
        Column("POSITION", "单位职务", aliases=("职务",)),
        _key("MBLPHN", "手机号码", aliases=_MBLPHN.aliases), _TLPHN, _REMARK,
    ), ("PERSONCD",)),
    15: Table("Group_B", "分组信息表", (
        _GROUP, _name("GPNM", "分组名称"), division("所属行政区代码"), Column("DESC", "分组描述"),
    ), ("GPCD",)),
    # The standard keys this by the person alone, which would drop whoever serves in two groups.
    16: Table("Person_Group_B", "人员分组关系表", (
        _PERSON, _key("GPCD", "所在分组代码", aliases=("分组代码",)), Column("GPDUTY", "组内职务"), _REMARK,
    ), ("PERSONCD", "GPCD")),
    17: Table("AD_Plan_B", "县乡村预案表", (
        _id("PLANID", "预案ID"), _ADCD, _name("TITLE", "县乡村预案标题", aliases=("预案标题",)),
        Column("ABSTRACT", "预案内容摘要"), Column("PLANURL", "预案地址"), Column("AUTUNIT", "批准单位"),
        _count("STATUS", "文档状态", maximum=1, words=_IN_FORCE), _time("PUBTM", "预案发布时间"),
    ), ("PLANID",)),
    18: Table("WarningType_B", "预警类型表", (_TYPE, _name("WARNTYPENM", "预警类型名称")), ("WARNTYPEID",)),
    19: Table("WarningGrade_B", "预警等级表", (
        _GRADE, _name("WARNGRADENM", "预警等级名称"),
    ), ("WARNGRADEID",)),
    20: Table("WarningStatus_B", "预警状态表", (
        _key("WARNSTATUSID", "预警状态ID", width=2), _name("WARNSTATUSNM", "预警状态名称"),
    ), ("WARNSTATUSID",)),
    21: Table("RespGrade_B", "响应等级表", (
        _RESPONSE, _name("RESPGRADENM", "响应等级名称"),
    ), ("RESPGRADEID",)),
    22: Table("STWarnRule_B", "测站预警规则表", (
        _id("STRULEID", "规则ID"), _STCD,
        _key("STINDEX", "测站超警指标", words={
            "Z": "Z", "Q": "Q", "R": "R", "水位": "Z", "流量": "Q", "雨量": "R", "时段雨量": "R", "降雨": "R",
        }),
        _GRADE, _TYPE, Column("STTHRESHOLD", "指标阈值", Kind.NUMBER), Column("STINDEXUNIT", "指标单位"),
        _count("STDT", "阈值历时", unit="分钟"), _time("STRULEVALIDTIME", "指标生效时间"),
        Column("STINDEXNM", "指标描述"), _REMARK,
    ), ("STRULEID",)),
    23: Table("Warn_Dept_B", "预警与分组关系表", (
        _ADCD, _GRADE, _TYPE, _id("WARNSTATUSID", "预警状态ID", words=_STATES), _GROUP, _REMARK,
    ), ("ADCD", "WARNGRADEID", "WARNTYPEID", "WARNSTATUSID", "GPCD")),
    24: Table("MeasurePlan_B", "单位响应预案表", (
        _ADCD, _RESPONSE, _DEPT, Column("MEASUREPLAN", "措施预案"), _REMARK,
    ), ("ADCD", "RESPGRADEID", "DEPTCD")),
    30: Table("MessageSend_R", "预警信息发送记录表", (
        _id("MSGID", "信息ID", aliases=("消息ID",)), _key("OBJECTCD", "电话号码", aliases=("OBJECTID",)),
        _count("OBJECTTYPE", "信息发送对象类型", words={"人员短信": 10, "单位传真": 20, "无线预警广播": 30}),
        Column("ANSCONTENT", "回复内容"), _time("ANSTIME", "回复时间"),
    ), ("MSGID", "OBJECTCD", "OBJECTTYPE"), aliases=("预警消息发送记录表",)),
    35: Table("MediaInfo_R", "多媒体信息表", (
        _id("MEDIAID", "多媒体ID"), _ADCD, _time("CREATTIME", "多媒体创建时间", required=True),
        _name("MEDNAME", "多媒体名称"), Column("MEDDESC", "多媒体内容"),
        _time("HZRDTM", "灾害发生时间", required=True), Column("CREATOR", "多媒体创建人"),
        _name("MEDURL", "多媒体存放地址"), _LGTD, _LTTD, Column("FORMAT", "格式"), Column("TYPE", "类型"),
        # Section 2.5 asks for media by warning, and the printed table has no column for it.
        _code("WARNID", "预警ID", aliases=("对应预警编码",)),
    ), ("MEDIAID",)),
}

CAMERAS = Table("Camera_B", "视频监控点表", (
    _key("CAMCD", "监控点代码"), _name("NAME", "监控点名称"), Column("WORKNM", "工程名称"), _ADCD,
    _LGTD, _LTTD, Column("URL", "视频流地址", Kind.URL, required=True, length=1000),
    _code("STCD", "测站编码", length=8), _REMARK,
), ("CAMCD",))

HAZARD_POINTS = Table("GeoHazard_B", "地质灾害隐患点表", (
    _key("HZCD", "隐患点编号"), _name("NAME", "隐患点名称"), _ADCD, Column("TYPE", "灾害类型"),
    Column("SCALE", "规模"), _LGTD, _LTTD, _count("POPULATION", "威胁人口", unit="人"),
    _count("HOUSEHOLD", "威胁户数", unit="户"), Column("SPRVSR", "监测人员姓名"), _MBLPHN,
    _time("TM", "调查时间"), _REMARK,
), ("HZCD",))
# fmt: on

TABLES: dict[str, Table] = {table.id: table for table in (*NUMBERED.values(), CAMERAS, HAZARD_POINTS)}

# Says whose a row is where a file or a list spans counties: DEPTCD 001 exists in each of them.
COUNTY = Column("COUNTY", "所属县代码", Kind.REGION)

# (table, column) -> the table whose key it is. A broken link keeps a person off a warning's page.
REFERENCES = {
    ("Person_B", "DEPTCD"): "Dept_B",
    ("Person_Group_B", "PERSONCD"): "Person_B",
    ("Person_Group_B", "GPCD"): "Group_B",
    ("Warn_Dept_B", "GPCD"): "Group_B",
    ("MeasurePlan_B", "DEPTCD"): "Dept_B",
}


def with_county(table: Table) -> Table:
    """The table as it is read and exported across counties."""
    return table if table.column("ADCD") else replace(table, columns=(*table.columns, COUNTY))
