import io
import re
from datetime import timedelta

import openpyxl
import pytest

from infra.demo import duty_room
from shanhong.duty.formats.sheets import write_sheets
from shanhong.duty.services.imports import BOOKS
from tests.harness.duty import LEADER, OFFICER, Room


def preview(room, book, content, client=None):
    answer = (client or room.admin).post(f"/v1/duty/workbooks/{book}", content=content)
    assert answer.status_code == 200, answer.text
    return answer.json()


def confirm(room, book, upload, overwrite=False):
    return room.call("POST", f"/workbooks/{book}/{upload['id']}", json={"overwrite": overwrite})["written"]


def export(room, book):
    return room.admin.get(f"/v1/duty/workbooks/{book}.xlsx").content


def test_an_import_points_out_duplicates_and_bad_rows_before_it_writes_anything(room):
    room.add("people", name="甲", unit="防办", mobile="14000000001", post="主任")
    room.add("people", name="乙", unit="防办", mobile="14000000002")
    sheet = "姓名,单位,手机\n甲,防办,14000000009\n乙,防办,14000000002\n"
    sheet += "丙,防办,14000000003\n丙,防办,14000000004\n丁,防办,1.4E+10\n"
    upload = preview(room, "people", sheet.encode("gbk"))

    (compared,) = upload["sheets"]
    assert compared["counts"] == {"changed": 1, "same": 1, "new": 1, "repeated": 1}
    changed, repeated, _ = compared["duplicates"]
    assert (changed["line"], changed["differences"]) == (2, [["手机号码", "14000000001", "14000000009"]])
    assert (repeated["line"], repeated["first_line"]) == (5, 4)
    assert [(finding["level"], finding["row"]) for finding in upload["findings"]] == [("error", 6)]

    def book():
        return {row["name"]: (row["mobile"][-1], row["post"]) for row in room.rows("people")}

    assert book() == {"甲": ("1", "主任"), "乙": ("2", "")}
    assert confirm(room, "people", upload) == 1
    assert book() == {"甲": ("1", "主任"), "乙": ("2", ""), "丙": ("3", "")}
    assert confirm(room, "people", upload, overwrite=True) == 1
    assert book()["甲"] == ("9", "主任")


def test_plans_import_as_a_tree_and_their_export_imports_again_unchanged(room):
    rows = duty_room.registers(room.today)
    confirm(
        room,
        "plans",
        preview(room, "plans", write_sheets((each, rows[each.name]) for each in BOOKS["plans"])),
    )

    (plan,) = room.call("GET", "/plans", params={"q": "逐户告知"})["items"]
    assert [section["title"] for section in plan["sections"][1]["sections"]] == [
        "2.1 准备转移",
        "2.2 立即转移",
    ]
    assert [len(plan[part]) for part in ("commanders", "levels", "tasks")] == [3, 2, 2]
    again = preview(room, "plans", export(room, "plans"))
    assert [list(sheet["counts"]) for sheet in again["sheets"]] == [["same"]] * 4


def test_reports_with_their_instructions_export_and_import_into_another_office(stack, room, eventually):
    report = room.signed("=1+1")
    room.call("POST", f"/reports/{report['id']}/instructions", 201, json={"leader": LEADER, "text": "速办"})
    eventually(lambda: room.call("GET", "/reports")["items"])
    workbook = export(room, "reports")
    title = openpyxl.load_workbook(io.BytesIO(workbook))["值班要情"]["B2"]
    assert (title.value, title.data_type) == ("=1+1", "s")

    other = Room(stack)
    assert confirm(other, "reports", preview(other, "reports", workbook)) == 2
    (copy,) = eventually(lambda: other.call("GET", "/reports")["items"])
    assert [copy[key] for key in ("number", "title", "state")] == [report["number"], "=1+1", "signed"]
    assert [each["text"] for each in copy["instructions"]] == ["速办"]
    assert [sheet["counts"] for sheet in preview(other, "reports", workbook)["sheets"]] == [{"same": 1}] * 2
    assert other.draft()["number"].endswith("第2期")


