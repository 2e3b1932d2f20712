from datetime import timedelta

import pytest
from lxml import etree

from shanhong import clock
from shanhong.services import ingest, issuing
from shanhong.services.keys import FIRST_ADMIN
from tests.harness.county import everything
from tests.harness.users import make_user, signed_in

WORDING = {
    "level": "yellow",
    "regions": ["350425"],
    "issuer": "示例市水文局",
    "description": "虚构河将超警戒水位 <1 米。",
    "instruction": "远离河道。",
}


@pytest.fixture(scope="module")
def officer(stack):
    return signed_in(stack, make_user(stack, "officer", "3504", name="值班员甲"))


@pytest.fixture(scope="module")
def leader(stack):
    return signed_in(stack, make_user(stack, "leader", "3504", name="带班领导乙"))


def draft(client, **changes):
    answer = client.post("/v1/issuances", json={"hazard": "flood"} | WORDING | changes)
    assert answer.status_code == 201, answer.text
    return answer.json()


def step(client, issuance, action, status=200, **body):
    method, path = "PUT" if action == "draft" else "POST", f"/v1/issuances/{issuance['id']}/{action}"
    answer = client.request(method, path, json={"version": issuance["version"]} | body)
    assert answer.status_code == status, answer.text
    return answer.json()


def warning_of(stack, issuance):
    return stack.admin.get(f"/v1/warnings/{issuance['warning_id']}").json()


def test_a_warning_is_issued_raised_and_lifted_each_time_only_once_approved(
    stack, officer, leader, eventually
):
    drafted = draft(officer, regions="大田县、３５０４２６")
    assert (drafted["stage"], drafted["headline"]) == ("pending", "示例市水文局发布洪水黄色预警")
    assert everything(stack.admin, "/v1/messages", region="3504", source=issuing.SOURCE) == []

    issued = step(leader, drafted, "approve")
    warning = eventually(lambda: (found := warning_of(stack, issued)).get("id") and found)
    assert (warning["kind"], warning["level"], warning["public"]) == ("hydrology", "yellow", True)
    assert warning["regions"] == ["350425000000000", "350426000000000"]
    assert (warning["description"], warning["issuer"]) == (WORDING["description"], WORDING["issuer"])

    update = step(officer, issued, "draft", **WORDING | {"level": "red"})
    assert (update["purpose"], warning_of(stack, issued)["level"]) == ("update", "yellow")
    raised = step(leader, update, "approve")
    eventually(lambda: warning_of(stack, issued)["level"] == "red")

    lifted = step(leader, step(officer, raised, "lift", note="水位已退"), "approve")
    eventually(lambda: warning_of(stack, issued)["state"] == "closed")
    assert lifted["stage"] == "lifted"
    steps = [(entry["action"], entry["by"][:4]) for entry in lifted["record"]]
    assert steps == [("drafted", "值班员甲"), ("approved", "带班领导"), ("published", "带班领导")] * 3
    step(officer, lifted, "draft", 409, **WORDING)

    logged = [stack.admin.get(f"/v1/messages/{each['message_id']}/raw") for each in lifted["editions"]]
    assert [etree.fromstring(each.content).findtext("{*}msgType") for each in logged] == [
        "Alert",
        "Update",
        "Cancel",
    ]
    assert not any(name in each.text for each in logged for name in ("值班员", "带班领导"))


@pytest.mark.parametrize(
    ("hazard", "kind", "name"), [("drought", "hydrology", "干旱"), ("flash_flood", "flash_flood", "山洪")]
)
def test_each_hazard_is_published_as_its_kind(stack, officer, leader, eventually, hazard, kind, name):
    issued = step(leader, draft(officer, hazard=hazard, regions=["350428"], valid_hours=72), "approve")
    warning = eventually(lambda: (found := warning_of(stack, issued)).get("id") and found)
    assert (warning["kind"], name in warning["hazard"], warning["expiry_assumed"]) == (kind, True, False)


def test_nobody_approves_what_they_wrote_or_edited_nor_without_the_right(stack, officer, leader):
    step(leader, draft(leader), "approve", 403)
    step(officer, draft(leader), "approve", 403)
    step(leader, step(leader, draft(officer), "draft", **WORDING), "approve", 403)
    key = stack.key("admin", "3504")
    step(stack.key("admin", "3504", name=key.name), draft(key), "approve", 403)


def test_an_approval_of_words_that_have_changed_since_is_refused(officer, leader):
    read = draft(officer)
    step(officer, read, "draft", **WORDING | {"level": "red"})
    step(leader, read, "approve", 409)


def test_drafts_stay_inside_the_office_and_its_region(stack, officer):
    drafted = draft(officer)
    for outsider in (stack.key("partner", "35"), stack.key("agency", "35"), stack.key("admin", "3505")):
        assert outsider.get(f"/v1/issuances/{drafted['id']}").status_code == 403
        step(outsider, drafted, "approve", 403)
    step(officer, drafted, "draft", 403, **WORDING | {"regions": ["350425", "350521"]})
    assert drafted["id"] in [each["id"] for each in everything(officer, "/v1/issuances", open=True)]
    assert stack.admin.post(
        "/v1/keys", json={"name": issuing.SOURCE, "role": "agency", "region": "35"}
    ).is_client_error


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"regions": "大田"}, "福建省三明市大田县"),
        ({"regions": "朝阳区"}, "朝阳区"),
        ({"regions": " 、"}, "regions"),
        ({"level": "black"}, "blue, yellow, orange or red"),
        ({"description": " "}, "description"),
        ({"valid_hours": 0}, "valid_hours"),
    ],
)
def test_a_draft_that_cannot_be_published_as_meant_is_refused_with_the_cause(stack, change, cause):
    answer = stack.admin.post("/v1/issuances", json={"hazard": "flood"} | WORDING | change)
    assert (answer.status_code, cause in answer.text) == (400, True)


def test_an_approval_that_could_not_reach_the_log_is_published_by_the_schedule(
    stack, officer, monkeypatch, eventually
):
    def unavailable(submission):
        raise TimeoutError

    drafted = draft(officer, regions=["350429"])
    with monkeypatch.context() as patch:
        patch.setattr(ingest, "submit", unavailable)
        approved = issuing.approve(FIRST_ADMIN, drafted["id"], 1, "", clock.now() - timedelta(minutes=1))
    assert approved.stage(clock.now()) == "publishing"
    stack.invoke("deliver")
    published = officer.get(f"/v1/issuances/{drafted['id']}").json()
    assert published["stage"] == "published"
    eventually(lambda: warning_of(stack, published).get("state") == "active")
