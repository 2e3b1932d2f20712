"""Duty rooms and their settings, and the terminal release that UpdateService offers."""

import re
from collections.abc import Mapping
from dataclasses import replace

from shanhong.domain import regions
from shanhong.domain.errors import ForbiddenError, InvalidError
from shanhong.domain.users import Right
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.offices import Office, Release, version_numbers
from shanhong.duty.services import trail
from shanhong.duty.store.collections import EVERY, OFFICES, RELEASES
from shanhong.store.collection import Key


def get(region: str) -> Office:
    return OFFICES.get(Key(EVERY, region)) or Office(region)


def within(region: str) -> list[Office]:
    """The divisions at or below `region` that keep duty data."""
    return list(OFFICES.query(EVERY, regions.prefix(region)))


def below(region: str) -> list[str]:
    return [office.region for office in within(region) if office.region != region]


def enrol(region: str) -> Office:
    """An office exists from its first write; from then on the schedule watches its warnings."""
    return OFFICES.update(Key(EVERY, region), lambda office: office or Office(region))


def configure(caller: Caller, settings: Mapping[str, int]) -> Office:
    caller.require(Right.MANAGE_DUTY)
    office = OFFICES.update(
        Key(EVERY, caller.office),
        lambda old: replace(old or Office(caller.office), region=caller.office, **settings),
    )
    trail.record(caller, "修改值班设置", caller.office, " ".join(f"{k}={v}" for k, v in settings.items()))
    return office


def release() -> Release | None:
    return RELEASES.get(Key(EVERY))


def offer_release(caller: Caller, offered: Release) -> None:
    caller.require(Right.ADMINISTER)
    if caller.region != regions.NATION:
        raise ForbiddenError(
            "终端版本对所有单位生效，须由全域管理员发布", "this takes an admin of region 000000"
        )
    version_numbers(offered.version)
    if not re.fullmatch(r"https://[\w.:-]+/[!-~]+", offered.url, re.ASCII):
        raise InvalidError(
            "下载地址须为 https 文件地址", "the download address must be an https URL of a file"
        )
    RELEASES.put(offered)
    trail.record(caller, "发布终端版本", offered.version, offered.url)
