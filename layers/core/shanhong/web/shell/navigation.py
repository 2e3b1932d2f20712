"""The console's menu, gathered from the `NAV` list of each module in web/console."""

import importlib
import pkgutil
from dataclasses import dataclass
from functools import cache

from shanhong.domain.users import Right, User

_PAGES = "shanhong.web.console"


@dataclass(frozen=True, slots=True)
class NavItem:
    """`right` only hides the link; the page's own access rule is what guards it."""

    label: str
    path: str
    group: str
    order: int
    icon: str = "list"
    right: Right | None = None


@cache
def _items() -> list[NavItem]:
    found = pkgutil.iter_modules(importlib.import_module(_PAGES).__path__, f"{_PAGES}.")
    items = (item for module in found for item in getattr(importlib.import_module(module.name), "NAV", ()))
    return sorted(items, key=lambda item: item.order)


def menu(user: User) -> dict[str, list[NavItem]]:
    groups: dict[str, list[NavItem]] = {}
    for item in _items():
        if item.right is None or user.can(item.right):
            groups.setdefault(item.group, []).append(item)
    return groups
