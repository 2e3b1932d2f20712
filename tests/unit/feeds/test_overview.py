from datetime import UTC, datetime

import pytest

from shanhong import places
from shanhong.domain.advice import advice
from shanhong.domain.warnings import HazardWarning, Kind, Level, Shape
from shanhong.formats.feeds.entry import entry_of
from shanhong.services.public import overview

NOW = datetime(2026, 7, 18, tzinfo=UTC)


def code(short):
    return short.ljust(15, "0")


def entry(*regions, level=Level.RED, shapes=()):
    times = dict.fromkeys(("starts_at", "updated_at", "expires_at"), NOW)
    named = {"regions": tuple(map(code, regions)), "shapes": shapes}
    return entry_of(
        HazardWarning(id="w", kind=Kind.WEATHER, level=level, public=True, headline="预警", **named, **times)
    )


def test_a_warned_village_is_counted_on_its_province_but_shades_only_its_county():
    village = [entry("430923101201", "430923101202")]
    nation = overview.drawing(code("00"), village)
    assert (nation["marks"], nation["shades"]) == ([{"code": code("43"), "count": 1, "level": "red"}], {})
    assert overview.drawing(code("4309"), village)["shades"] == {code("430923"): "red"}


def test_a_province_wide_warning_shades_every_city_at_its_own_level():
    drawn = overview.drawing(code("43"), [entry("430923101201"), entry("43", level=Level.BLUE)])
    assert drawn["shades"] == dict.fromkeys(places.children("43"), "blue")
    assert {"code": code("4309"), "count": 2, "level": "red"} in drawn["marks"]


def test_a_district_of_beijing_is_found_under_its_nominal_tier():
    assert overview.drawing(code("11"), [entry("110111100")])["shades"] == {code("110111"): "red"}


@pytest.mark.parametrize(
    ("regions", "around"),
    [
        (["430923101"], "4309"),
        (["430923", "431322"], "43"),
        (["430923", "430922", "421022"], "43"),
        ([], "00"),
    ],
)
def test_a_warning_is_shown_among_its_neighbours(regions, around):
    assert overview.surroundings(entry(*regions, shapes=(Shape("point", ((111, 28),)),))) == code(around)


def test_only_a_red_flash_flood_warning_tells_people_to_leave_at_once():
    leaving = [
        (kind, level) for kind in Kind for level in Level if advice(kind, "山洪", level)[0].startswith("立即")
    ]
    assert leaving == [(Kind.FLASH_FLOOD, Level.RED), (Kind.FLASH_FLOOD, Level.BLACK)]
