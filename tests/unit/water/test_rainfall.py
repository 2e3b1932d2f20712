from datetime import datetime, timedelta, timezone
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain.rainfall import DURATIONS, RainSeries, grade

MIDNIGHT = datetime(2026, 7, 18, tzinfo=timezone(timedelta(hours=8)))


def at(hours):
    return MIDNIGHT + timedelta(hours=hours)


def series(*readings):
    return RainSeries((at(end), minutes, mm) for end, minutes, mm in readings)


def test_a_three_hour_sum_over_three_hourly_readings_counts_once():
    rain = series((6, 60, 48.5), (7, 60, 76), (8, 60, 21.5), (8, 180, 146)).rainfall(at(5), at(8))
    assert rain.total_mm == 146
    assert rain.max_mm == {"30m": None, "1h": 76, "3h": 146, "6h": 146, "12h": 146, "24h": 146}
    assert [step.mm for step in rain.series] == [48.5, 76, 21.5]
    assert (rain.coverage, rain.grade) == (1, "特大暴雨")


def test_a_missing_hour_is_a_gap_and_not_a_dry_hour():
    rain = series((6, 60, 5), (8, 60, 0)).rainfall(at(5), at(9))
    assert [step.mm for step in rain.series] == [5, None, 0, None]
    assert rain.coverage == 0.5


def test_a_longer_reading_bridges_a_missing_hour_and_keeps_the_hours_as_parts():
    rain = series((6, 60, 5), (8, 60, 7), (8, 180, 40)).rainfall(at(5), at(8))
    (step,) = rain.series
    assert (step.mm, [part.mm for part in step.parts], rain.max_mm["1h"]) == (40, [5, 7], 7)


def test_an_hour_corrected_downwards_beats_the_stale_sum_that_contains_it():
    assert series((7, 60, 5), (8, 60, 7), (8, 120, 507)).total(at(6), at(8)) == 12


def test_a_reading_that_straddles_the_period_is_not_shared_out():
    rain = series((8, 1440, 90)).rainfall(at(5), at(8))
    assert (rain.total_mm, rain.grade, rain.coverage) == (None, None, 0)


def test_tenths_add_up_exactly():
    assert series((1, 60, 0.1), (2, 60, 0.2)).total(at(0), at(2)) == 0.3


@pytest.mark.parametrize(
    ("in_12h", "in_24h", "expected"),
    [(0, 0, None), (4.9, 9.9, "小雨"), (30, 30, "暴雨"), (29, 49.9, "大雨"), (None, 250, "特大暴雨")],
)
def test_a_grade_starts_at_its_limit(in_12h, in_24h, expected):
    assert grade(in_12h, in_24h) == expected


def disjoint_subsets(periods):
    for size in range(1, len(periods) + 1):
        for subset in combinations(sorted(periods), size):
            if all(a[1] <= b[0] for a, b in pairwise(subset)):
                yield subset


def brute_force(tenths, low, high):
    """Try every subset of the readings. Periods are (start, end) in half hours."""
    subsets = list(disjoint_subsets([p for p in tenths if low <= p[0] and p[1] <= high]))
    filled = {
        (s[0][0], s[-1][1]) for s in subsets if len(s) > 1 and all(a[1] == b[0] for a, b in pairwise(s))
    }
    sums = [sum(tenths[p] for p in s) / 10 for s in subsets if not filled.intersection(s)]
    return max(sums, default=None)


periods = st.builds(
    lambda start, length: (start, start + length), st.integers(0, 12), st.sampled_from([1, 2, 2, 6])
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.dictionaries(periods, st.integers(0, 900), max_size=8), st.integers(0, 4))
def test_totals_and_maxima_equal_a_search_of_every_subset(tenths, low):
    high = 16
    readings = [(end / 2, (end - start) * 30, mm / 10) for (start, end), mm in tenths.items()]
    rain = series(*readings).rainfall(at(low / 2), at(high / 2))

    assert rain.total_mm == brute_force(tenths, low, high)
    for name, minutes in DURATIONS.items():
        windows = [(max(low, end - minutes // 30), end) for end in range(low, high + 1)]
        sums = [brute_force(tenths, *window) for window in windows]
        assert rain.max_mm[name] == max((s for s in sums if s is not None), default=None)
    assert sum(step.mm or 0 for step in rain.series) == pytest.approx(rain.total_mm or 0)
    assert all(a.end == b.start for a, b in pairwise(rain.series))
