from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain.errors import InvalidError
from shanhong.domain.times import BEIJING
from shanhong.duty.domain import contacts, reports, roster, texts
from shanhong.duty.domain.contacts import Person
from shanhong.duty.domain.merge import compare, merge
from shanhong.duty.domain.offices import Notice, Release
from shanhong.duty.domain.reports import Action, Instruction, Report, State, Wording

NOW = datetime(2026, 7, 18, 3, 0, tzinfo=BEIJING)
DAY = date(2026, 7, 18)
DRAFT = Report(
    id=1,
    origin="o",
    office="610100000000000",
    number="1",
    wording=Wording("题", "一。二。三。"),
    editor="甲",
    created_at=NOW,
    updated_at=NOW,
)

prose = st.text("甲乙1，。\n", max_size=14)
quick = settings(max_examples=80, derandomize=True, deadline=None, database=None)


@quick
@given(prose, prose)
def test_a_change_merged_with_no_change_or_with_itself_is_that_change(base, changed):
    assert (
        merge(base, base, changed) == merge(base, changed, base) == merge(base, changed, changed) == changed
    )


@quick
@given(prose, prose, prose)
def test_a_merge_does_not_depend_on_who_saved_first(base, one, other):
    assert merge(base, one, other) == merge(base, other, one)


@quick
@given(st.lists(st.sampled_from(["none", "theirs", "mine"]), max_size=8))
def test_changes_to_different_clauses_are_all_kept(owners):
    def text(*editors):
        return "".join(
            f"第{n}组{'已转移' if owner in editors else '未报'}，" for n, owner in enumerate(owners)
        )

    assert merge(text(), text("theirs"), text("mine")) == text("theirs", "mine")


@quick
@given(prose, prose)
def test_a_comparison_spells_out_both_texts(before, after):
    spans = compare(before, after)
    assert "".join(span.text for span in spans if span.mark != "added") == before
    assert "".join(span.text for span in spans if span.mark != "removed") == after


def test_two_corrections_of_one_figure_clash_instead_of_blending():
    assert merge("转移12人。", "转移13人。", "转移22人。") is None


@pytest.mark.parametrize(
    ("report", "base"),
    [
        (DRAFT, None),
        (replace(DRAFT, state=State.SIGNED), DRAFT.wording),
        (replace(DRAFT, wording=Wording("题", "一。贰。三。")), DRAFT.wording),
    ],
    ids=["unknown base", "signed meanwhile", "clash"],
)
def test_an_edit_that_cannot_be_applied_is_set_aside_whole(report, base):
    after, revision = reports.edit(report, base, {"content": "一。2。三。"}, "乙", NOW)
    assert (after, revision.action, revision.wording.content) == (report, Action.SET_ASIDE, "一。2。三。")


def test_an_edit_sent_twice_is_applied_once():
    theirs, _ = reports.edit(DRAFT, DRAFT.wording, {"content": "壹。二。三。"}, "甲", NOW)
    once, _ = reports.edit(theirs, DRAFT.wording, {"content": "一。二。三。四。"}, "乙", NOW)
    assert once.wording.content == "壹。二。三。四。"
    assert reports.edit(once, DRAFT.wording, {"content": "一。二。三。四。"}, "乙", NOW) == (once, None)


moments = st.integers(0, 3).map(lambda minutes: NOW + timedelta(minutes=minutes))
instructions = st.builds(
    Instruction, st.just("甲"), st.sampled_from("阅办"), moments, st.just("甲"), moments, st.booleans()
)
copies = st.builds(
    lambda notes, **fields: reports.with_instructions(replace(DRAFT, **fields), *notes),
    st.lists(instructions, max_size=2),
    state=st.sampled_from(State),
    updated_at=moments,
    wording=st.builds(Wording, st.just("题"), st.sampled_from("一二")),
    removed=st.booleans(),
)


@quick
@given(copies, copies, copies)
def test_copies_of_a_report_join_to_the_same_in_any_order_and_however_often(a, b, c):
    joined = reports.reconcile(reports.reconcile(a, b), c)
    assert joined == reports.reconcile(reports.reconcile(c, a), b) == reports.reconcile(joined, a)
    assert joined.state.code == max(each.state.code for each in (a, b, c))


def test_at_three_in_the_morning_yesterdays_shift_is_on_duty():
    assert [roster.duty_day(NOW + timedelta(hours=h), 8).day for h in (0, 4.99, 5)] == [17, 17, 18]


@pytest.mark.parametrize(
    "week",
    ["", "0", "29", "2026-W29", "2026w29", "2026年第29周", "2026/7/13", "20260719", "2026-07-18 00:00:00"],
)
def test_each_plain_spelling_names_the_same_week(week):
    assert roster.week_of(roster.day_in_week(week, DAY))[0] == date(2026, 7, 13)


@pytest.mark.parametrize("week", ["下周", "54", "2026-13-01", "9999-12-31", "07/08/2026"])
def test_a_week_that_would_be_a_guess_is_refused(week):
    with pytest.raises(InvalidError, match="2026-W29"):
        roster.day_in_week(week, DAY)


def test_swaps_apply_in_turn_and_one_that_the_roster_already_has_does_nothing():
    swaps = [roster.Swap(DAY, "甲", "乙"), roster.Swap(DAY, "乙", "丙")]
    assert roster.with_swaps(roster.Shift(DAY, ("甲", "丁")), swaps).officers == ("丙", "丁")
    assert roster.with_swaps(roster.Shift(DAY, ("丙", "丁")), swaps).swaps == ()


def test_a_shared_name_reaches_nobody_until_its_unit_is_given():
    book = [
        Person("甲", "水利局", mobile="14000000001"),
        Person("甲", "气象局", mobile="0737-0000001/140 0000 0002"),
    ]
    shared, exact = texts.address(["甲", "甲（气象局）", "14000000002"], book)
    assert (shared.outcome, "重名" in shared.detail, exact.number) == ("not_sent", True, "14000000002")


def test_a_cell_of_several_numbers_dials_each_with_its_extension():
    assert [contacts.dial(each) for each in contacts.numbers("(0737) 000-0001转8、+86 14000000001")] == [
        "07370000001,8",
        "+8614000000001",
    ]


@pytest.mark.parametrize(
    ("entry", "name", "meant"),
    [("甲（水利局）", "甲", True), ("甲（挂职）", "甲（挂职）", True), ("甲乙", "甲", False)],
)
def test_a_notice_reaches_the_user_whom_the_roster_names_with_or_without_brackets(entry, name, meant):
    assert Notice("610100000000000", "1", NOW, "", "/m", (entry,)).is_for(name) is meant


@pytest.mark.parametrize(
    ("installed", "offered"),
    [("1.9-beta", True), ("", True), ("V1.10 (34)", False), ("2.0.0.release", False)],
)
def test_a_terminal_is_offered_a_release_by_the_numbers_in_its_version(installed, offered):
    assert Release("1.10.0", "https://example.org/duty.apk").is_newer_than(installed) is offered
