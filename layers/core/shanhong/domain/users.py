"""People who sign in: their roles and rights, their sessions, and the lock-out rule."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.domain import regions
from shanhong.domain.access import Principal, Role
from shanhong.domain.errors import ForbiddenError, InvalidError

MIN_PASSWORD = 12
MAX_PASSWORD = 128
MAX_ATTEMPTS = 5
LOCK_OUT = timedelta(minutes=15)
IDLE_LIMIT = timedelta(hours=2)
# A 24-hour shift and its handover: nobody is signed out in the middle of the night.
SESSION_LIMIT = timedelta(hours=26)
# On the phone that the account is bound to: a leader woken at night types no password.
DEVICE_LIMIT = timedelta(days=7)

_USERNAME = re.compile(r"[a-z0-9][a-z0-9._-]{1,31}")


class Right(StrEnum):
    """What a user may change. Everyone may read inside their region."""

    ACKNOWLEDGE = "acknowledge"
    DRAFT = "draft"
    APPROVE = "approve"
    BULLETIN = "bulletin"
    UPLOAD = "upload"
    SUBSCRIBE = "subscribe"
    EDIT_DUTY = "edit_duty"
    SIGN_OFF = "sign_off"
    INSTRUCT = "instruct"
    MANAGE_DUTY = "manage_duty"
    SEND_SMS = "send_sms"
    ADMINISTER = "administer"

    @property
    def chinese(self) -> str:
        return _RIGHT_NAMES[self]


_RIGHT_NAMES = {
    Right.ACKNOWLEDGE: "确认报警",
    Right.DRAFT: "起草预警",
    Right.APPROVE: "审批预警",
    Right.BULLETIN: "编写快报",
    Right.UPLOAD: "上传数据",
    Right.SUBSCRIBE: "管理订阅",
    Right.EDIT_DUTY: "编写要情",
    Right.SIGN_OFF: "签发要情",
    Right.INSTRUCT: "批示",
    Right.MANAGE_DUTY: "值班管理",
    Right.SEND_SMS: "发送短信",
    Right.ADMINISTER: "系统管理",
}


@dataclass(frozen=True, slots=True)
class UserRole:
    """A named set of rights, for the users of `region` and of the divisions inside it."""

    id: str
    name: str
    rights: frozenset[Right]
    region: str = regions.NATION

    @property
    def built_in(self) -> bool:
        return self.id in BUILT_IN_ROLES


_LEADERS_ONLY = {Right.APPROVE, Right.SIGN_OFF, Right.INSTRUCT, Right.MANAGE_DUTY}
BUILT_IN_ROLES = {
    role.id: role
    for role in (
        UserRole("officer", "值班员", frozenset(Right) - _LEADERS_ONLY - {Right.ADMINISTER}),
        UserRole("leader", "带班领导", frozenset(Right) - {Right.ADMINISTER}),
        UserRole("viewer", "查阅人员", frozenset()),
        UserRole("admin", "系统管理员", frozenset(Right)),
    )
}


@dataclass(frozen=True, slots=True)
class User:
    """`rights` are those in force: the role's and the user's own together."""

    username: str
    name: str
    role: str
    region: str
    rights: frozenset[Right] = frozenset()
    disabled: bool = False

    def can(self, right: Right) -> bool:
        return right in self.rights

    def require(self, right: Right) -> None:
        if not self.can(right):
            raise ForbiddenError(
                f"您没有“{right.chinese}”权限，请联系系统管理员",
                f"this takes the right {right}; ask an administrator",
            )

    @property
    def label(self) -> str:
        """How the user appears on record. Two people may share a name, but not a username."""
        return f"{self.name}（{self.username}）"

    @property
    def principal(self) -> Principal:
        role = Role.ADMIN if self.can(Right.ADMINISTER) else Role.VIEWER
        return Principal(
            f"user:{self.username}", self.label, role, self.region, rights=self.rights, username=self.username
        )


def username_of(principal: Principal) -> str | None:
    """The user behind a principal; None for a key."""
    return principal.username or None


@dataclass(frozen=True, slots=True, kw_only=True)
class Account:
    """A user as stored. A new `generation` ends every session that was started under the old one."""

    username: str
    name: str
    role: str
    region: str
    password_hash: str
    generation: str
    created_at: datetime
    extra_rights: frozenset[Right] = frozenset()
    disabled: bool = False

    def user(self, role: UserRole | None) -> User:
        rights = self.extra_rights | (role.rights if role else frozenset())
        if Right.ADMINISTER in rights:  # whoever hands out rights has them all, so say so
            rights = frozenset(Right)
        return User(self.username, self.name, self.role, self.region, rights, self.disabled)


@dataclass(frozen=True, slots=True)
class Attempts:
    """Tries at one username since its last good sign-in. They lapse together, `LOCK_OUT` after the last."""

    username: str
    count: int
    last_at: datetime

    @property
    def lapses_at(self) -> datetime:
        return self.last_at + LOCK_OUT

    def locked(self, now: datetime) -> bool:
        return self.count >= MAX_ATTEMPTS and now < self.lapses_at

    def one_more(self, now: datetime) -> "Attempts":
        return Attempts(self.username, self.count + 1 if now < self.lapses_at else 1, now)


@dataclass(frozen=True, slots=True, kw_only=True)
class Session:
    token_sha256: str
    username: str
    generation: str
    csrf: str
    started_at: datetime
    seen_at: datetime
    device: str = ""

    @property
    def expires_at(self) -> datetime:
        if self.device:
            return self.started_at + DEVICE_LIMIT
        return min(self.started_at + SESSION_LIMIT, self.seen_at + IDLE_LIMIT)


def fold_username(text: str) -> str:
    """A Chinese keyboard types full-width letters, and a phone capitalises the first."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def is_username(text: str) -> bool:
    return _USERNAME.fullmatch(text) is not None


def check_new_password(password: str, username: str) -> None:
    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        raise InvalidError(
            f"密码应为 {MIN_PASSWORD} 至 {MAX_PASSWORD} 个字符",
            f"a password has {MIN_PASSWORD} to {MAX_PASSWORD} characters",
        )
    if len(set(password.lower().replace(username, ""))) < 5 or password.isdigit():
        raise InvalidError(
            "密码太简单：不能全是数字，除用户名外至少要有 5 个不同的字符",
            "the password is too simple: not only digits, and 5 different characters besides the username",
        )
