import io

import openpyxl
import pytest
from lxml import html

from tests.harness import county
from tests.harness.county import ago, message, send, warning
from tests.harness.users import make_user, signed_in

CITY, COUNTY = "5118", "511823"
FORMULA = '=HYPERLINK("#A1","虚构")'


def page(client, path, **params):
    answer = client.get(path, params=params)
    assert answer.status_code == 200, answer.text
    return html.fromstring(answer.text)


def texts(tree, path):
    return [" ".join(found.text_content().split()) for found in tree.xpath(path)]


def figures(tree):
    return dict(
        zip(texts(tree, "//*[@class='stat-label']"), texts(tree, "//*[@class='stat-value']"), strict=True)
    )


def workbook(client, subject, **params):
    answer = client.get(f"/console/queries/{subject}.xlsx", params=params)
    assert answer.status_code == 200, answer.text
    return openpyxl.load_workbook(io.BytesIO(answer.content))


def pending(client):
    return client.get("/v1/acknowledgements/pending").json()["items"]


def acknowledge(client, calls):
    return client.post("/v1/acknowledgements", json={"items": calls})


@pytest.fixture(scope="module")
def officer(stack, eventually):
    """In a city that has had the sample storm."""
    sender = stack.key("county", COUNTY)
    county.processed(
        sender, *(county.post(sender, text.encode()) for text in county.storm(COUNTY, ago(minutes=1)))
    )
    client = signed_in(stack, make_user(stack, region=CITY))
    eventually(lambda: client.get("/v1/summary").json()["damage"]["houses_collapsed"] == 28)
    return client


def test_the_monitor_shows_the_storms_figures_at_city_and_county(officer, eventually):
    expected = {"生效预警": "1", "红色": "1", "橙色": "0", "需转移": "570", "已转移": "570", "受围困": "12"}
    expected |= {"已解救": "12", "死亡": "0", "失踪": "1", "倒塌房屋": "28"}
    for region in (CITY, COUNTY):
        eventually(
            lambda region=region: (
                expected.items() <= figures(page(officer, "/console", region=region)).items()
            )
        )
    assert texts(page(officer, "/console"), "//*[@id='divisions']//tbody/tr")[0] == "汉源县 红1 570 / 570"


def test_a_township_shows_station_alarms_as_unknown_not_as_none(officer):
    assert figures(page(officer, "/console", region=COUNTY))["测站超警"] == "2"
    assert figures(page(officer, "/console", region=f"{COUNTY}101"))["测站超警"] == "—"


def test_a_warnings_page_tells_the_storm_in_order(officer):
    (live,) = officer.get("/v1/warnings", params={"kind": "flash_flood"}).json()["items"]
    story = page(officer, f"/console/warnings/{live['id']}")
    events = texts(story, "//*[@id='timeline']/li")
    wanted = [
        "超警戒雨量",
        "发布准备转移预警",
        "升级为立即转移",
        "超危险雨量",
        "水利局：巡查山塘和堤防",
        "已转移 420",
        "倒塌房屋 17",
    ]
    positions = [next(at for at, event in enumerate(events) if text in event) for text in wanted]
    assert positions == sorted(set(positions))
    assert "已被续报替代" in events[positions[-1]]
    assert "累计 146 mm，最大 1 小时 76 mm" in story.text_content()


def test_the_damage_query_counts_a_restated_report_once_on_the_page_and_in_the_workbook(officer):
    assert figures(page(officer, "/console/queries/damage")) == {"死亡": "0", "失踪": "1", "倒塌房屋": "28"}
    book = workbook(officer, "damage")
    assert list(book["分政区统计"].values)[2:] == [
        ("汉源县", "511823000000000", 0, 1, 28),
        ("合计", None, 0, 1, 28),
    ]
    assert [row[-1] for row in book["灾情明细"].values].count("已被续报替代") == 1


def test_the_warning_query_includes_ended_warnings_and_filters_them(officer):
    def states(**params):
        return sorted(
            texts(
                page(officer, "/console/queries", kind="flash_flood", **params), "//*[@id='details']//td[7]"
            )
        )

    assert states() == ["已解除", "生效中"]
    assert states(min_level="red") == ["生效中"]
    assert states(state="closed") == ["已解除"]
    assert states(**{"from": "2020-01-01", "to": "2020-01-02"}) == []


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/console?region=abc", "不是行政区划代码"),
        ("/console/queries?from=2026-07-19&to=2026-07-17", "晚于结束时间"),
        ("/console/queries?to=yesterday", "yesterday"),
        ("/console/queries?kind=rain", "kind"),
        ("/console/messages?cursor=x", "cursor"),
    ],
)
def test_a_bad_address_gets_a_page_that_names_the_cause(officer, path, cause):
    answer = officer.get(path)
    assert (answer.status_code, answer.headers["content-type"]) == (400, "text/html; charset=utf-8")
    assert cause in answer.text


def test_a_user_of_another_city_sees_nothing_of_this_one(stack, officer):
    neighbour = signed_in(stack, make_user(stack, region="5114"))
    (live,) = officer.get("/v1/warnings", params={"kind": "flash_flood"}).json()["items"]
    logged = officer.get("/v1/messages").json()["items"][0]
    subjects = ("warnings", "stations", "responses", "evacuation", "damage")
    lists = ["/console", "/console/messages", *(f"/console/queries/{subject}" for subject in subjects)]
    for path in lists:
        assert "汉源县" in officer.get(path).text.partition("<main")[2], path
        assert "汉源县" not in neighbour.get(path).text, path

    closed = [
        f"{path}?region={region}"
        for path in (*lists, "/console/queries/damage.xlsx")
        for region in ("51", COUNTY)
    ]
    closed += [f"/console/warnings/{live['id']}", f"/console/messages/{logged['id']}"]
    assert {path: neighbour.get(path).status_code for path in closed} == dict.fromkeys(closed, 403)
    assert acknowledge(neighbour, pending(officer)).json() == {"acknowledged": []}


