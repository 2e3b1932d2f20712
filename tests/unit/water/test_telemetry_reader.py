import json
from datetime import datetime

import pytest

from shanhong.domain.findings import UnreadableError
from shanhong.domain.times import BEIJING
from shanhong.formats.telemetry.reader import MAX_STATION_ROWS, read_telemetry
from tests.harness.basedata import xls, xlsx

NOW = datetime(2026, 7, 18, 12, tzinfo=BEIJING)
COUNTY = "420527000000000"
HEADER = "STCD,TM,DRP,INTV,DYP\n"


def read(table, body, registered=()):
    return read_telemetry(
        table, body.encode() if isinstance(body, str) else body, COUNTY, NOW, lambda: registered
    )


def problems(parsed, level="error"):
    return [(finding.code, finding.line) for finding in parsed.findings if finding.level == level]


@pytest.mark.parametrize(
    ("written", "minutes"),
    [
        ("0.30", 30),
        ("0.3", 30),
        ("0.05", 5),
        ("0.1", 10),
        ("1", 60),
        ("1.30", 90),
        ("24.00", 1440),
        ("0.30000001", 30),
    ],
)
def test_intv_is_hours_and_minutes(written, minutes):
    (reading,) = read("ST_PPTN_R", f"{HEADER}61234501,2026-07-18 06:00,4.5,{written},").content.readings
    assert (reading.minutes, reading.value, reading.at.hour) == (minutes, 4.5, 6)


@pytest.mark.parametrize("workbook", [xls, xlsx])
def test_a_workbook_with_a_title_numeric_codes_and_date_cells_reads_like_its_csv(workbook):
    rows = [
        ["七月雨量"],
        ["测站编码", "时间", "时段降水量(mm)", "时段长"],
        [1234501, NOW.replace(hour=6, minute=30, tzinfo=None), 4.5, 0.3],
        [61234502, 46221 + 7 / 24, 0, 1],
        [61234502, "2026-07-18 08:00", "大", 1],
    ]
    parsed = read("ST_PPTN_R", workbook({"Sheet1": rows}))
    twin = read("ST_PPTN_R", f"{HEADER}01234501,2026-07-18 06:30,4.5,0.30,\n61234502,2026-07-18 07:00,0,1,")
    assert (parsed.content, parsed.records, problems(parsed)) == (twin.content, 2, [("bad-number", 5)])


@pytest.mark.parametrize("written", ["", "0", "0.75", "0.083"])
def test_rain_without_a_usable_period_is_named_and_the_other_rows_load(written):
    parsed = read("ST_PPTN_R", f"{HEADER}1,2026-07-18 06:00,4,{written},\n1,2026-07-18 07:00,4,1,")
    assert (parsed.outcome, parsed.records, problems(parsed)) == ("partial", 1, [("bad-interval", 2)])


def test_a_daily_total_counts_only_at_eight_oclock():
    parsed = read("ST_PPTN_R", f"{HEADER}1,2026-07-18 08:00,2,1,90\n1,2026-07-18 09:00,3,1,3")
    assert [(r.minutes, r.value) for r in parsed.content.readings] == [(1440, 90), (60, 2), (60, 3)]
    assert problems(parsed, "note") == [("daily-total", 3)]


def test_a_loggers_no_reading_marks_are_not_rain():
    parsed = read("ST_PPTN_R", f"{HEADER}1,2026-07-18 06:00,-999,1,\n1,2026-07-18 07:00,9999,1,")
    assert (parsed.outcome, problems(parsed)) == ("rejected", [("out-of-range", 2), ("out-of-range", 3)])


def test_a_later_row_corrects_an_earlier_one():
    parsed = read("ST_PPTN_R", f"{HEADER}1,2026-07-18 06:00,40,1,\n1,2026-07-18 06:00,4,1,")
    assert [reading.value for reading in parsed.content.readings] == [4]
    assert problems(parsed, "note") == [("restated", 3)]


ROW = {"stcd": 1234501, "tm": "2026/7/18 6:00", "drp": "4.5", "intv": 0.3}
CHINESE = "雨量报表\n\n站码;时间;时段雨量(mm);时段长\n01234501;20260718060000;4,5;0,30\n"


