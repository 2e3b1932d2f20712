from dataclasses import replace
from datetime import datetime, timedelta
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain.alerts.chains import Link, chains, key_of
from shanhong.domain.alerts.folding import Extent, fold
from shanhong.domain.alerts.issues import issues_of
from shanhong.domain.alerts.message import Alert, Area, Info, MessageType, Reference
from shanhong.domain.warnings import Kind, Level, State, Status
from shanhong.formats.alerts.reading import read_alerts
from shanhong.store.alerts import digest_of
from tests.unit.alerts.wire import NOW, at, cap, cap_info

DAY = timedelta(days=1)


def link(name, type, cites="", minute=0, sender="s", level=Level.RED):
    references = tuple(Reference("s", cited) for cited in cites)
    digest = f"{name}{type}{cites}{minute}{sender}{level}"
    return Link(
        sender, name, at(minute), MessageType(type), digest, references, type == "Cancel", level=level
    )


def outline(links):
    return [(chain.root[1], "".join(each.identifier for each in chain.links)) for chain in chains(links)]


def warning_of(*documents):
    alerts = {str(place): read_alerts(each).alerts[0] for place, each in enumerate(documents)}
    (chain,) = chains(Link.of(alert, digest) for digest, alert in alerts.items())
    return fold("w", chain, alerts[chain.current.digest], Extent(()), DAY, {})


@pytest.mark.parametrize("cancel_cites", ["a", "u", "au"], ids=["the first", "the previous", "several"])
def test_every_order_gives_one_chain_whatever_the_cancel_names(cancel_cites):
    links = [link("a", "Alert"), link("u", "Update", "a", 1), link("c", "Cancel", cancel_cites, 2)]
    assert {tuple(outline(order)) for order in permutations(links)} == {(("a", "auc"),)}


def test_an_update_that_comes_first_already_has_the_id_of_its_alert():
    assert outline([link("u", "Update", "a")]) == [("a", "u")]


def test_a_cancel_of_nothing_known_and_replies_make_no_warning():
    assert outline([link("c", "Cancel", "a"), link("k", "Ack", "a"), link("e", "Error", "a")]) == []


def test_one_cancel_ends_two_warnings_without_joining_them():
    links = [link("a", "Alert"), link("b", "Alert"), link("c", "Cancel", "ab", 1)]
    assert outline(links) == [("a", "ac"), ("b", "bc")]


def test_an_update_of_two_warnings_joins_them_under_the_earlier():
    assert outline([link("b", "Alert"), link("a", "Alert", "", 1), link("u", "Update", "ab", 2)]) == [
        ("b", "bau")
    ]


def test_a_cancel_dated_before_what_it_names_still_ends_it():
    assert outline([link("a", "Alert", "", 5), link("c", "Cancel", "a", 4)]) == [("a", "ac")]


def test_a_cancel_wins_over_an_update_of_the_same_second():
    assert outline([link("a", "Alert"), link("z", "Update", "a", 1), link("c", "Cancel", "a", 1)]) == [
        ("a", "azc")
    ]


def test_an_update_sent_after_a_cancel_resumes_the_warning():
    assert outline([link("a", "Alert"), link("c", "Cancel", "a", 1), link("u", "Update", "c", 2)]) == [
        ("a", "acu")
    ]


def arrived(minute, *fields):
    return replace(link(*fields), received_at=at(minute))


@pytest.mark.parametrize("ahead", [30, 8 * 60, 36 * 365 * 24 * 60], ids=["minutes", "a time zone", "years"])
def test_a_cancel_ends_a_warning_whose_update_is_dated_in_the_future(ahead):
    links = [
        arrived(0, "a", "Alert"),
        arrived(1, "u", "Update", "a", ahead),
        arrived(2, "c", "Cancel", "a", 2),
    ]
    assert outline(links) == [("a", "auc")]


def test_a_misdated_update_that_arrives_after_the_cancel_does_not_resume_the_warning():
    links = [arrived(0, "a", "Alert"), arrived(2, "c", "Cancel", "a", 2), arrived(3, "u", "Update", "a", 480)]
    assert outline(links) == [("a", "auc")]


def test_a_misdated_update_beats_those_before_it_and_yields_to_those_after():
    links = [
        arrived(0, "a", "Alert"),
        arrived(1, "u", "Update", "a", 1),
        arrived(2, "v", "Update", "a", 482),
        arrived(3, "w", "Update", "a", 3),
    ]
    assert (outline(links[:3]), outline(links)) == ([("a", "auv")], [("a", "auvw")])


def test_a_clock_that_is_wrong_all_along_keeps_its_order_however_the_messages_arrive():
    said = [("a", "Alert", "", 480), ("u", "Update", "a", 481), ("v", "Update", "a", 482)]
    for order in permutations([*said, ("c", "Cancel", "a", 483)]):
        assert outline([arrived(minute, *fields) for minute, fields in enumerate(order)]) == [("a", "auvc")]


