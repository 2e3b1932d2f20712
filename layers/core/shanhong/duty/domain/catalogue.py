"""The registers an office keeps, with annex B's identifiers and lengths."""

from shanhong.duty.domain.contacts import RANKS
from shanhong.duty.domain.plans import ROLES
from shanhong.duty.domain.registers import Column, Kind, Register
from shanhong.duty.domain.reports import MAX_CONTENT, MAX_INSTRUCTION, STATE_NAMES

_ORDER = Column("order", "位次", ("LOCATION", "SORTING", "POSTLOCATION", "排序"), Kind.NUMBER)
_REMARK = Column("remark", "备注", ("REMARK", "REMARKS", "描述", "要情描述"), limit=500)
_INITIALS = Column("initials", "缩写", ("ABBREVIATE",), limit=50, hint="拼音首字母，用于查找")
_FAX = Column("fax", "传真", ("FAXNUMBER",), Kind.PHONE)
_DAY = Column("day", "值班日期", ("DUTYDATE", "日期"), Kind.DAY, required=True)
_PLAN = Column("plan", "预案名称", ("PLANNAME", "预案"), required=True)

PEOPLE = Register(
    "people",
    "人员通讯录",
    "ADDRESSLIST",
    ("name", "unit"),
    (
        Column("name", "姓名", ("ADDRESSNAME", "人员姓名"), required=True, limit=50),
        Column("unit", "单位", ("DEPTNAME", "所属单位名称", "所属单位"), required=True),
        Column("post", "职务", ("PRINCIPALSHIP",)),
        Column("rank", "级别", ("LEVELS",), Kind.CHOICE, choices=RANKS),
        Column("mobile", "手机号码", ("MOBILENUMBER", "手机"), Kind.PHONE),
        Column("office_phone", "办公电话", ("WORKTEL", "办公室电话"), Kind.PHONE),
        Column("account", "登录账号", ("USERNAME",), limit=64, hint="该账号按此人的级别查看通讯录"),
        Column("section", "处室", ("SECTIONNAME", "所属处室名称")),
        Column("home_phone", "住宅电话", ("HOUSETEL",), Kind.PHONE),
        _FAX,
        Column("email", "电子邮件", ("EMAIL",)),
        Column("secretary", "领导秘书", ("SECRETARY",)),
        _INITIALS,
        _ORDER,
        _REMARK,
    ),
)

UNITS = Register(
    "units",
    "单位通讯录",
    "DEPARTMENT",
    ("name",),
    (
        Column("name", "单位名称", ("DEPTNAME",), required=True),
        Column("parent", "上级主管单位", ("PARENTNAME", "上级主管部门名称")),
        Column("duty_phone", "值班室电话", ("OFFICETEL",), Kind.PHONE),
        Column("phone", "单位电话", ("DEPTTEL",), Kind.PHONE),
        _FAX,
        Column("address", "单位地址", ("DEPTADDRESS",), limit=250),
        _INITIALS,
        _ORDER,
        _REMARK,
    ),
)

POSTS = Register(
    "posts",
    "职务",
    "SYSPOST",
    ("name",),
    (Column("name", "职务名称", ("POSTNAME",), required=True, limit=50), _ORDER, _REMARK),
)

SHIFTS = Register(
    "shifts",
    "值班表",
    "PROVINDUTY",
    ("day",),
    (
        _DAY,
        Column("leader", "带班领导", ("SECRETARY", "带班厅领导")),
        Column("officers", "值班人员", ("MEMBERS", "值班员"), Kind.NAMES, True, hint="用顿号分隔"),
        Column("chief", "政府领导", ("PROVINCE", "带班省长")),
        Column("head", "防办领导", ("EMERGENCY", "应急办领导")),
        Column("group", "分组编号", ("GROUPCODE",), limit=10),
        Column("holiday", "是否节假日", ("ISHOLIDAY", "节假日"), Kind.FLAG),
        _REMARK,
    ),
)

SWAPS = Register(
    "swaps",
    "替换班记录",
    "DUTYSWAP",
    ("day", "made_at", "leaving", "taking"),
    (
        _DAY,
        Column("leaving", "原值班人", required=True),
        Column("taking", "替班人", required=True),
        Column("reason", "事由", limit=200),
        Column("made_at", "登记时间", kind=Kind.TIME, required=True),
    ),
)

PASSAGES = Register(
    "passages",
    "预案内容",
    "EMERGENCYPLAN",
    ("plan", "path"),
    (
        _PLAN,
        Column("category", "预案类别"),
        Column("path", "章节", required=True, limit=200, hint="用 / 分级，如 1 总则/1.1 编制目的"),
        Column("text", "内容", ("PLANCONTENT", "预案内容"), Kind.PROSE, limit=2000),
        _ORDER,
    ),
)

