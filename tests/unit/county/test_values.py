from datetime import datetime

import pytest

from shanhong.domain import regions
from shanhong.domain.times import BEIJING
from shanhong.formats import values


@pytest.mark.parametrize(
    "text",
    [
        "2026-07-18T18:10:00",
        "2026-07-18t18:10",
        "2026/7/18 18:10",
        "2026.07.18 18:10:00",
        "20260718181000",
        "202607181810",
        "20260718T181000+0800",
        "2026-07-18 18:10:00.000 +08",
        "2026-07-18T10:10:00Z",
        "2026-07-18T05:10:00-05:00",
        "2026-07-18T15:40:00+0530",
        "2026年7月18日 18时10分",
        "2026/7/18 下午 6:10:00",
        "7/18/2026 6:10 PM",
        "18.07.2026 18:10",
        "２０２６－０７－１８　１８：１０",
    ],
)
def test_each_spelling_of_a_time_is_the_same_instant_in_beijing(text):
    assert values.parse_time(text).isoformat() == "2026-07-18T18:10:00+08:00"


def test_hour_24_is_the_next_midnight():
    assert values.parse_time("2026-07-18T24:00:00") == datetime(2026, 7, 19, tzinfo=BEIJING)


@pytest.mark.parametrize(
    "text",
    ["", "06:10", "2026-07-18", "2026-13-01 06:10", "2026-07-18 25:00", "1/2/2026 6:10", "9999-12-31 23:59"],
)
def test_a_time_that_is_incomplete_impossible_or_ambiguous_is_refused(text):
    with pytest.raises(values.BadValueError):
        values.parse_time(text)


@pytest.mark.parametrize(
    ("text", "value"), [("48.5", 48.5), ("４８．５", 48.5), ("-.5", -0.5), ("1,234.5", 1234.5)]
)
def test_a_number_is_read(text, value):
    assert values.parse_decimal(text) == value


@pytest.mark.parametrize("text", ["NaN", "inf", "1e999", "1,234", "48,5", "1_000", "4 8", "10²"])
def test_a_number_that_is_not_finite_or_has_two_meanings_is_refused(text):
    with pytest.raises(values.BadValueError):
        values.parse_decimal(text)


@pytest.mark.parametrize("text", ["-1", "1.5", "1.000", "123456789", "②"])
def test_a_count_is_a_whole_number_of_eight_digits(text):
    with pytest.raises(values.BadValueError):
        values.parse_whole(text)


def test_a_village_directly_under_its_county_has_no_township():
    line = [regions.prefix(code) for code in regions.lineage("430923000201000")]
    assert line == ["", "43", "4309", "430923", "430923000201"]


def test_a_code_that_ends_in_zero_holds_only_its_own():
    assert regions.contains(regions.normalise("4310"), regions.normalise("431021"))
    assert not regions.contains(regions.normalise("4310"), regions.normalise("431121"))
    assert not regions.contains(regions.normalise("50"), regions.normalise("51"))
