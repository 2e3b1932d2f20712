import html
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import feedparser
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from shanhong.domain.warnings import HazardWarning, Kind, Level, Shape, Step
from shanhong.formats.feeds import geojson, hydrology, syndication
from shanhong.formats.feeds.entry import Feed, entry_of, place_names

NOW = datetime(2026, 7, 17, 23, 30, tzinfo=UTC)
WRITERS = [hydrology.to_xml, hydrology.to_json, syndication.to_rss, syndication.to_atom, geojson.to_geojson]
WARNING = HazardWarning(
    id="w1",
    kind=Kind.FLASH_FLOOD,
    level=Level.RED,
    public=True,
    regions=("430923101201000",),
    headline="甲村山洪立即转移",
    starts_at=NOW - timedelta(hours=1),
    updated_at=NOW,
    expires_at=NOW + timedelta(days=1),
)


def codes(*short):
    return tuple(code.ljust(15, "0") for code in short)


def feed(*warnings):
    site = "https://hub.example/prod"
    return Feed(title="预警", site=site, url=f"{site}/f", at=NOW, entries=[entry_of(w) for w in warnings])


def record(**changes):
    return json.loads(hydrology.to_json(feed(replace(WARNING, **changes))))["Data"][0]


def geometry(*shapes):
    return json.loads(geojson.to_geojson(feed(replace(WARNING, shapes=shapes))))["features"][0]["geometry"]


def test_a_village_warning_is_a_record_in_beijing_time_at_its_countys_centre():
    found = record()
    assert (found["IYMDH"], found["EYMDH"]) == ("2026-07-18 06:30:00", "2026-07-19 07:30:00")
    assert 110.7 < float(found["LGTD"]) < 112 and 27.9 < float(found["LTTD"]) < 28.7
    assert (found["WRType"], found["WRLevel"]) == ("洪水", "红色")
    assert (found["InfluadArea"], found["InfluadAreaCd"]) == ("湖南省：益阳市安化县", "430923101201")
    assert (found["Url"], found["WRIcon"]) == ("/prod/warnings/w1", "https://hub.example/prod/icons/red.svg")


def test_cities_of_two_provinces_read_as_the_national_service_writes_them():
    assert (
        record(regions=codes("4112", "6101", "6105"))["InfluadArea"]
        == "河南省：三门峡市;陕西省：西安市、渭南市"
    )


def test_a_warning_in_an_unknown_division_still_has_a_position():
    assert float(record(regions=codes("990101"))["LGTD"]) > 0


def test_each_version_has_its_own_number_that_a_double_can_hold():
    numbers = {record(version=version)["WRInfoID"] for version in range(1, 200)}
    assert len(numbers) == 199
    assert all(0 < number < 2**53 for number in numbers)
    assert record()["WRInfoID"] == record(expires_at=NOW + timedelta(days=2))["WRInfoID"]


def test_statistics_count_every_level_under_one_of_four_colours():
    floods = [replace(WARNING, id=level, level=level) for level in Level]
    drought = replace(WARNING, kind=Kind.HYDROLOGY, hazard="农业干旱", level=Level.YELLOW)
    assert json.loads(hydrology.to_json(feed(*floods, drought)))["Statis"] == {
        "Time": "2026-07-18 07:30",
        "Total": 8,
        "Flood": 7,
        "Flood_red": 2,
        "Flood_orange": 1,
        "Flood_yellow": 1,
        "Flood_blue": 3,
        "Drought": 1,
        "Drought_red": 0,
        "Drought_orange": 0,
        "Drought_yellow": 1,
        "Drought_blue": 0,
    }


def test_the_xml_and_the_json_say_the_same():
    root = etree.fromstring(hydrology.to_xml(feed(WARNING)))
    assert [root.tag, *(child.tag for child in root)] == ["All", "Statis", "Data"]
    assert {e.tag: e.text or "" for e in root.find("Data/Record")} == {k: str(v) for k, v in record().items()}


AWKWARD = st.lists(
    st.sampled_from(["]]>", "<script>", "&amp;", "&#0;", "\x00", "\x0b", "\ud800", "\uffff", "洪"])
    | st.text()
).map("".join)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(AWKWARD)
def test_feedparser_reads_rss_and_atom_whatever_the_text_holds(text):
    fields = ("headline", "description", "instruction", "issuer", "area", "hazard", "grade")
    awkward = feed(replace(WARNING, **dict.fromkeys(fields, text)))
    for write, version in ((syndication.to_rss, "rss20"), (syndication.to_atom, "atom10")):
        parsed = feedparser.parse(write(awkward))
        assert (parsed.bozo, parsed.version, len(parsed.entries)) == (False, version, 1)
        assert parsed.entries[0].title
    assert len(etree.fromstring(hydrology.to_xml(awkward)).find("Data")) == 1
    assert len(json.loads(geojson.to_geojson(awkward))["features"]) == 1


def test_markup_reaches_a_feed_reader_as_text():
    text = "<b>水位</b> & <img src=x>"
    marked_up = feed(replace(WARNING, headline=text, description=text))
    [item] = feedparser.parse(syndication.to_rss(marked_up)).entries
    assert "<" not in item.title
    assert "<img" not in item.summary and html.unescape(item.summary).startswith(text)
    [entry] = feedparser.parse(syndication.to_atom(marked_up)).entries
    assert (entry.title, entry.title_detail.type) == (text, "text/plain")


@pytest.mark.parametrize("write", [syndication.to_rss, syndication.to_atom])
def test_an_item_links_to_its_page_and_its_cap(write):
    [item] = feedparser.parse(write(feed(WARNING))).entries
    assert item.link == "https://hub.example/prod/warnings/w1"
    assert "https://hub.example/prod/feeds/cap/w1.xml" in [link.href for link in item.links]


def test_a_raised_warning_is_a_new_rss_item_and_the_same_atom_entry():
    both = feed(WARNING, replace(WARNING, version=2))
    assert len({item.id for item in feedparser.parse(syndication.to_rss(both)).entries}) == 2
    assert len({item.id for item in feedparser.parse(syndication.to_atom(both)).entries}) == 1


@pytest.mark.parametrize("write", WRITERS)
def test_no_feed_shows_details_history_or_phone_numbers(write):
    texts = dict.fromkeys(("headline", "description", "instruction", "issuer", "area"), "致电13800138000")
    private = {"details": {"signer": "内部"}, "history": (Step(NOW, Level.BLUE, "内部"),)}
    body = write(feed(replace(WARNING, **texts, **private))).decode()
    assert "致电" in body
    assert "13800138000" not in body and "内部" not in body


def test_an_open_clockwise_polygon_comes_out_closed_and_anticlockwise():
    [ring] = geometry(Shape("polygon", ((111, 28), (111, 29), (112, 29))))["coordinates"]
    assert ring[0] == ring[-1] and shapely.LinearRing(ring).is_ccw


def test_a_circle_becomes_a_polygon_of_its_radius():
    circle = shapely.geometry.shape(geometry(Shape("circle", ((111, 60),), 111_195)))
    assert circle.bounds == pytest.approx((109, 59, 113, 61))


def test_mixed_shapes_become_a_collection():
    parts = geometry(Shape("point", ((111, 28),)), Shape("line", ((111, 28), (112, 29))))["geometries"]
    assert [part["type"] for part in parts] == ["Point", "LineString"]


def test_what_divisions_share_is_named_once():
    assert place_names(codes("430923", "430922", "430922100")) == "湖南省益阳市安化县、桃江县"
