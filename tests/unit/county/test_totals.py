from dataclasses import replace
from datetime import timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain import regions, totals
from shanhong.domain.records import Damage
from shanhong.domain.warnings import HazardWarning, Kind, Level, Status
from tests.harness.county import EVENING

code = regions.normalise


def row(region, start, end, at=0, **figures):
    start, end, at = (EVENING + timedelta(hours=hours) for hours in (start, end, at))
    region = code(region)
    return Damage(
        reporter=region, region=region, starts_at=start, ends_at=end, reported_at=at, figures=figures
    )


def total(region, *rows):
    return totals.total(code(region), totals.own_figures(rows))


def test_an_overlapping_period_restates_even_downwards():
    assert total("430923", row("430923", 0, 4, 1, missing=5), row("430923", 2, 6, 2, missing=1)) == {
        "missing": 1
    }


def test_periods_that_only_touch_add():
    assert total("430923", row("430923", 0, 4, dead=1), row("430923", 4, 6, dead=2)) == {"dead": 3}


def test_an_instant_restates_itself():
    assert total("430923", row("430923", 4, 4, 1, dead=1), row("430923", 4, 4, 2, dead=2)) == {"dead": 2}


def test_a_later_report_that_leaves_a_figure_empty_does_not_erase_it():
    rows = row("430923", 0, 4, 1, dead=1, missing=3), row("430923", 0, 6, 2, missing=0)
    assert total("430923", *rows) == {"dead": 1, "missing": 0}


def test_each_figure_is_the_larger_of_the_own_and_the_subdivisions():
    rows = [
        row("430923", 0, 1, dead=5, missing=1),
        *(row(f"43092310{n}", 0, 1, dead=1, missing=1) for n in (1, 2)),
    ]
    assert total("43", *rows) == {"dead": 5, "missing": 2}


any_row = st.builds(
    lambda region, start, length, at, dead: row(region, start, start + length, at, dead=dead),
    st.sampled_from(["43", "4309", "430923", "430923101", "430923102", "430922101201", "431322", "520102"]),
    *(st.integers(0, 4) for _ in range(4)),
)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(any_row, max_size=12), st.randoms())
def test_rolling_up_counties_equals_counting_all_rows_at_once(rows, rng):
    homes = {regions.county_of(each.region) for each in rows}
    mixed = rng.sample(rows * 2, len(rows) * 2)
    tallies = {
        home: totals.tally(
            home, [], [each for each in mixed if regions.county_of(each.region) == home], EVENING
        )
        for home in homes
    }
    assert totals.rolled_up(regions.NATION, tallies).figures == total("00", *rows)


SIGNAL = HazardWarning(
    id="a",
    kind=Kind.WEATHER,
    level=Level.YELLOW,
    public=True,
    regions=(code("430923"), code("430922"), code("4313")),
    headline="暴雨",
    starts_at=EVENING,
    updated_at=EVENING,
    expires_at=EVENING + timedelta(hours=1),
)


def test_a_warning_over_several_subdivisions_counts_once_above_and_once_in_each():
    summary = totals.summarise(code("43"), [SIGNAL], {code("430923"): {Level.RED: 2}}, {})
    assert summary.by_level == {Level.RED: 2, Level.YELLOW: 1}
    assert [(child.region[:4], child.active) for child in summary.children] == [("4309", 3), ("4313", 1)]
    assert totals.summarise(code("431322101"), [SIGNAL], {}, {}).active == 1
    assert totals.summarise(code("430921"), [SIGNAL], {}, {}).active == 0


def test_a_tally_leaves_out_exercises_and_knows_when_time_will_change_it():
    tally = totals.tally(code("43"), [SIGNAL, replace(SIGNAL, status=Status.EXERCISE)], [], EVENING)
    assert (tally.by_level, tally.valid_until) == ({Level.YELLOW: 1}, SIGNAL.expires_at)
