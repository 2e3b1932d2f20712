from shanhong import places
from shanhong.places import boundaries

ANHUA = "430923000000000"


def counties(code="000000"):
    below = places.children(code)
    return [leaf for child in below for leaf in counties(child)] if below else [code]


def box(west, south, east, north):
    ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return {"type": "Polygon", "coordinates": [ring]}


def test_a_city_is_drawn_as_the_counties_of_the_table():
    features = boundaries.children("4309")["features"]
    assert tuple(f["properties"]["code"] for f in features) == places.children("4309")


def test_a_village_is_drawn_as_its_county():
    [county] = boundaries.children("430923100201")["features"]
    assert county["properties"]["name"] == "安化县"


def test_the_national_map_has_every_province_and_the_maritime_line():
    nation = boundaries.children("000000")
    assert len(nation["features"]) == 34
    assert len(nation["lines"]["coordinates"]) >= 9


def test_every_county_of_a_province_holds_its_own_centre():
    for county in counties("43") + counties("50") + counties("41"):
        assert boundaries.locate(*places.centre(county)) == county


def test_a_point_abroad_is_in_no_county():
    assert boundaries.locate(2.35, 48.85) is None


def test_a_self_crossing_polygon_is_still_matched():
    bow_tie = [(111.2, 28.2), (111.4, 28.4), (111.4, 28.2), (111.2, 28.4), (111.2, 28.2)]
    assert ANHUA in boundaries.touching({"type": "Polygon", "coordinates": [bow_tie]})


def test_a_shape_over_a_whole_province_collapses_to_it():
    collapsed = boundaries.collapse(boundaries.touching(box(*boundaries.bounds("43"))))
    assert [code for code in collapsed if code.startswith("43")] == ["430000000000000"]


def test_many_outlines_at_once_are_each_the_divisions_own_or_its_nearest_ancestors():
    found = boundaries.features(["430923000000000", "430922000000000", "430999000000000", "990000000000000"])
    assert {code[:6]: each["properties"]["name"] for code, each in found.items()} == {
        "430923": "安化县",
        "430922": "桃江县",
        "430999": "益阳市",
    }