@pytest.mark.parametrize(
    "body",
    [json.dumps([ROW]), json.dumps(ROW), json.dumps({"rows": [ROW]}).encode("utf-16"), CHINESE.encode("gbk")],
    ids=["json", "one object", "wrapped utf-16", "gbk with a title"],
)
def test_other_forms_of_a_file_give_the_same_reading(body):
    clean = read("ST_PPTN_R", f"{HEADER}01234501,2026-07-18T06:00:00,4.5,0.30,")
    assert read("st_pptn_r", body).content == clean.content
    assert clean.records == 1


@pytest.mark.parametrize("body", ['[{"STCD": 1', "[" * 100_000, "[[1, 2]]", '{"rows": [1]}'], ids=range(4))
def test_json_that_is_not_rows_is_refused(body):
    with pytest.raises(UnreadableError, match="JSON|object"):
        read("ST_PPTN_R", body)


@pytest.mark.parametrize("body", ["", "[]", HEADER, "STCD,TM,rainfall\n1,2026-07-18 06:00,4"])
def test_a_file_that_gives_no_value_is_never_called_accepted(body):
    assert read("ST_PPTN_R", body).outcome == "rejected"


def test_an_unknown_table_is_told_the_known_ones():
    with pytest.raises(UnreadableError, match="ST_RIVER_R"):
        read("ST_TIDE_R", HEADER)


def test_names_stand_for_codes_only_where_exactly_one_station_has_them():
    rows = "".join(f"{name},2026-07-18 06:00,10\n" for name in ("甲（七）", "乙", "丙", "丙"))
    parsed = read("ST_RIVER_R", f"站点,时间,水位\n{rows}", [("甲(七)", "A"), ("乙", "B"), ("乙", "C")])
    assert [reading.station for reading in parsed.content.readings] == ["A"]
    assert problems(parsed) == [("ambiguous-station", 3), ("unknown-station", 4)]
    assert '"丙" is not registered, so 2 rows' in parsed.findings[1].message


def test_a_county_registers_stations_only_in_its_own_region():
    parsed = read("ST_STBPRP_B", "STCD,ADDVCD,LGTD,LTTD\nA,420528,,\nB,,0,0\nC,420527,30.8,110.9")
    assert [(f.code, f.site.region, f.site.lon) for f in parsed.content.files] == [("B", COUNTY, None)]
    assert sorted(problems(parsed)) == [("out-of-range", 4), ("outside-region", 2)]


def test_limits_of_zero_are_unset_and_swapped_limits_are_refused():
    parsed = read("ST_RVFCCH_B", "STCD,WRZ,GRZ,WRQ\nA,10,12,0\nB,12,10,")
    (file,) = parsed.content.files
    assert (file.limits.warning_level, file.limits.warning_flow) == (10, None)
    assert problems(parsed) == [("bad-limits", 3)]


def test_a_flood_season_survives_a_spreadsheet_dropping_its_zero():
    parsed = read("ST_RSVRFSR_B", "STCD,FSLTDZ,BGMD,EDMD\nA,145,601,9-30\nA,150,1301,1231")
    assert [(s.begins, s.ends) for file in parsed.content.files for s in file.seasons] == [("0601", "0930")]
    assert problems(parsed) == [("bad-day", 3)]


def test_too_many_stations_are_refused_whole():
    parsed = read("ST_STBPRP_B", "STCD\n" + "".join(f"{n}\n" for n in range(MAX_STATION_ROWS + 100)))
    assert (parsed.records, problems(parsed)[0][0]) == (0, "too-large")


def test_a_reverse_flow_is_a_flow_but_a_loggers_mark_is_not():
    parsed = read("ST_RIVER_R", "STCD,TM,Q\nA,2026-07-18 06:00,-1240\nA,2026-07-18 07:00,-9999")
    assert ([r.value for r in parsed.content.readings], problems(parsed)) == ([-1240], [("out-of-range", 3)])


def test_a_stray_line_is_no_station_and_a_name_is_one_line():
    parsed = read("ST_STBPRP_B", 'STCD,STNM\nA,"甲村\n二组"\n```')
    assert [file.site.name for file in parsed.content.files] == ["甲村 二组"]
    assert [code for code, _ in problems(parsed)] == ["bad-code"]


def test_a_flow_marked_missing_is_named_and_the_level_beside_it_is_kept():
    parsed = read("ST_RIVER_R", "STCD,TM,Z,Q\n1,2026-07-18 06:00,112.5,-999")
    assert [(reading.item, reading.value) for reading in parsed.content.readings] == [("水位", 112.5)]
    assert problems(parsed) == [("out-of-range", 2)]
