"""The rules of a county warning, without a store."""

from dataclasses import replace
from datetime import timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain import totals
from shanhong.domain.announcements import event_for
from shanhong.domain.county import Register, fold, standing
from shanhong.domain.numbers import Number, Thread, Use, named_by
from shanhong.domain.records import Damage, Stage, WarningReport
from shanhong.domain.restating import merged, record_id
from shanhong.domain.warnings import Level, State
from shanhong.formats.county import reader
from tests.harness.county import EVENING, storm

COUNTY, VILLAGE = "430923000000000", "430923101201000"
DAY = timedelta(hours=24)
seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def hour(number):
    return EVENING + timedelta(hours=number)


def report(at=0, start=0, number=1, grade="准备转移", stage=Stage.EXTERNAL, hazard="山洪", **more):
    return WarningReport(
        reporter=COUNTY,
        reported_at=hour(at),
        starts_at=hour(start),
        **{"region": VILLAGE, "number": number, "grade": grade, "stage": stage, "hazard": hazard} | more,
    )


def warnings_of(reports, naming=()):
    """Fold the reports one at a time, as the projection does."""
    cases, registers, threads = {}, {}, {}
    for each in reports:
        case = cases[record_id(each)] = merged(cases.get(record_id(each), ()), [each])
        registers[each.region] = registers.get(each.region, Register(COUNTY, each.region)).entered(
            [standing(case)]
        )
        number = Number(COUNTY, "warning", each.number)
        threads[number] = threads.get(number, Thread(number)).extended([Use(each.starts_at, record_id(each))])
    for numbers, mention in map(named_by, naming):
        threads |= {n: threads.get(n, Thread(n)).extended(mentions=[mention]) for n in numbers}
    return [
        fold(
            case,
            successor=registers[case[-1].region].successors().get(name),
            mentioned_at=[
                m.at for m in threads[Number(COUNTY, "warning", case[-1].number)].mentions_of(name)
            ],
            lifetime=DAY,
        )
        for name, case in sorted(cases.items())
    ]


def damage_naming(number, at):
    when = {"reported_at": hour(at), "starts_at": hour(0), "ends_at": hour(at)}
    return Damage(reporter=COUNTY, region=VILLAGE, warning_numbers=(number,), **when)


SAMPLES = [reader.read(text.encode(), EVENING).content for text in storm()]


@seeded
@given(
    st.lists(st.sampled_from(SAMPLES), max_size=11).flatmap(lambda extra: st.permutations(SAMPLES + extra))
)
def test_the_sample_storm_ends_the_same_in_any_order_with_any_repeats(messages):
    rows = [row for each in messages for row in (*each.feedback, *each.damage)]
    naming = rows + [record for each in messages for record in (*each.texts, *each.responses)]
    raised, closed = warnings_of([report for each in messages for report in each.warnings], naming)
    assert (raised.state(EVENING), raised.level, len(raised.history)) == (State.ACTIVE, Level.RED, 2)
    assert (f"{raised.public_since:%H:%M}", f"{closed.closed_at:%H:%M}") == ("07:05", "18:30")
    tally = totals.rolled_up("0" * 15, {COUNTY: totals.tally(COUNTY, [raised, closed], rows, EVENING)})
    assert tally.by_level == {Level.RED: 1}
    names = ("to_evacuate", "evacuated", "trapped", "rescued", "dead", "missing", "houses_collapsed")
    assert [tally.figures[name] for name in names] == [570, 570, 12, 12, 0, 1, 28]


any_report = st.builds(
    report,
    at=st.integers(0, 3),
    start=st.integers(0, 2),
    number=st.integers(1, 2),
    grade=st.sampled_from(["准备转移", "立即转移", "自定义"]),
    stage=st.sampled_from(Stage),
    hazard=st.sampled_from(["山洪", "泥石流"]),
    name=st.sampled_from(["甲", "乙"]),
)


@seeded
@given(st.lists(any_report, min_size=1, max_size=8), st.randoms())
def test_any_reports_end_the_same_in_any_order(reports, rng):
    found = warnings_of(reports)
    assert warnings_of(rng.sample(reports * 2, len(reports) * 2)) == found
    active = [warning for warning in found if warning.state(hour(3)) is State.ACTIVE]
    assert all(
        one.starts_at == other.starts_at for one in active for other in active if one.hazard == other.hazard
    )


def test_on_a_tie_closed_beats_open_and_then_the_higher_grade_wins():
    assert (
        warnings_of([report(stage=Stage.CLOSED), report(grade="立即转移")])[0].state(hour(1)) is State.CLOSED
    )
    assert warnings_of([report(grade="立即转移"), report()])[0].level is Level.RED


def test_a_reused_number_is_another_warning_and_supersedes_only_its_own_type():
    first, slide, second = warnings_of([report(), report(1, 1, 2, hazard="泥石流"), report(2, 2)])
    assert [each.state(hour(3)) for each in (first, slide, second)] == [
        State.SUPERSEDED,
        State.ACTIVE,
        State.ACTIVE,
    ]
    assert first.superseded_by == second.id


