"""What other issuers write where the standards' examples are tidy."""

import pytest

from shanhong.domain.warnings import Shape
from shanhong.formats.alerts.reading import read_alerts
from tests.unit.alerts.wire import (
    AROUND_ZHENGZHOU,
    cap,
    cap_info,
    geocode,
    hydrology_record,
    hydrology_xml,
    szdb,
)

BLANK = "<info><language>en-US</language><headline/>{}</info>"


def read(body):
    reading = read_alerts(body)
    assert errors(reading) == []
    return reading.alerts[0]


def errors(reading):
    return [finding.code for finding in reading.findings if finding.level == "error"]


@pytest.mark.parametrize(
    ("references", "expected"),
    [
        ("s,a,2026-07-18T06:10:00.000+08:00,s,b,2026-07-18T06:10:00.000Z", ["s|a", "s|b"]),
        ("s，a，2026-07-18T06:10:00+08:00", ["s|a"]),
        ("s,a,2026/7/18 6:10; s,b,2026-07-18 06:10:00 +08:00", ["s|a", "s|b"]),
        ("Met Office,Flood 12,2026-07-18T06:10:00+08:00", ["Met Office|Flood 12"]),
        ("s,a s,b,2026-07-18T06:10:00+08:00 c", ["s|a", "s|b", "met@example.cn|c"]),
        ("s,a,20260718061000 s,b,yesterday", ["s|a", "s|b"]),
    ],
)
def test_a_cancel_names_its_messages_however_the_list_is_punctuated(references, expected):
    cancel = read(cap("c", "Cancel").replace(b"<references>", f"<references>{references}".encode()))
    assert [f"{each.sender}|{each.identifier}" for each in cancel.references] == expected


def test_an_unfilled_info_block_holds_back_neither_a_cancel_nor_a_warning():
    assert read(cap("c", "Cancel", ["a"], info=BLANK.format(""))).lifts
    assert read(cap(info=cap_info() + BLANK.format(""))) == read(cap())


def test_an_unfilled_block_is_refused_if_an_area_would_be_lost_with_it():
    other = BLANK.format(f"<area>{geocode('4403')}</area>")
    for info in (BLANK.format(""), cap_info() + other):
        assert errors(read_alerts(cap(info=info))) == ["missing"]


@pytest.mark.parametrize(
    "circle",
    ["34.7,113.6 5km", "34.7,113.6 5000 米", "34.7,113.6,5", "3.47E+01,113.599999999999994315658113919198 5"],
)
def test_a_circle_is_read_with_a_unit_commas_or_every_digit_of_a_double(circle):
    (area,) = read(cap(area=f"<circle>{circle}</circle>")).areas
    assert area.shapes == (Shape("circle", ((113.6, 34.7),), 5000),)


@pytest.mark.parametrize("between", [",", ", "])
def test_a_closed_polygon_may_have_commas_between_its_points(between):
    assert read(cap(area=AROUND_ZHENGZHOU.replace(" ", between))) == read(cap(area=AROUND_ZHENGZHOU))


@pytest.mark.parametrize("circle", ["34.7N,113.6E 5", "34.7,113.6 wide", "34.7,113.6 1e99"])
def test_an_alert_whose_only_shape_has_a_bad_number_is_refused_and_not_sent_to_a_whole_province(circle):
    reading = read_alerts(cap(area=f"<circle>{circle}</circle>"))
    assert (reading.alerts, errors(reading)) == ((), ["bad-shape", "no-area"])


def test_a_six_digit_code_of_any_list_is_a_division_only_if_the_area_names_it():
    body = cap(area=geocode("430923", "code"))
    assert read(body).areas[0].regions == ()
    assert read(body.replace("示例区域".encode(), "湖南省安化县".encode())).areas[0].regions == (
        "430923000000000",
    )


def test_only_a_mark_that_plainly_says_so_is_unclassified():
    marks = ("None", "公开", "Public", "Inner", "内部", "1")
    assert [read(szdb(secrecy=mark)).public for mark in marks] == [True] * 3 + [False] * 3


def test_a_hydrology_feed_may_be_empty_but_no_record_is_passed_over_in_silence():
    assert errors(read_alerts(b'{"Statis": {}, "Data": null}')) == []
    assert errors(read_alerts(b'<All><Data><Record WRInfoID="1"/></Data></All>')) == ["missing"]


def test_a_hydrology_feed_is_read_up_to_its_limit_and_refused_past_it():
    records = [hydrology_record(number) for number in range(501)]
    assert len(read_alerts(hydrology_xml(*records[:500])).alerts) == 500
    assert errors(read_alerts(hydrology_xml(*records))) == ["too-many-records"]
