import httpx
import pytest
import shapely

from infra.demo.base.layers import shapefile_parts
from shanhong.domain.access import Principal, Role
from shanhong.domain.errors import ForbiddenError
from shanhong.domain.warnings import HazardWarning, Kind, Level
from shanhong.services.basedata.at_risk import assess
from tests.harness import county as messages
from tests.harness.basedata import PDF, PNG, errors, gbk_csv, send, xls, yearbook, zipped
from tests.harness.county import ago, everything

AREA, ROUTE = (
    shapely.box(106.7, 26.5, 106.71, 26.51),
    shapely.LineString([(106.705, 26.505), (106.72, 26.52)]),
)


def delivery(code):
    first, second = f"{code}101201000", f"{code}101202000"
    areas = [(AREA, {"DACD": f"{village}01", "ADCD": village}) for village in (first, second)]
    return zipped(
        {
            f"{code}-20260401-01.xls": xls(yearbook(code)),
            **shapefile_parts("图层/危险区", areas),
            **shapefile_parts(
                "图层/evacuateroad", [(ROUTE, {"RDCD": "1", "ADCD": first, "NAME": "后山便道"})]
            ),
            f"{code} 县乡村预案/jia.pdf": PDF,
        }
    )


def warn(client, region, number=301):
    start = ago(minutes=30)
    messages.send(client, messages.message(client.code, start, messages.warning(region, start, number)))
    return next(one["id"] for one in everything(client, "/v1/warnings") if one["regions"] == [region])


def test_layers_from_a_zip_are_served_as_geojson_by_region(county):
    client = county()
    assert errors(send(client, delivery(client.code), "基础数据.zip")) == []
    answer = client.get("/v1/layers/dangerarea", params={"region": f"{client.code}101202"})
    (feature,) = answer.json()["features"]
    assert answer.headers["content-type"] == "application/geo+json"
    assert feature["properties"]["DACD"] == f"{client.code}10120200001"
    assert shapely.geometry.shape(feature["geometry"]).equals(AREA)
    first = client.get("/v1/layers/dangerarea", params={"limit": 1}).json()
    rest = client.get("/v1/layers/dangerarea", params={"cursor": first["next"]}).json()
    assert (rest["features"], rest["next"]) == ([feature], None)
    assert client.get("/v1/deliveries").json()["items"][0]["missing_layers"] == ["governpoint", "hazardarea"]


def test_a_warning_shows_its_people_contacts_plan_and_routes_to_keys_of_its_region_only(stack, county):
    client = county()
    send(client, delivery(client.code), "基础数据.zip")
    path = f"/v1/warnings/{warn(client, f'{client.code}101201000')}/at-risk"
    found = stack.key("viewer", "5291").get(path).json()
    assert found["totals"] == {
        "danger_areas": 2,
        "people": 165,
        "households": 41,
        "houses": 95,
        "uncounted": 0,
    }
    assert [(one["name"], one["mobile"] or one["phone"]) for one in found["contacts"]] == [
        ("村主任甲", "10000000002"),
        ("指挥长甲", "10000000001"),
        ("", "0000-1"),
    ]
    (plan,) = found["plans"]
    assert (plan["title"], client.get(plan["url"]).content) == ("甲村预案", PDF)
    assert [one["properties"]["layer"] for one in found["map"]["features"]] == ["dangerarea", "evacuateroad"]
    own_village = stack.key("viewer", f"{client.code}101201").get(path).json()
    assert [one["name"] for one in own_village["contacts"]] == ["村主任甲"]
    assert (county().get(path).status_code, stack.http.get(path).status_code) == (403, 401)


def test_a_warning_without_a_workbook_has_unknown_people_but_the_plans_and_routes_that_were_sent(county):
    client = county()
    village = f"{client.code}101201000"
    path = f"/v1/warnings/{warn(client, village)}/at-risk"
    client.post("/v1/plans", params={"region": village, "filename": "甲村预案.pdf"}, content=PDF)
    assert [plan["title"] for plan in client.get(path).json()["plans"]] == ["甲村预案"]
    route = shapefile_parts("evacuateroad", [(ROUTE, {"RDCD": "1", "ADCD": village, "NAME": "后山便道"})])
    send(client, zipped(route), "图层.zip")
    found = client.get(path).json()
    assert [one["properties"]["NAME"] for one in found["map"]["features"]] == ["后山便道"]
    assert (found["totals"]["people"], found["counties"]) == (None, [])


def test_a_citywide_signal_gives_totals_and_each_county_its_own_detail(stack):
    city, codes = "529500000000000", [f"52950{n}" for n in range(1, 5)]
    areas = [["DACD", "ADCD", "POPULATION"], *([1, f"{code}101201", 10] for code in codes)]
    send(stack.key("admin", "5295"), gbk_csv(areas), "危险区.csv")
    times = dict.fromkeys(("starts_at", "updated_at", "expires_at"), ago(minutes=0))
    signal = HazardWarning(
        id="w", kind=Kind.WEATHER, level=Level.RED, public=True, regions=(city,), headline="", **times
    )
    whole = assess(signal, Principal("k", "k", Role.VIEWER, city))
    assert (whole.exposure.people, whole.detailed, whole.danger_areas) == (40, False, [])
    part = assess(signal, Principal("k", "k", Role.VIEWER, codes[0].ljust(15, "0")))
    assert (part.exposure.people, [area["ADCD"][:6] for area in part.danger_areas]) == (10, codes[:1])
    with pytest.raises(ForbiddenError):
        assess(signal, Principal("k", "k", Role.PARTNER, "529600000000000", grants=(city,)))


