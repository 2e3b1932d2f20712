import pytest

from shanhong import places


def code(short):
    return short.ljust(15, "0")


def test_a_county_has_its_name_at_any_code_length():
    assert places.name("430923") == places.name(code("430923")) == "安化县"
    assert places.full_name("430923") == "湖南省益阳市安化县"


def test_a_village_falls_back_on_its_county():
    village = "430923100201000"
    assert places.name(village) is None
    assert places.nearest(village) == code("430923")
    assert places.centre(village) == places.centre("430923")
    assert places.full_name(village) == "湖南省益阳市安化县"


def test_a_code_in_no_province_has_no_centre():
    assert places.centre("990101") is None
    assert places.full_name("990101") == "990101"


def test_nominal_tiers_are_named_but_skipped():
    assert places.name("1101") == "市辖区"
    assert places.full_name("110101") == "北京市东城区"
    assert code("110101") in places.children("11")
    assert places.children("1101") == places.children("11")
    assert code("419001") in places.children("41")


def test_the_nation_has_34_provinces_and_is_no_ones_child():
    assert len(places.children("000000")) == 34
    assert places.full_name("000000") == "全国"
    assert places.lineage("000000") == ()


@pytest.mark.parametrize(
    "text",
    ["安化", "安化县", " 湖南 安化 ", "益阳安化县", "湖南省益阳市安化县东坪镇", "４３０９２３", "430923100"],
)
def test_search_finds_a_county_as_people_type_it(text):
    assert places.search(text)[0] == code("430923")


@pytest.mark.parametrize("text", ["", "  ", "<script>", "99", "²"])
def test_search_for_nonsense_finds_no_county(text):
    assert code("430923") not in places.search(text)
