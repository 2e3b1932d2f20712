import random

from shapely import Point
from shapely.geometry import shape

from shanhong.domain.isohyets import Surface

LEVELS = (0.1, 10, 25, 50, 100)


def bands_at(features, lon, lat):
    return [
        feature["properties"]["from_mm"]
        for feature in features
        if feature["properties"]["kind"] == "band"
        and any(part.covers(Point(lon, lat)) for part in shape(feature["geometry"]).geoms)
    ]


def test_each_gauge_lies_in_the_band_of_its_own_total():
    chance = random.Random(1)
    gauges = [(111 + x / 8, 28 + y / 8) for x in range(6) for y in range(6)]
    totals = [chance.choice([5, 18, 38, 75, 160]) for _ in gauges]
    features = Surface(gauges, 20).features(totals, LEVELS)
    for gauge, total in zip(gauges, totals, strict=True):
        assert bands_at(features, *gauge) == [max(level for level in LEVELS if level <= total)]


def test_the_map_is_blank_far_from_any_gauge_and_around_a_silent_one():
    features = Surface([(111, 28), (112, 28), (113, 28)], 20).features([60, 60, None], LEVELS)
    assert bands_at(features, 111.1, 28) == [50]
    assert bands_at(features, 111.5, 28) == []
    assert bands_at(features, 113, 28) == []


def test_a_total_exactly_on_a_level_belongs_to_the_band_above():
    assert bands_at(Surface([(111, 28)], 20).features([50], LEVELS), 111, 28) == [50]


def test_a_line_runs_midway_between_two_gauges_either_side_of_its_level():
    features = Surface([(111, 28), (111.1, 28)], 20).features([40, 60], LEVELS)
    (line,) = [f for f in features if f["properties"] == {"kind": "line", "mm": 50}]
    assert shape(line["geometry"]).distance(Point(111.05, 28)) < 0.01


def test_dry_or_silent_gauges_draw_nothing():
    surface = Surface([(111, 28), (111.1, 28)], 20)
    assert surface.features([0, 0], LEVELS) == surface.features([None, None], LEVELS) == []