COMMANDERS = Register(
    "commanders",
    "指挥机构",
    "CONTACTPERSON",
    ("plan", "name", "unit"),
    (
        _PLAN,
        Column("role", "人员类型", ("PERSONTYPE",), Kind.CHOICE, True, choices=ROLES),
        Column("name", "领导姓名", ("LEADERNAME", "姓名"), required=True, limit=20),
        Column("unit", "所属单位", ("DEPARTMENT", "单位"), limit=500),
        Column("post", "职务", ("POSITIONS",)),
        Column("phone", "领导电话", ("PHONECODE",), Kind.PHONE),
        Column("contact", "联系人", ("CONTACTS",), limit=20),
        Column("contact_phone", "联系人电话", ("LINKNUMBER",), Kind.PHONE),
        _ORDER,
    ),
)

LEVELS = Register(
    "levels",
    "响应级别",
    "DISASTERSLEVEL",
    ("plan", "response"),
    (
        _PLAN,
        Column("response", "响应级别", ("RESPONDS",), required=True, limit=200),
        Column("disaster", "灾害级别", ("DISASTERS",), limit=200),
        Column("criteria", "划分依据", ("DIVIDEDWITH",), Kind.PROSE, limit=2000),
        Column("command", "指挥机构", ("STRUCTURES",), Kind.PROSE, limit=2000),
        _ORDER,
    ),
)

TASKS = Register(
    "tasks",
    "任务分解",
    "TASKDETAILS",
    ("plan", "unit", "task"),
    (
        _PLAN,
        Column("unit", "责任部门", ("CHARGEDEPT",), required=True, limit=2000),
        Column("task", "主要任务", ("MAINTASK",), Kind.PROSE, True, limit=2000),
        _ORDER,
    ),
)

FIGURES = Register(
    "figures",
    "统计信息",
    "STATISTICS",
    ("category", "name", "period"),
    (
        Column("category", "分类", ("STATISTICSTYPE",), required=True),
        Column("name", "指标", required=True),
        Column("period", "统计期"),
        Column("value", "数值", kind=Kind.NUMBER, required=True),
        Column("unit", "单位", limit=20),
        _ORDER,
    ),
)

PHRASES = Register(
    "phrases",
    "常用短信",
    "COMMONSMS",
    ("text",),
    (Column("text", "常用短信内容", ("SMSCONTENT", "内容"), Kind.PROSE, True, limit=500), _ORDER),
)

GROUPS = Register(
    "groups",
    "短信分组",
    "SMSGROUP",
    ("name",),
    (
        Column("name", "分组名称", required=True, limit=50),
        Column("members", "成员", (), Kind.NAMES, True, 6000, hint="通讯录中的姓名，或手机号码"),
        _ORDER,
    ),
)

REGISTERS = {
    register.name: register
    for register in (
        *(PEOPLE, UNITS, POSTS, SHIFTS, SWAPS),
        *(PASSAGES, COMMANDERS, LEVELS, TASKS),
        *(FIGURES, PHRASES, GROUPS),
    )
}

# Reports and instructions have their own store and rules. These two describe their sheets.
WORDING = (
    Column("title", "要情标题", ("CAPTION", "标题"), required=True, limit=200),
    Column("content", "要情内容", ("CONTENT", "内容"), Kind.PROSE, True, MAX_CONTENT),
    Column("occurred", "事发时间", ("EVENTTIME",)),
    Column("category", "要情类型", ("EVENTTYPE", "类型"), limit=50),
    Column("report_to", "要情报", ("REPORTTO", "报"), limit=500),
    Column("send_to", "要情送", ("SENDTO", "送"), limit=500),
    Column("proofreader", "校对人", ("PROOF",), limit=50),
    Column("secrecy", "要情密级", ("SECRECY", "SECURITY", "密级"), limit=50),
    _REMARK,
)

REPORTS = Register(
    "reports",
    "值班要情",
    "ORDERLYEVENT",
    ("number",),
    (
        Column("number", "要情期号", ("EVENTNUMBER", "期号", "编号"), required=True, limit=50),
        *WORDING,
        Column("editor", "编辑人", ("EDITOR",), limit=50),
        Column("signer", "签发人", ("SIGNER",), limit=50),
        Column("created_at", "建文时间", ("CREATETIME",), Kind.TIME),
        Column("state", "状态", ("STATUS",), Kind.CHOICE, choices=STATE_NAMES, first_code=0),
    ),
)

INSTRUCTIONS = Register(
    "instructions",
    "要情批示",
    "EVENTPOSTIL",
    ("number", "leader", "at"),
    (
        Column("number", "要情期号", ("EVENTID", "EVENTNUMBER", "期号"), required=True, limit=50),
        Column("leader", "领导姓名", ("LEADERNAME", "批示人"), required=True),
        Column("text", "批示内容", ("POSTILCONTENT",), Kind.PROSE, True, MAX_INSTRUCTION),
        Column("at", "批示时间", ("POSTILTIME",), Kind.TIME, required=True),
    ),
)