def test_a_warning_that_never_went_outside_stays_internal_when_it_closes():
    assert not warnings_of([report(stage=Stage.INTERNAL), report(1, stage=Stage.CLOSED)])[0].public


def test_a_repeat_with_a_later_time_extends_the_warning_and_is_no_step():
    (warning,) = warnings_of([report(), report(5)])
    assert (warning.version, warning.expires_at, warning.expiry_assumed) == (1, hour(29), True)


def test_a_stated_end_is_not_assumed_and_no_mention_moves_it():
    (warning,) = warnings_of([report(ends_at=hour(3))], [damage_naming(1, 2)])
    assert (warning.expires_at, warning.expiry_assumed, warning.state(hour(3))) == (
        hour(3),
        False,
        State.EXPIRED,
    )


def test_a_mention_keeps_a_warning_alive_but_does_not_revive_it():
    assert warnings_of([report()], [damage_naming(1, 20), damage_naming(1, 40)])[0].expires_at == hour(64)
    assert warnings_of([report()], [damage_naming(1, 40)])[0].expires_at == hour(24)


def test_a_bare_number_means_the_latest_warning_started_by_then():
    reports = [report(), report(10, 10, region="430923102205000")]
    first, second = warnings_of(reports, [damage_naming(1, 9), damage_naming(1, 12)])
    assert (first.expires_at, second.expires_at) == (hour(33), hour(36))


def test_an_endless_history_keeps_its_winner_and_the_report_that_made_it_public():
    reports = [
        report(at=n / 100, stage=Stage.INTERNAL if n else Stage.EXTERNAL, remark="雨" * 999 + str(n))
        for n in range(200)
    ]
    kept = merged(reports)
    assert (kept[0], kept[-1]) == (reports[0], reports[-1])
    assert len(kept) < 60


def test_a_platform_that_resends_every_few_minutes_loses_no_step():
    steps = [report(stage=Stage.NEW), report(0.01), report(30, grade="立即转移")]
    repeats = [report(n / 12, description="雨" * 200) for n in range(1, 340)]
    kept = merged(steps, repeats)
    assert kept == (*steps[:2], repeats[0], steps[2])


def test_a_closing_that_leaves_out_the_type_does_not_revive_what_it_replaced():
    reports = [report(), report(1, 1, 2), report(2, 1, 2, stage=Stage.CLOSED, hazard="", grade="")]
    first, second = warnings_of(reports)
    assert (first.state(hour(3)), second.state(hour(3))) == (State.SUPERSEDED, State.CLOSED)
    assert (second.headline, second.level) == ("山洪准备转移预警", Level.ORANGE)


def test_on_a_tie_a_response_that_has_evacuated_beats_one_that_is_preparing():
    (ready,) = SAMPLES[5].responses
    assert merged([replace(ready, grade="已经转移"), ready])[-1].grade == "已经转移"


def announced(*steps):
    """The events as (hour, report or None for a sweep) steps arrive."""
    reports, before, heard, events = [], None, None, []
    for now, arrived in steps:
        reports += [arrived] if arrived else []
        warning = warnings_of(reports)[0]
        if event := event_for(before, heard, warning, hour(now), DAY):
            events.append(event)
            heard = event.heard
        before = warning
    return events


def test_whoever_heard_red_hears_the_downgrade_and_the_end():
    events = announced((0, report(grade="立即转移")), (1, report(1)), (2, report(2, stage=Stage.CLOSED)))
    assert [(event.type, event.warning.level) for event in events] == [
        ("issued", "red"),
        ("updated", "orange"),
        ("closed", "orange"),
    ]
    assert {event.heard.audience.level for event in events} == {Level.RED}
    assert len({event.id for event in events}) == 3


def test_a_late_report_is_not_announced():
    assert [event.type for event in announced((2, report(2, grade="立即转移")), (3, report(1)))] == ["issued"]


def test_a_closing_that_overtakes_its_warning_is_never_followed_by_an_issue():
    assert [event.type for event in announced((1, report(1, stage=Stage.CLOSED)), (2, report()))] == [
        "closed"
    ]


def test_a_backlog_of_ended_warnings_is_not_announced():
    assert announced((100, report()), (100, report(1, stage=Stage.CLOSED))) == []


def test_an_expiry_is_announced_once_as_an_expiry_and_a_later_closing_still_follows():
    events = announced((0, report()), (25, None), (26, None), (27, report(27, stage=Stage.CLOSED)))
    assert [event.type for event in events] == ["issued", "expired", "closed"]


def test_an_extension_is_announced_before_the_end_that_partners_know():
    events = announced((0, report()), (5, report(5)), (13, report(13)))
    assert [(event.type, event.warning.expires_at) for event in events] == [
        ("issued", hour(24)),
        ("updated", hour(37)),
    ]


def test_going_public_is_announced():
    internal = report(stage=Stage.INTERNAL)
    events = announced((0, internal), (1, replace(internal, reported_at=hour(1), stage=Stage.EXTERNAL)))
    assert [(event.type, event.warning.public) for event in events] == [("issued", False), ("updated", True)]
