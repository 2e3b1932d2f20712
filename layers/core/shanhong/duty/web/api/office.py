"""The roster, look-ups and an office's settings."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import Field

from shanhong.duty.domain import contacts, plans
from shanhong.duty.domain.offices import Release
from shanhong.duty.services import devices, directory, offices, roster
from shanhong.duty.web.api.common import Acting, Body, api_router, plain, whole
from shanhong.duty.web.views import Week

router = api_router()

_Json = dict[str, Any]


class NewSwap(Body):
    day: str
    leaving: str
    taking: str
    reason: str = ""
    return_day: Annotated[str, Field(description="A day of `taking`'s that `leaving` takes in turn.")] = ""


class DutySettings(Body):
    handover_hour: int | None = None
    officer_minutes: int | None = None
    leader_minutes: int | None = None
    reminder_minutes: int | None = None
    reach: int | None = None


class NewBinding(Body):
    device: Annotated[str, Field(description="The terminal's IMEI or other code.")]
    label: str = ""


class NewRelease(Body):
    version: str
    url: Annotated[str, Field(max_length=500)]


@router.get("/roster")
def read_roster(
    caller: Acting, week: Annotated[str, Query(description="A day in it, or 2026-W29.")] = ""
) -> _Json:
    """The rostered days of one week, with swaps applied."""
    return whole([plain(shift) for shift in Week.of(caller, week).shifts.values() if shift])


@router.post("/swaps", status_code=201)
def swap_shift(caller: Acting, body: NewSwap) -> _Json:
    return whole([plain(swap) for swap in roster.swap(caller, **body.model_dump())])


@router.get("/contacts")
def search_address_book(caller: Acting, q: str = "") -> _Json:
    """People as far as the caller's rank allows, and units."""
    return {
        "people": [
            plain(person, "account") for person in directory.people(caller) if contacts.matches(person, q)
        ],
        "units": [plain(unit) for unit in directory.units(caller.office) if contacts.matches(unit, q)],
    }


@router.get("/plans")
def search_plans(caller: Acting, q: str = "") -> _Json:
    return whole([plain(plan) for plan in directory.all_plans(caller.office) if plans.mentions(plan, q)])


@router.get("/statistics")
def read_duty_statistics(caller: Acting, month: Annotated[str, Query(examples=["2026-07"])] = "") -> _Json:
    return plain(directory.statistics(caller, month))


@router.get("/settings")
def read_duty_settings(caller: Acting) -> _Json:
    return plain(offices.get(caller.office))


@router.patch("/settings")
def change_duty_settings(caller: Acting, body: DutySettings) -> _Json:
    return plain(offices.configure(caller, body.model_dump(exclude_none=True)))


@router.put("/devices/{username}", status_code=204)
def bind_device(caller: Acting, username: str, body: NewBinding) -> None:
    devices.bind(caller, username, body.device, body.label)


@router.delete("/devices/{username}", status_code=204)
def unbind_device(caller: Acting, username: str) -> None:
    """Also signs the user out everywhere, since the device may be lost."""
    devices.unbind(caller, username)


@router.put("/release", status_code=204)
def offer_terminal_release(caller: Acting, body: NewRelease) -> None:
    """What UpdateService offers to native terminals."""
    offices.offer_release(caller, Release(**body.model_dump()))
