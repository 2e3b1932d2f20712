"""Who is calling, and what they may touch."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from shanhong.domain import regions
from shanhong.domain.errors import ConflictError, ForbiddenError


class Role(StrEnum):
    COUNTY = "county"
    AGENCY = "agency"
    PARTNER = "partner"
    VIEWER = "viewer"
    ADMIN = "admin"


@dataclass(frozen=True, slots=True)
class Principal:
    """The holder of a key or of a console session.

    `name` is the source of what it sends. `grants` are regions outside its own whose warnings and
    readings, and nothing else, it may read. `rights` are a signed-in user's named permissions.
    """

    id: str
    name: str
    role: Role
    region: str
    grants: tuple[str, ...] = ()
    rights: frozenset[str] = frozenset()
    username: str = ""

    def covers(self, region: str, *, shared: bool = False) -> bool:
        areas = (self.region, *self.grants) if shared else (self.region,)
        return any(regions.contains(area, region) for area in areas)

    def require_region(self, region: str, *, shared: bool = False) -> None:
        if not self.covers(region, shared=shared):
            raise ForbiddenError(
                f"{region} 不在您的辖区 {self.region} 之内",
                f"{region} is outside your region {self.region}",
            )

    def require_role(self, *roles: Role) -> None:
        """An admin may do whatever another role may."""
        if self.role is not Role.ADMIN and self.role not in roles:
            needed = ", ".join(dict.fromkeys((*roles, Role.ADMIN)))
            raise ForbiddenError(
                f"角色 {self.role} 无权执行此操作，需要：{needed}",
                f"role {self.role} may not do this; it takes one of: {needed}",
            )


# The sender of a file that is checked without a hub.
OFFLINE = Principal("offline", "offline", Role.ADMIN, regions.NATION)


@dataclass(frozen=True, slots=True)
class ApiKey:
    """A key as stored. The token itself is shown once and never kept."""

    id: str
    name: str
    role: Role
    region: str
    token_sha256: str
    created_at: datetime
    created_by: str
    revoked_at: datetime | None = None

    @property
    def principal(self) -> Principal:
        return Principal(self.id, self.name, self.role, self.region)


@dataclass(frozen=True, slots=True)
class SourceName:
    """Keys of one name can alter each other's warnings, so a name is never shared between jurisdictions.

    `extent` holds every key of the name. `limit` is the narrowest region whose admin has made one.
    """

    name: str
    extent: str
    limit: str

    def claimed(self, region: str, by: Principal) -> "SourceName":
        if not (by.covers(self.extent) and regions.contains(self.limit, region)):
            raise ConflictError(
                "这个名称已被其他辖区使用；请换一个", "another region uses this name; choose another"
            )
        limit = max(self.limit, by.region, key=lambda code: len(regions.prefix(code)))
        return SourceName(self.name, regions.common_ancestor((self.extent, region)), limit)
