"""Who is acting, for which office and when. A page, the API and SOAP all arrive at one of these."""

from dataclasses import dataclass
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.errors import ForbiddenError
from shanhong.domain.users import Right

_ACTS = {
    Right.EDIT_DUTY: "起草或发布要情",
    Right.SIGN_OFF: "签发要情",
    Right.INSTRUCT: "批示",
    Right.MANAGE_DUTY: "管理值班数据",
    Right.SEND_SMS: "发送短信",
    Right.ACKNOWLEDGE: "确认预警",
    Right.UPLOAD: "上传文件",
    Right.ADMINISTER: "管理账号",
}


@dataclass(frozen=True, kw_only=True)
class Caller:
    """`office` is the division whose duty room is meant: the caller's own, or one inside it."""

    id: str
    name: str
    region: str
    office: str
    rights: frozenset[Right]
    now: datetime
    username: str = ""
    ip: str = ""

    def __post_init__(self) -> None:
        self.require_region(self.office)

    def covers(self, region: str) -> bool:
        return regions.contains(self.region, region)

    def require_region(self, region: str) -> None:
        if not self.covers(region):
            raise ForbiddenError(f"{region} 不在您的辖区之内", f"{region} is outside your region")

    def can(self, *rights: str) -> bool:
        return not self.rights.isdisjoint(rights)

    def require(self, *rights: Right) -> None:
        """Any one of the rights will do."""
        if not self.can(*rights):
            raise ForbiddenError(f"您没有{_ACTS[rights[0]]}的权限", f"this takes the right {rights[0]}")
