from datetime import timedelta

import pytest
from shapely import Point
from shapely.geometry import shape

from shanhong.services.water.digest import digest
from tests.harness.county import everything
from tests.harness.water import csv, hour, import_table, period, send_rain, send_table

END = hour(30)
START = END - timedelta(hours=3)
ASKED = {"region": "4206", **period(START, END)}


@pytest.fixture(scope="module")
def agency(stack):
    client = stack.key("agency", "4206")
    stations = csv(
        ("STCD", "STNM", "RVNM", "LGTD", "LTTD", "ADDVCD", "STTP"),
        ("42060001", "甲", "东河", 111.6, 31.7, "420624", "PP"),
        ("42060002", "乙", "东河", 111.7, 31.7, "420624", "PP"),
        ("42060003", "丙", "西河", 111.26, 31.88, "", "PP"),
        ("42060004", "丁", "", "", "", "420624", "ZQ"),
        ("42060005", "戊", "", "", "", "420624", "RR"),
    )
    send_table(client, "ST_STBPRP_B", stations)
    hourly = {"42060001": (40, 40, 40), "42060002": (0, 70, 0), "42060003": (2, 2, 2)}
    send_rain(
        client,
        *(
            (code, START + timedelta(hours=n), mm)
            for code, all_mm in hourly.items()
            for n, mm in enumerate(all_mm, 1)
        ),
    )
    send_table(client, "ST_RVFCCH_B", csv(("STCD", "WRZ", "GRZ"), ("42060004", 60, 62)))
    send_table(client, "ST_RIVER_R", csv(("STCD", "TM", "Z", "Q", "WPTN"), ("42060004", END, 60.5, 900, 5)))
    send_table(
        client, "ST_RSVRFSR_B", csv(("STCD", "FSLTDZ", "BGMD", "EDMD"), ("42060005", 150, "0101", "1231"))
    )
    send_table(
        client,
        "ST_RSVR_R",
        csv(("STCD", "TM", "RZ", "INQ", "W", "OTQ"), ("42060005", END, 151.2, 80, 9.5, 30)),
    )
    own = stack.key("county", "420624")
    import_table(own, "ST_MaxP_B", ("STCD", "INTV", "MAXP", "TM"), ("42060002", 1, 65, "1998-07-21 08:00"))
    import_table(own, "ST_Info_B", ("STCD", "CACD", "ADCD"), ("42060002", "C1", "420624101201"))
    import_table(own, "CA_CD_B", ("CACD", "CANM"), ("C1", "虚构沟"))
    return client


def test_gauges_rank_by_total_or_by_their_worst_hour_with_grade_and_record(agency):
    ranks = everything(agency, "/v1/rain/stations", **ASKED, limit=2)
    assert [(r["station"]["name"], r["total_mm"], r["grade"], r["over_record"]) for r in ranks] == [
        ("甲", 120, "大暴雨", False),
        ("乙", 70, "大暴雨", True),
        ("丙", 6, "中雨", False),
    ]
    assert everything(agency, "/v1/rain/stations", **ASKED, by="1h")[0]["records"][0]["record_mm"] == 65


def test_divisions_and_catchments_rank_by_their_mean_and_a_position_finds_its_county(agency):
    def means(path, **params):
        return [(area["name"], area["mean_mm"]) for area in everything(agency, path, **ASKED | params)]

    assert means("/v1/rain/regions") == [("南漳县", 95), ("保康县", 6)]
    assert means("/v1/rain/regions", region="420624") == [("南漳县", 120), ("420624101", 70)]
    assert means("/v1/rain/regions", region="420624101") == [("420624101201", 70)]
    assert means("/v1/rain/catchments") == [("东河", 120), ("虚构沟", 70), ("西河", 6)]


def test_rivers_and_reservoirs_stand_against_their_limits(agency):
    (river,), (reservoir,) = (everything(agency, path, **ASKED) for path in ("/v1/rivers", "/v1/reservoirs"))
    assert (river["status"], river["over_warning_m"], river["trend"], river["flow"]) == (
        "above_warning",
        0.5,
        "rising",
        900,
    )
    assert (reservoir["status"], reservoir["over_limit_m"], reservoir["storage"]) == ("above_limit", 1.2, 9.5)


def test_isohyets_show_the_period_and_frames_show_each_hour(agency):
    def band(picture):
        bands = (feature for feature in picture["features"] if feature["properties"]["kind"] == "band")
        return [f["properties"]["from_mm"] for f in bands if shape(f["geometry"]).covers(Point(111.7, 31.7))]

    assert band(agency.get("/v1/rain/isohyets", params=ASKED | {"levels": "10,60,100"}).json()) == [60]
    frames = everything(agency, "/v1/rain/frames", **ASKED, limit=2, levels="50")
    assert [(frame["max_mm"], band(frame)) for frame in frames] == [(40, []), (70, [50]), (40, [])]


def test_the_flash_reports_paragraph_states_the_same_figures(agency):
    assert digest("420600000000000", START, END).paragraph == (
        "3 个雨量站报汛，平均降雨 65.3 毫米，最大为南漳县甲站 120 毫米。最大 1 小时雨量为南漳县乙站 70 毫米。"
        "大暴雨 2 站。南漳县乙站超过本站历史极值。河道站中，南漳县丁站达到或超过警戒指标。"
        "水库站中，南漳县戊站超过汛限水位。"
    )