def test_a_formula_in_a_countys_text_is_text_in_every_export(stack):
    code, sender = "510921", stack.key("county", "510921")
    receipts = []
    for text in county.storm(code, ago(minutes=1)):
        for harmless in ("甲村山洪立即转移", "超过阈值", "值班指挥", "溪河暴涨，沿岸房屋受损"):
            text = text.replace(harmless, FORMULA)
        text = text.replace("<Others><![CDATA[", f"<Others><![CDATA[{FORMULA}")
        receipts.append(county.post(sender, text.encode()))
    county.processed(sender, *receipts)
    client = signed_in(stack, make_user(stack, "viewer", code))
    for subject in ("warnings", "stations", "responses", "evacuation", "damage"):
        cells = [cell for sheet in workbook(client, subject) for row in sheet.rows for cell in row]
        assert any(cell.value == FORMULA for cell in cells), subject
        assert not any(cell.data_type == "f" for cell in cells), subject


def test_the_log_shows_a_gbk_message_with_each_finding_under_its_line(stack):
    sender, now = stack.key("county", "511025"), ago(minutes=1)
    text = message("511025", now, warning("511025101", now), county.station("5101", now, "很大")).decode()
    receipt = send(sender, text.encode("gbk"), "partial")
    client = signed_in(stack, make_user(stack, "viewer", "5110"))

    listed = page(client, "/console/messages", status="partial", source=sender.name)
    (link,) = listed.xpath("//tbody/tr/td[1]/a/@href")
    assert link == f"/console/messages/{receipt['id']}"
    marked = texts(page(client, link), "//li[@class='marked'][p/b='错误']")
    assert len(marked) == 1 and 'DT="60">很大</Val>' in marked[0] and "不是数字" in marked[0]


def test_each_office_acknowledges_for_itself_and_a_raise_rings_again(stack, eventually):
    village, start, sender = "510623101201", ago(minutes=30), stack.key("county", "510623")
    city, colleague, town = (
        signed_in(stack, make_user(stack, region=code)) for code in ("5106", "5106", "510623")
    )

    def report(minutes, grade, level):
        send(sender, message("510623", ago(minutes=minutes), warning(village, start, grade=grade)))
        eventually(lambda: [each["level"] for each in city.get("/v1/warnings").json()["items"]] == [level])

    report(30, "准备转移", "orange")
    orange = eventually(lambda: pending(city))
    acknowledge(town, orange)
    assert pending(town) == [] and pending(city) == orange

    report(20, "立即转移", "red")
    acknowledge(city, orange)
    red = eventually(lambda: pending(city))
    assert [call["level"] for call in red] == ["red"], "a click on the orange alarm must not answer the red"
    acknowledge(city, red)
    assert pending(colleague) == []

    report(10, "准备转移", "orange")
    assert pending(city) == []
    report(5, "立即转移", "red")
    assert len(eventually(lambda: pending(city))) == 1


def test_neither_a_viewer_nor_a_key_can_acknowledge(stack, officer):
    calls = pending(officer)
    assert acknowledge(signed_in(stack, make_user(stack, "viewer", CITY)), calls).status_code == 403
    assert acknowledge(stack.admin, calls).status_code == 401
    assert pending(officer) == calls


def test_alarm_settings_decide_what_rings(stack, officer):
    admin = signed_in(stack, make_user(stack, "admin", COUNTY))

    def ringing(**settings):
        assert admin.put("/v1/alarm-settings", json=settings).status_code == 200
        return [(call["source"], call["level"]) for call in pending(admin)]

    assert ringing() == [("warning", "red")]
    assert ringing(kinds=[], station_alarms=True, min_level="red") == [("station", "red")]
    assert ringing(kinds=["weather"]) == []
    assert len(pending(officer)) == 1, "the county's silence is not the city's"


def test_past_200_unacknowledged_the_rest_come_up_as_the_first_are_answered(stack, eventually):
    now = ago(minutes=1)
    records = (warning(f"511423101{number:03d}", now, number) for number in range(1, 211))
    send(stack.key("county", "511423"), message("511423", now, *records))
    client = signed_in(stack, make_user(stack, region="511423"))
    eventually(lambda: client.get("/v1/summary").json()["warnings"]["active"] == 210)

    def count():
        answer = client.get("/v1/acknowledgements/pending").json()
        return answer["total"], answer["more"]

    eventually(lambda: count() == (200, True))
    acknowledge(client, pending(client)[:11])
    eventually(lambda: count() == (199, False))


def test_the_evacuation_query_has_the_effort_made_as_well_as_the_people_moved(officer):
    shown = figures(page(officer, "/console/queries/evacuation"))
    assert list(shown)[:3] == ["下派工作组", "工作组人员", "投入人员"]
    assert (shown["下派工作组"], shown["已转移"]) == ("4", "570")


def test_a_response_links_to_each_warning_that_it_answers(officer):
    assert texts(page(officer, "/console/queries/responses"), "//*[@id='details']//a") == ["301", "302"]