def test_an_alert_dated_in_the_wrong_year_expires_a_day_after_it_arrived():
    (alert,) = read_alerts(cap(minute=600_000)).alerts
    (chain,) = chains([Link.of(alert, "d", received_at=at(0))])
    warning = fold("w", chain, alert, Extent(()), DAY, {})
    assert (warning.starts_at, warning.updated_at, warning.expires_at) == (at(0), at(0), at(0) + DAY)


def test_a_reference_matches_on_sender_as_well_as_identifier():
    assert outline([link("a", "Alert", sender="other"), link("c", "Cancel", "a", 1)]) == [("a", "a")]


def test_a_cancel_that_reuses_its_alerts_identifier_ends_it():
    (chain,) = chains([link("a", "Alert"), link("a", "Cancel", "a", 1)])
    assert chain.last.lifts and chain.current.type is MessageType.ALERT


def test_messages_that_cite_each_other_still_form_one_chain():
    assert [root for root, _ in outline([link("a", "Update", "b"), link("b", "Update", "a", 1)])] == ["a"]


def test_source_and_status_each_give_another_key():
    keys = {key_of(source, status, ("s", "a")) for source in "xy" for status in (Status.ACTUAL, Status.TEST)}
    assert len(keys) == 4


NAMES = st.sampled_from("abcde")
LINKS = st.lists(
    st.builds(
        link,
        NAMES,
        st.sampled_from(["Alert", "Update", "Cancel"]),
        st.lists(NAMES, max_size=2).map("".join),
        st.integers(0, 3),
    ),
    max_size=8,
)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(LINKS, st.randoms())
def test_order_and_repeats_change_nothing_and_no_warning_is_lost(links, random):
    again = links + links[::2]
    random.shuffle(again)
    found = chains(links)
    assert chains(again) == found
    assert len({chain.root for chain in found}) == len(found)
    for each in links:
        assert each.cancels or sum(each in chain.links for chain in found) == 1


def test_the_same_identifier_with_other_content_takes_the_later_and_says_so():
    warning = warning_of(cap(minute=1, severity="Minor"), cap(severity="Extreme"))
    assert warning.level is Level.BLUE
    assert ["note" in step.details for step in warning.history] == [False, True]


def test_a_bare_cancel_closes_the_warning_and_leaves_its_wording():
    warning = warning_of(cap(), cap("c", "Cancel", ["a"], 5))
    assert (warning.state(NOW), warning.closed_at, warning.headline) == (
        State.CLOSED,
        at(5),
        "暴雨预警（虚构）",
    )


def test_an_all_clear_in_an_update_closes_the_warning():
    clear = cap("u", "Update", ["a"], 5, extra="<responseType>AllClear</responseType>")
    assert warning_of(cap(), clear).state(NOW) is State.CLOSED


def test_an_all_clear_for_one_part_leaves_the_other_in_force():
    parts = cap_info("Extreme", extra="<responseType>AllClear</responseType>") + cap_info("Minor")
    warning = warning_of(cap(info=parts))
    assert (warning.state(NOW), warning.level) == (State.ACTIVE, Level.BLUE)


def test_without_an_end_it_expires_a_day_after_its_last_message_and_says_so():
    warning = warning_of(cap(), cap("u", "Update", ["a"], 30))
    assert (warning.expires_at, warning.expiry_assumed) == (at(30) + DAY, True)


def test_a_warning_for_next_week_does_not_expire_before_it_starts():
    start = NOW + 7 * DAY
    assert warning_of(cap(extra=f"<onset>{start.isoformat()}</onset>")).expires_at == start + DAY


def test_parts_with_different_ends_last_until_the_latest():
    parts = (
        cap_info(level, extra=f"<expires>{at(minute).isoformat()}</expires>")
        for level, minute in (("Extreme", 90), ("Minor", 300))
    )
    warning = warning_of(cap(info="".join(parts)))
    assert (warning.level, warning.expires_at) == (Level.RED, at(300))


def test_an_internal_version_is_not_among_the_published_ones():
    warning = warning_of(cap(scope="Restricted"), cap("u", "Update", ["a"], 1), cap("c", "Cancel", ["a"], 2))
    assert [(issue.type, issue.step.at) for issue in issues_of(warning)] == [
        ("Alert", at(1)),
        ("Cancel", at(2)),
    ]


def test_a_stored_digest_is_the_same_in_every_release():
    info = Info("暴雨", Level.RED, Kind.WEATHER, areas=(Area("示例", ("410102000000000",)),))
    alert = Alert("a", "s", datetime.fromisoformat("2026-07-18T06:10:00+08:00"), infos=(info,))
    assert digest_of("source", alert) == "a2202d51300d4ef1fe5097a9a7b9e3c2"
    assert digest_of("other", alert) != digest_of("source", alert)
