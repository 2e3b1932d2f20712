from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from shanhong.domain.alerts.chains import Link, chains
from shanhong.domain.errors import ConflictError, HubError, InvalidError
from shanhong.domain.issuing import Action, Hazard, Issuance, Person, Purpose, Stage, Wording
from shanhong.domain.times import BEIJING
from shanhong.domain.warnings import Level
from shanhong.formats import issued
from shanhong.formats.alerts.cap_writer import write_cap

NOW = datetime(2026, 7, 18, 6, 0, 0, 500, tzinfo=BEIJING)
PEOPLE = OFFICER, LEADER, _ = [Person(name, name) for name in "甲乙丙"]
WORDING = Wording(
    level=Level.RED,
    regions=("350425000000000",),
    issuer="示例局",
    headline="洪水红色预警",
    description="虚构",
)
DRAFTED = Issuance("one", Hazard.FLOOD).write(WORDING, OFFICER, NOW)
STEPS = {
    "write": lambda issuance, by: issuance.write(WORDING, by, NOW),
    "lift": lambda issuance, by: issuance.propose_lifting("已退", by, NOW),
    "return": lambda issuance, by: issuance.send_back("请改", by, NOW),
    "withdraw": lambda issuance, by: issuance.withdraw(by, NOW),
    "approve": lambda issuance, by: issuance.approve("", by, NOW).published("message", NOW),
}


def after(*steps):
    issuance = DRAFTED
    for name, by in steps:
        issuance = STEPS[name](issuance, by)
    return issuance


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from([*STEPS, "write", "approve"]), st.sampled_from(PEOPLE)), min_size=8)
)
def test_whatever_is_tried_each_edition_has_a_second_person_and_they_form_one_chain(attempts):
    issuance = DRAFTED
    for name, by in attempts:
        try:
            issuance = STEPS[name](issuance, by)
        except HubError:
            continue
    writers = set()
    for entry in issuance.record:
        assert entry.action is not Action.APPROVED or entry.by not in writers
        if entry.action in (Action.DRAFTED, Action.EDITED):
            writers = {entry.by} | (writers if entry.action is Action.EDITED else set())
    editions = issuance.editions
    assert all(
        one.sent < other.sent and one.draft.purpose is not Purpose.LIFT for one, other in pairwise(editions)
    )
    links = [Link.of(issued.alert(issuance, edition), str(edition.number)) for edition in editions]
    assert [len(chain.links) for chain in chains(reversed(links))] == [len(editions)] * bool(editions)


def test_every_edition_passes_the_oasis_schema(shared):
    schema = etree.XMLSchema(file=shared / "samples/xsd/CAP-v1.2.xsd")
    approve = ("approve", LEADER)
    issuance = after(approve, ("write", OFFICER), approve, ("lift", OFFICER), approve)
    assert len(issuance.editions) == 3
    for edition in issuance.editions:
        schema.assertValid(etree.fromstring(write_cap(issued.alert(issuance, edition))))


def test_a_returned_draft_cannot_be_approved_until_it_is_written_again():
    with pytest.raises(ConflictError):
        after(("return", LEADER), ("approve", LEADER))
    assert after(("return", LEADER), ("write", OFFICER), ("approve", LEADER)).stage(NOW) is Stage.PUBLISHED


def test_withdrawing_an_update_leaves_the_warning_standing_until_it_expires():
    issuance = after(("approve", LEADER), ("write", OFFICER), ("withdraw", OFFICER))
    stages = [issuance.stage(NOW + timedelta(hours=hours)) for hours in (23, 24)]
    assert stages == [Stage.PUBLISHED, Stage.EXPIRED]


def test_an_edition_that_the_log_refuses_goes_back_to_its_author_with_the_cause():
    refused = DRAFTED.approve("", LEADER, NOW).refused("signature required", NOW)
    assert (refused.stage(NOW), refused.editions) == (Stage.RETURNED, ())
    assert refused.record[-1].note == "signature required"


def test_a_headline_left_at_the_old_colour_is_refused():
    with pytest.raises(InvalidError, match="headline says red"):
        replace(WORDING, level=Level.YELLOW)
    assert replace(WORDING, level=Level.YELLOW, headline="洪水红色预警降为黄色").level is Level.YELLOW
