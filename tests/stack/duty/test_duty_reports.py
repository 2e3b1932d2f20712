from concurrent.futures import ThreadPoolExecutor

from tests.harness import county
from tests.harness.duty import CONTENT, LEADER, Room


def edit(room, draft, content):
    return room.admin.patch(
        f"/v1/duty/reports/{draft['id']}", json={"base": draft["stamp"], "content": content}
    )


def test_a_report_passes_through_the_four_states_in_order_and_each_step_is_audited(room, eventually):
    draft = room.draft()
    path = f"/reports/{draft['id']}"
    room.call("POST", f"{path}/publish", 409)
    edited = edit(room, draft, "已全部转移。").json()
    room.call("POST", f"{path}/sign", 409, json={"stamp": draft["stamp"]})
    signed = room.call("POST", f"{path}/sign", json={"stamp": edited["stamp"]})
    published = room.call("POST", f"{path}/publish")

    assert [r["state"] for r in (draft, edited, signed, published)] == [
        "draft",
        "edited",
        "signed",
        "published",
    ]
    assert edit(room, edited, "签发后再改").status_code == 409
    assert room.report(draft)["content"] == "已全部转移。"
    steps = {"起草要情", "修改要情", "签发要情", "发布要情"}
    eventually(lambda: steps <= {entry["action"] for entry in room.admin.get("/v1/audit").json()["items"]})


def test_people_editing_different_clauses_at_once_all_have_their_change_applied(room):
    draft = room.draft(content="".join(f"第{n}组未报。情况核实中。" for n in range(4)))
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(
            lambda n: edit(room, draft, draft["content"].replace(f"{n}组未报", f"{n}组已转移")), range(4)
        )
    assert [answer.status_code for answer in answers] == [200] * 4
    assert room.report(draft)["content"] == draft["content"].replace("未报", "已转移")


def test_of_two_edits_to_one_clause_the_second_is_refused_and_kept_in_the_history(room):
    draft = room.draft()
    first, second = (CONTENT.replace("120", figure) for figure in ("130", "220"))
    assert [edit(room, draft, text).status_code for text in (first, second)] == [200, 409]
    report = room.report(draft)
    assert report["content"] == first
    assert [(step["action"], step["content"]) for step in report["history"]][1:] == [
        ("edited", first),
        ("set_aside", second),
    ]


def test_drafts_written_at_once_get_consecutive_numbers(room):
    with ThreadPoolExecutor(4) as pool:
        numbers = [draft["number"][5:] for draft in pool.map(lambda _: room.draft(), range(4))]
    assert sorted(numbers) == ["第1期", "第2期", "第3期", "第4期"]


def test_an_officer_can_neither_sign_off_nor_instruct_by_page_or_by_api(room):
    draft, officer = room.draft(), room.session(room.officer)
    page = officer.get(f"/m/reports/{draft['id']}")
    assert CONTENT in page.text and "确认签发" not in page.text
    for action, body in (("sign", {"stamp": draft["stamp"]}), ("instructions", {"text": "同意"})):
        assert officer.post(f"/m/reports/{draft['id']}/{action}", data=body).status_code == 403
        assert officer.post(f"/v1/duty/reports/{draft['id']}/{action}", json=body).status_code == 403
    assert (room.report(draft)["state"], room.report(draft)["instructions"]) == ("draft", [])


def test_a_phone_changes_only_the_content_and_only_with_its_csrf_token(room):
    draft, leader = room.draft(), room.session(room.leader)
    path, form = (
        f"/m/reports/{draft['id']}/edit",
        {"base": draft["stamp"], "content": "新内容", "title": "新标题"},
    )
    assert leader.post(path, data=form, headers={"X-CSRF-Token": "wrong"}).status_code == 403
    assert leader.post(path, data=form).status_code == 303
    assert (room.report(draft)["title"], room.report(draft)["content"]) == (draft["title"], "新内容")


def test_reports_are_found_by_word_number_or_instructing_leader_and_only_inside_the_region(
    stack, room, eventually
):
    road, dam = room.signed("道路中断"), room.signed("水库险情")
    room.call("POST", f"/reports/{dam['id']}/instructions", 201, json={"leader": LEADER, "text": "速办"})

    def found(**query):
        return [report["id"] for report in room.call("GET", "/reports", params=query)["items"]]

    eventually(lambda: found() == [dam["id"], road["id"]])
    assert (found(q="水库"), found(q="第1期"), found(q=LEADER), found(to="2020-01-01")) == (
        [dam["id"]],
        [road["id"]],
        [dam["id"]],
        [],
    )
    other = Room(stack)
    other.call("GET", f"/reports/{dam['id']}", 403)
    other.call("POST", f"/reports/{dam['id']}/publish", 403)
    other.call("DELETE", f"/reports/{dam['id']}", 403)
    other.call("DELETE", f"/devices/{room.officer.username}", 403)
    other.call("GET", "/reports", 403, params={"region": room.region})


def test_a_paper_instruction_is_recorded_corrected_and_removed(room):
    path = f"/reports/{room.signed()['id']}"
    paper = {"leader": LEADER, "at": "2026/7/18 6:10"}
    room.call("POST", f"{path}/instructions", 201, json=paper | {"text": "速办"})
    (only,) = room.call("POST", f"{path}/instructions", 201, json=paper | {"text": "速办，并报结果"})[
        "instructions"
    ]
    assert (only["text"], only["at"], only["recorded_by"]) == (
        "速办，并报结果",
        "2026-07-18T06:10:00+08:00",
        room.admin.name,
    )
    room.call("DELETE", f"{path}/instructions/{only['id']}", 204)
    assert room.call("GET", path)["instructions"] == []


def test_a_warning_or_a_flash_report_becomes_one_draft_however_often_it_is_tapped(room, eventually):
    start = county.ago(minutes=5)
    record = county.warning(f"{room.region}100201000", start, grade="立即转移")
    county.send(room.admin, county.message(room.region, start, record))
    (warning,) = eventually(lambda: room.admin.get("/v1/warnings").json()["items"])
    first, again = (room.call("POST", f"/reports/from-warning/{warning['id']}", 201) for _ in range(2))
    assert (first["id"], first["title"]) == (again["id"], warning["headline"])
    assert "红色（立即转移）" in first["content"]

    bulletin = room.admin.post("/v1/bulletins", json={"region": room.region}).json()
    draft = room.call("POST", f"/reports/from-bulletin/{bulletin['id']}", 201)
    assert bulletin["title"] in draft["title"] and "红色1条" in draft["content"]


def test_content_past_the_standards_length_is_refused_by_name(room):
    problem = room.call("POST", "/reports", 400, json={"title": "长", "content": "字" * 2001})
    assert "2001" in problem["detail"] and "2000" in problem["detail"]
