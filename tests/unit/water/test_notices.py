from dataclasses import replace
from datetime import datetime, timedelta

from shanhong.domain.notices import review
from shanhong.domain.observations import Observations, Quantity
from shanhong.domain.records import Reading, level_of
from shanhong.domain.thresholds import Threshold, crossings
from shanhong.domain.times import BEIJING
from shanhong.domain.warnings import HazardWarning, Kind, Level, Step

COUNTY, VILLAGE, OTHER_VILLAGE = "420527000000000", "420527101201000", "420527101202000"
HOURLY = Threshold(
    station="X",
    region=VILLAGE,
    grade="准备转移",
    level=Level.ORANGE,
    quantity=Quantity.RAIN,
    minutes=60,
    value=40,
)
DAILY = replace(HOURLY, minutes=1440, value=60)
LEAVE = replace(HOURLY, grade="立即转移", level=Level.RED, value=70)


def at(hour):
    return datetime(2026, 7, 18, tzinfo=BEIJING) + timedelta(hours=hour)


def warning(start, closed=None, region=VILLAGE, kind=Kind.FLASH_FLOOD, stations=()):
    return HazardWarning(
        id="w",
        kind=kind,
        level=Level.ORANGE,
        public=False,
        regions=(region,),
        stations=stations,
        headline="",
        starts_at=at(start),
        updated_at=at(start),
        expires_at=at(start + 24),
        closed_at=closed and at(closed),
    )


def check(rain, now, warnings=(), notices=(), rules=(HOURLY, DAILY), minutes=60):
    seen = Observations(
        Reading(COUNTY, "X", "降雨", "mm", minutes, at(h), mm, at(h)) for h, mm in rain.items()
    )
    return review(notices, crossings(seen, rules, at(now - 48), at(now)), warnings, {"X": "甲站"}, at(now))


def test_rain_below_every_threshold_raises_nothing():
    assert check({6: 39.9, 7: 20}, now=7) == []


def test_several_durations_passed_in_one_storm_make_one_notice():
    first = check({6: 40}, now=6)
    (notice,) = check({6: 40, 7: 45}, now=7, notices=first)
    assert (notice.id, notice.state, notice.first_at, notice.last_at) == (first[0].id, "open", at(6), at(7))
    assert notice.text == "甲站 达到准备转移指标：1小时雨量 45 mm（指标 40）；24小时雨量 85 mm（指标 60）"


def test_an_hour_that_spans_the_clock_hour_is_noticed():
    (notice,) = check({5.5: 1, 6: 22, 6.5: 22, 7: 1}, now=7, minutes=30)
    assert notice.first_at == at(6.5)


def test_the_countys_warning_prevents_a_notice_or_settles_it():
    assert check({6: 50}, now=7, warnings=[warning(5)]) == []
    (notice,) = check({6: 50}, now=7, warnings=[warning(6.5)], notices=check({6: 50}, now=6))
    assert (notice.state, notice.warning_id) == ("warned", "w")


def graded(*steps):
    history = tuple(Step(at(hour), level_of(grade), "", grade=grade) for hour, grade in steps)
    return replace(warning(steps[0][0]), level=history[-1].level, grade=history[-1].grade, history=history)


def test_a_warning_to_get_ready_leaves_a_threshold_to_leave_open_until_it_is_raised():
    rules = HOURLY, LEAVE
    (notice,) = check({6: 76}, now=6, rules=rules, warnings=[graded((5, "准备转移"))])
    assert (notice.state, notice.level) == ("open", "red")
    assert notice.text == "甲站 达到立即转移指标：1小时雨量 76 mm（指标 70）。县级仅报准备转移"
    raised = graded((5, "准备转移"), (6.2, "立即转移"))
    (notice,) = check({6: 76}, now=6.5, rules=rules, warnings=[raised], notices=[notice])
    assert (notice.state, notice.text[-7:]) == ("warned", "（指标 70）")


def test_an_order_to_leave_counts_only_if_it_still_stood_at_the_crossing():
    def raised(lowered_at):
        lowered = graded((2, "立即转移"), (lowered_at, "准备转移"))
        return [notice.grade for notice in check({6: 76}, now=8, rules=(HOURLY, LEAVE), warnings=[lowered])]

    assert (raised(5), raised(7)) == (["立即转移"], [])


def test_a_countys_own_grade_is_answered_by_that_grade_or_an_order_to_leave():
    rules = [replace(HOURLY, grade=grade, level=Level.UNKNOWN) for grade in ("二级", "一级")]

    def raised(grade):
        return [notice.grade for notice in check({6: 76}, now=6, rules=rules, warnings=[graded((5, grade))])]

    assert (raised("准备转移"), raised("二级"), raised("立即转移")) == (["二级", "一级"], ["一级"], [])


def test_another_villages_warning_a_weather_signal_or_an_ended_warning_is_no_answer():
    others = [
        warning(5, region=OTHER_VILLAGE, stations=("X",)),
        warning(5, kind=Kind.WEATHER),
        warning(1, closed=3),
    ]
    assert [notice.state for notice in check({6: 50}, now=6, warnings=others)] == ["open"]


def test_a_station_tied_to_no_village_is_answered_by_a_warning_that_names_it():
    rules = [replace(HOURLY, region=COUNTY)]
    assert check({6: 50}, now=6, rules=rules, warnings=[warning(5, stations=("X",))]) == []
    assert len(check({6: 50}, now=6, rules=rules, warnings=[warning(5)])) == 1


def test_a_daily_sum_that_stays_high_after_the_all_clear_is_not_news_but_new_rain_is():
    rain, closed = {6: 70} | dict.fromkeys(range(7, 12), 0), [warning(6.2, closed=9)]
    settled = check(rain, now=7, warnings=closed, notices=check(rain, now=6))
    assert check(rain, now=11, warnings=closed, notices=settled) == settled
    again = check(rain | {10: 45}, now=11, warnings=closed, notices=settled)
    assert [(notice.state, notice.first_at) for notice in again] == [("warned", at(6)), ("open", at(10))]


def test_a_corrected_reading_withdraws_its_notice():
    assert [n.state for n in check({6: 5}, now=6.5, notices=check({6: 50}, now=6))] == ["withdrawn"]


def test_a_notice_lapses_and_old_rain_raises_none():
    assert [n.state for n in check({6: 50}, now=9.5, notices=check({6: 50}, now=6))] == ["lapsed"]
    assert check({6: 50}, now=19) == []


def test_a_rule_is_not_applied_before_it_takes_effect():
    assert check({6: 50}, now=8, rules=[replace(HOURLY, valid_from=at(7))]) == []