def test_media_are_found_by_region_time_and_warning(county):
    client = county()
    first, second = f"{client.code}101201000", f"{client.code}101202000"
    warning = warn(client, first)
    photos = {
        "named": {"region": client.code, "warning": "301"},
        "there": {"region": first},
        "elsewhere": {"region": second},
        "last year": {"region": first, "taken_at": "2025-07-18 06:10", "warning": "301"},
    }
    for title, params in photos.items():
        answer = client.post("/v1/media", params={"title": title, **params}, content=PNG + title.encode())
        assert answer.status_code == 201, answer.text

    def titles(**params):
        return {one["title"] for one in everything(client, "/v1/media", **params)}

    assert titles(warning=warning) == {"named", "there"}
    assert titles(warning="301") == {"named", "last year"}
    assert titles(region=second) == {"elsewhere"}
    assert titles(time="2025-07-18T12:00:00") == {"last year"}
    photo = client.get(answer.json()["url"])
    assert (photo.content, photo.headers["content-type"]) == (PNG + b"last year", "image/png")
    assert county().get(answer.json()["url"]).status_code == 403
    assert client.delete(f"/v1/media/{answer.json()['id']}").status_code == 204
    assert "last year" not in titles()


def test_a_page_named_as_a_photo_is_refused(county):
    answer = county().post("/v1/media", params={"filename": "a.png"}, content=b"<svg onload='alert(1)'/>")
    assert answer.status_code == 400 and "not a photo" in answer.json()["detail"]


def test_table_35_lists_its_media_and_keeps_the_files_sent_with_it(county):
    client, at = county(), "2026-07-18 06:10"
    table = gbk_csv(
        [
            ["多媒体ID", "行政区划代码", "多媒体创建时间", "多媒体名称", "灾害发生时间", "多媒体存放地址"],
            [1, client.code, at, "溪口", at, "照片/溪口.png"],
            [2, client.code, at, "桥头", at, "http://county.invalid/2.mp4"],
        ]
    )
    send(client, zipped({"多媒体信息表.csv": table, "照片/溪口.png": PNG}), "a.zip")
    send(client, table, "多媒体信息表.csv")
    found = {one["title"]: one for one in everything(client, "/v1/media", time=at)}
    assert client.get(found["溪口"]["url"]).content == PNG
    assert (found["桥头"]["kind"], found["桥头"]["url"]) == ("video", "http://county.invalid/2.mp4")


def test_a_large_video_goes_up_and_comes_back_through_storage(county):
    client, video = county(), b"\0\0\0\x18ftypmp42" + bytes(5 * 2**20)
    upload = client.post("/v1/uploads", json={"size": len(video)}).json()
    httpx.put(upload["url"], content=video, trust_env=False, timeout=60).raise_for_status()
    saved = client.post("/v1/media", params={"upload": upload["id"], "filename": "洪水.mp4"}).json()
    assert (saved["kind"], saved["size"], saved["title"]) == ("video", len(video), "洪水")
    assert (
        httpx.get(client.get(saved["url"]).headers["location"], trust_env=False, timeout=60).content == video
    )


def test_an_agencys_products_are_listed_by_time_for_each_county_they_cover(stack, county):
    agency, client = stack.key("agency", "5293"), county("5293")
    radar = {"kind": "radar", "bbox": "104,24,110,30", "title": "反射率"}
    for minute, content in (("00", PNG), ("06", b"spoilt"), ("06", PNG)):
        answer = agency.post(
            "/v1/products", params=radar | {"time": f"2026-07-18 06:{minute}"}, content=content
        )
        assert answer.status_code == 201, answer.text
    found = everything(client, "/v1/products", kind="radar")
    assert [one["time"][11:16] for one in found] == ["06:06", "06:00"] and found[0]["bbox"] == [
        104,
        24,
        110,
        30,
    ]
    assert client.get(found[0]["url"]).content == PNG
    assert len(everything(client, "/v1/products", **{"from": "2026-07-18T06:03"})) == 1
    assert everything(county(), "/v1/products") == []
    good = radar | {"time": "2026-07-18 06:12"}
    assert client.post("/v1/products", params=good, content=PNG).status_code == 403
    assert client.delete(f"/v1/products/{found[0]['id']}").status_code == 403
    assert (
        agency.post("/v1/products", params=good | {"bbox": "110,24,104,30"}, content=PNG).status_code == 400
    )


def test_an_agency_sends_hazard_points_and_cameras_and_no_other_table(stack, county):
    agency, client = stack.key("agency", "5294"), county("5294")
    points = [["隐患点编号", "隐患点名称", "行政区划代码", "经度", "纬度", "调查时间"]]
    points += [["1", "后山", client.code, 106.7, 26.5, "2026-03-01"], ["2", "颠倒", client.code, 26.5, 106.7]]
    report = send(agency, gbk_csv(points), "隐患点.csv", "/v1/hazard-points")
    assert [error[2:] for error in errors(report)] == [(3, "LGTD"), (3, "LTTD")]
    assert [one["NAME"] for one in everything(client, "/v1/hazard-points")] == ["后山"]
    assert everything(client, "/v1/hazard-points", **{"from": "2026-04-01"}) == []
    cameras = [["CAMCD", "NAME", "ADCD", "URL"], [1, "坝顶", client.code, "rtsp://camera.invalid/1"]]
    cameras += [[2, "脚本", client.code, "javascript:alert(1)"]]
    assert errors(send(agency, gbk_csv(cameras), "a.csv", "/v1/cameras"))[0][0] == "bad-url"
    assert [one["URL"] for one in everything(client, "/v1/cameras")] == ["rtsp://camera.invalid/1"]
    assert send(agency, xls(yearbook(client.code)), "a.xls", "/v1/cameras")["status"] == "failed"
    assert everything(client, "/v1/base/Person_B") == []
