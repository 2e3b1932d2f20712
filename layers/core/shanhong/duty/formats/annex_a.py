"""The five services of annex A, as data for the WSDL writer and the SOAP endpoint.

The annex names methods and arguments but no results. Results here are annex B's rows, under its
identifiers.
"""

from dataclasses import dataclass

NAMESPACE = "urn:shanhong:gf61-yj001.4"


@dataclass(frozen=True)
class Field:
    name: str
    type: str = "string"
    many: bool = False


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    arguments: tuple[Field, ...]
    result: Field


def _strings(names: str) -> tuple[Field, ...]:
    return tuple(map(Field, names.split()))


def _returns(type_name: str, *, many: bool = False) -> Field:
    return Field("return", type_name, many)


_HEADING = (
    Field("EVENTID", "int"),
    *_strings("EVENTNUMBER EVENTTIME CAPTION EVENTTYPE EDITOR SIGNER AREACODE AREANAME"),
    Field("STATUS", "int"),
    Field("CREATETIME", "dateTime"),
    Field("UPDATETIME", "dateTime"),
)

RECORDS: dict[str, tuple[Field, ...]] = {
    "ZbyqHeading": _HEADING,
    "Zbyq": (
        *_HEADING,
        *_strings("CONTENT REPORTTO SENDTO PROOF SECRECY REMARK"),
        Field("CHECKTIME", "dateTime"),
        Field("POSTIL", "Postil", many=True),
    ),
    "Postil": (*_strings("LEADERNAME POSTILCONTENT RECORDUSER"), Field("POSTILTIME", "dateTime")),
    "ZbyqRecord": (
        Field("EVENTID", "int"),
        *_strings("ID EVENTNUMBER ACTION EDITOR CAPTION CONTENT"),
        Field("STATUS", "int"),
        Field("UPDATETIME", "dateTime"),
    ),
    "Zbdt": (
        Field("DUTYDATE", "date"),
        *_strings("GROUPCODE PROVINCE SECRETARY EMERGENCY MEMBERS REMARK AREACODE AREANAME"),
        Field("ISHOLIDAY", "int"),
    ),
    "Userinfo": (
        *_strings("USERNAME ADDRESSNAME DEPTNAME PRINCIPALSHIP OPERATIONS AREACODE AREANAME"),
        *(Field(name, "int") for name in ("LEVELS", "ISONDUTY", "ISLEADDUTY", "ISINSTRUCTIONS", "ISBOUND")),
    ),
}

_USER_NAME, _USER_ID = Field("userName"), Field("userid")
_ID, _EVENT_ID = Field("id", "int"), Field("eventid", "int")
_RANGE = (Field("indexnum", "int"), Field("lastnum", "int"))
_SQL = (Field("SqlStr"),)
_HEADINGS = _returns("ZbyqHeading", many=True)

SERVICES: dict[str, tuple[Method, ...]] = {
    "ZBYQService": (
        Method("getZbyqList", "获取值班要情列表", (_USER_NAME, *_RANGE), _HEADINGS),
        Method("getZbyqDetail", "获取值班要情详情", (_ID, _USER_NAME), _returns("Zbyq")),
        Method("getZbyqDraftInfo", "获取值班要情草稿", (_ID,), _returns("Zbyq")),
        Method(
            "updateZbyqDraft",
            "修改值班要情草稿",
            (_USER_ID, _EVENT_ID, Field("content")),
            _returns("boolean"),
        ),
        Method("issueZbyqDraft", "签发值班要情草稿", (_USER_ID, _EVENT_ID), _returns("boolean")),
        Method("getZbyqDrafList", "获取值班要情草稿列表", (_USER_ID, *_RANGE), _HEADINGS),
        Method(
            "getZbyqDrafRecordList", "获取值班要情审核列表", (_EVENT_ID,), _returns("ZbyqRecord", many=True)
        ),
    ),
    "ZbdtService": (
        Method("findListByWeek", "获取周值班动态列表", (Field("week"),), _returns("Zbdt", many=True)),
    ),
    "CommonService": (
        Method("findListBySql", "不执行 SQL，总是返回 Fault", _SQL, _returns("string")),
        Method("executeSqlBoolean", "不执行 SQL，总是返回 Fault", _SQL, _returns("boolean")),
        Method("getStrBySql", "不执行 SQL，总是返回 Fault", _SQL, _returns("string")),
    ),
    "UserService": (
        Method("getUserinfo", "获取用户信息", (Field("deviceId"),), _returns("Userinfo")),
        Method("getServiceURL", "获取 Web 服务地址", (), _returns("string")),
    ),
    "UpdateService": (
        Method("checkUpdate", "检查新版本下载地址", (Field("currentVersion"),), _returns("string")),
    ),
}