def test_an_import_is_no_way_round_sign_off(room, eventually):
    report = room.signed()
    eventually(lambda: room.call("GET", "/reports")["items"])
    sheet = f"期号,标题,内容,签发人,状态\n专报1,新,内容,{LEADER},已签发\n"
    sheet += f"{report['number']},改过,内容,{LEADER},初稿\n"
    upload = preview(room, "reports", sheet.encode(), room.session(room.officer))
    assert upload["sheets"][0]["counts"] == {}
    assert [
        "sign_off" in upload["findings"][0]["message"],
        "signed off" in upload["findings"][1]["message"],
    ] == [True, True]


def test_a_row_is_renamed_or_removed_but_never_over_another(room):
    first, second = (room.add("units", name=name) for name in ("甲局", "乙局"))
    room.call("POST", "/registers/units", 409, json={"name": "甲 局"})
    room.call("PUT", f"/registers/units/{second['id']}", 409, json={"name": "甲局"})
    room.call("PUT", f"/registers/units/{second['id']}", json={"name": "丙局"})
    room.call("DELETE", f"/registers/units/{first['id']}", 204)
    assert [row["name"] for row in room.rows("units")] == ["丙局"]


def test_an_officer_sees_two_ranks_up_and_whoever_is_on_duty_by_every_way_in(room):
    room.add("people", name=OFFICER, unit="防办", rank="乡科级副职", account=room.officer.username)
    for number, (name, rank) in enumerate(
        (("副局长", "县处级副职"), ("局长", "县处级正职"), ("副市长", "厅局级副职"))
    ):
        room.add("people", name=name, unit="机关", rank=rank, mobile=f"1400000010{number}")
    room.add("shifts", day=str(room.today), chief="副市长", officers=OFFICER)
    officer = room.session(room.officer)

    for path in ("/v1/duty/contacts", "/m/contacts", "/console/duty/contacts"):
        text = officer.get(path).text
        assert [f"1400000010{number}" in text for number in range(3)] == [True, False, True], path
    assert officer.get("/v1/duty/contacts", params={"q": "14000000101"}).json()["people"] == []
    for path in ("/v1/duty/registers/people", "/v1/duty/workbooks/people.xlsx"):
        assert officer.get(path).status_code == 403


def test_the_roster_rings_the_right_one_of_two_people_who_share_a_name(room):
    for unit, mobile in (("水利局（机关）", "14000000001"), ("气象局", "14000000002")):
        room.add("people", name="甲", unit=unit, mobile=mobile)
    room.add("shifts", day=str(room.today), leader="甲（水利局（机关））", officers="甲")
    officer = room.session(room.officer)
    assert re.findall(r"tel:(\d+)", officer.get("/m").text) == ["14000000001"]
    assert "找不到 甲 的手机号码" in officer.get("/console/duty/roster").text


def test_an_officer_swaps_their_own_shift_and_a_fresh_import_of_the_roster_keeps_the_swap(room):
    first, second = (str(room.today + timedelta(days=n)) for n in (7, 14))
    sheet = f"值班日期,带班领导,值班人员\n{first},{LEADER},{OFFICER}\n{second},{LEADER},值班员乙\n".encode()
    confirm(room, "shifts", preview(room, "shifts", sheet))
    officer = room.session(room.officer)

    def swap(**body):
        return officer.post("/v1/duty/swaps", json=body).status_code

    assert swap(day=second, leaving="值班员乙", taking="值班员丙") == 403
    assert swap(day=first, leaving=OFFICER, taking="值班员丙", return_day=second) == 400
    assert swap(day=first, leaving=OFFICER, taking="值班员乙", return_day=second) == 201
    confirm(room, "shifts", preview(room, "shifts", sheet), overwrite=True)
    weeks = [room.call("GET", "/roster", params={"week": day})["items"] for day in (first, second)]
    assert [week[0]["officers"] for week in weeks] == [["值班员乙"], [OFFICER]]
    assert room.call("GET", "/statistics", params={"month": first[:7]})["shifts_by_person"]["值班员乙"] == 1


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04broken", "甲,乙\n1,2\n".encode()])
def test_a_file_that_is_not_the_table_is_refused_with_a_cause(stack, content):
    upload = stack.admin.post("/v1/duty/workbooks/people?region=61", content=content).json()
    assert (upload["id"], upload["sheets"], upload["findings"][0]["level"]) == ("", [], "error")
