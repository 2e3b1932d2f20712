import re
from datetime import timedelta

import pytest
import xmlschema
from lxml import etree

from shanhong.domain.messages import MAX_BODY_BYTES
from shanhong.domain.records import Stage
from shanhong.formats import schemas
from shanhong.formats.county import reader
from shanhong.services.validation import schema_departures, validate
from tests.harness import county
from tests.harness.county import EVENING
from tests.harness.respellings import RESPELLINGS

STORM = county.storm()
VILLAGE = "430923101201000"


def read(body):
    return reader.read(body if isinstance(body, bytes) else body.encode(), EVENING)


def errors(body):
    receipt = validate(body if isinstance(body, bytes) else body.encode(), EVENING)
    return receipt.status, [finding for finding in receipt.findings if finding.level == "error"]


def one_warning(**fields):
    return county.message("430923", EVENING, county.warning(VILLAGE, EVENING, **fields))


def test_each_sample_is_accepted_as_its_own_message_with_nothing_to_say():
    parsed = [read(text) for text in STORM]
    assert [each.format[-1] for each in parsed] == [
        re.search(r"msg(\d)", path.name)[1] for path in county.SAMPLES
    ]
    assert [each.records for each in parsed] == [6, 1, 1, 2, 3, 1, 2, 1, 1, 3, 1]
    assert [finding for each in parsed for finding in each.findings] == []


@pytest.mark.parametrize("form", RESPELLINGS)
def test_a_respelled_sample_gives_the_same_records(form):
    def records(parsed):
        found = parsed.content
        lists = (
            found.warnings,
            found.alarms,
            found.readings,
            found.texts,
            found.responses,
            found.feedback,
            found.damage,
        )
        return parsed.format, parsed.outcome, [sorted(each, key=repr) for each in lists]

    assert any(RESPELLINGS[form](text) != text.encode() for text in STORM)
    assert [records(read(RESPELLINGS[form](text))) for text in STORM] == [
        records(read(text)) for text in STORM
    ]


@pytest.mark.parametrize(
    ("form", "code"), [("gbk declared as utf-8", "encoding"), ("slashed times", "time-format")]
)
def test_a_repair_is_reported_once(form, code):
    assert [(each.level, each.code) for each in read(RESPELLINGS[form](STORM[0])).findings] == [
        ("repair", code)
    ]


def test_gbk_that_is_also_valid_utf8_is_read_as_declared():
    text = '<?xml version="1.0" encoding="GBK"?>' + STORM[4].split("?>")[1].replace("降雨", "水位")
    assert text.encode("gbk").decode("utf-8") != text
    assert {reading.item for reading in read(text.encode("gbk")).content.readings} == {"水位"}


def test_a_bad_reading_is_named_by_line_and_holds_back_no_warning():
    body = STORM[0].replace("48.5", "4B.5")
    status, (finding,) = errors(body)
    assert (status, finding.code) == ("partial", "bad-number")
    assert "4B.5" in body.splitlines()[finding.line - 1]
    assert all(part in finding.message for part in ("Val", '"4B.5"', "请", "write"))
    assert (len(read(body).content.warnings), read(body).records) == (2, 5)


@pytest.mark.parametrize(
    ("fields", "code", "named"),
    [
        ({"WarnID": "三"}, "bad-number", "WarnID"),
        ({"WarnID": 10**8}, "bad-number", "WarnID"),
        ({"WarnID": None}, "missing", "WarnID"),
        ({"ADCD": "4.30923E+14"}, "bad-region", "ADCD"),
        ({"ADCD": "430922101201000"}, "outside-region", "ADCD"),
        ({"WarnGradeNM": ""}, "missing", "WarnGradeNM"),
        ({"WarnStatusNM": "解除"}, "bad-status", "WarnStatusNM"),
        ({"WarnSTM": "2026-02-30T06:00:00"}, "bad-time", "WarnSTM"),
        ({"WarnSTM": "07/08/2026 06:00"}, "bad-time", "WarnSTM"),
        ({"WarnSTM": "2026-07-18"}, "bad-time", "WarnSTM"),
        ({"WarnSTM": "2062-07-18T06:00:00"}, "future-time", "WarnSTM"),
        ({"WarnETM": "2026-07-17T06:00:00"}, "bad-period", "WarnETM"),
    ],
)
def test_a_record_that_cannot_be_understood_is_refused_by_name(fields, code, named):
    status, (finding,) = errors(one_warning(**fields))
    assert (status, finding.code) == ("rejected", code)
    assert named in finding.message


def test_a_closing_is_taken_whatever_its_grade_and_end():
    body = one_warning(stage="关闭预警", WarnGradeNM="", WarnETM=EVENING - timedelta(minutes=1))
    assert [report.stage for report in read(body).content.warnings] == [Stage.CLOSED]


@pytest.mark.parametrize("end", ["2026-07-18", "-"])
def test_a_closing_with_an_unreadable_end_still_closes(end):
    parsed = read(one_warning(stage="关闭预警", WarnETM=end))
    assert (parsed.outcome, parsed.records, parsed.findings[0].code) == ("accepted", 1, "bad-time")


def test_a_sender_is_told_that_its_clock_is_fast():
    body = county.message("430923", EVENING + timedelta(hours=8), county.warning(VILLAGE, EVENING))
    assert [(each.level, each.code) for each in read(body).findings] == [("note", "fast-clock")]


def test_a_count_that_ends_in_a_mistyped_year_is_refused():
    body = county.message("430923", EVENING, county.damage(VILLAGE, EVENING, EVENING.replace(year=2062)))
    assert [finding.code for finding in errors(body)[1]] == ["future-time"]


def test_an_extension_inside_a_good_record_is_only_noted():
    parsed = read(STORM[2].replace("<WarnID>", "<Extra><A>1</A></Extra><WarnID>"))
    assert (parsed.outcome, [finding.code for finding in parsed.findings]) == (
        "accepted",
        ["unknown-element"],
    )


def test_an_undeclared_prefix_is_named():
    assert "xmlns" in errors(STORM[2].replace("<WarnETM>", '<WarnETM xsi:nil="true">'))[1][0].message


def test_a_custom_grade_is_kept_with_a_note():
    parsed = read(one_warning(grade="加强巡查"))
    assert parsed.content.warnings[0].grade == "加强巡查"
    assert [(each.level, each.code) for each in parsed.findings] == [("note", "unknown-name")]


@pytest.mark.parametrize("unset", ["0001-01-01T00:00:00", "1900/1/1 0:00:00", "9999-12-31T23:59:59", "NULL"])
def test_a_database_placeholder_for_no_end_is_no_end(unset):
    assert read(one_warning(WarnETM=unset)).content.warnings[0].ends_at is None


def test_zero_deaths_are_zero_and_an_empty_figure_is_unknown():
    body = county.message("430923", EVENING, county.damage(VILLAGE, EVENING, EVENING, Drmp=0, Missp=""))
    assert read(body).content.damage[0].figures == {"dead": 0}


def test_a_bad_station_code_costs_the_link_and_not_the_warning():
    body = STORM[2].replace("<STCD>61234501</STCD>", "<STCD>61234501</STCD><STCD>a/b</STCD>")
    assert errors(body)[0] == "partial"
    assert read(body).content.warnings[0].stations == ("61234501",)


def test_a_misspelt_record_does_not_vanish_quietly():
    status, (finding,) = errors(STORM[2].replace("WarnRecord>", "WarnRecrod>"))
    assert (status, finding.code) == ("rejected", "unknown-element")
    assert "WarnRecrod" in finding.message


def test_two_values_for_one_element_are_not_guessed_between():
    body = one_warning().replace(b"<WarnID>", b"<WarnID>2</WarnID><WarnID>")
    assert [finding.code for finding in errors(body)[1]] == ["repeated"]


def test_damaged_text_is_said_to_be_damaged():
    cut = STORM[2].encode().replace("甲村".encode(), "甲村".encode()[:-1])
    for body in (cut, STORM[2].replace("甲", "\ufffd")):
        assert [finding.code for finding in read(body).findings] == ["damaged-text"]


def test_an_overlong_description_is_cut_and_the_warning_kept():
    parsed = read(one_warning(WarnDesc="雨" * 5000))
    assert len(parsed.content.warnings[0].description) == 4000
    assert [finding.code for finding in parsed.findings] == ["text-cut"]


BOMB = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
DOCTYPE = f'<!DOCTYPE root [<!ENTITY e0 "a">{BOMB}]><root>&e9;</root>'


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b"", "empty"),
        (b"hello", "not-xml"),
        (STORM[0][:300], "not-xml"),
        (b"<root>\xff\xff\x80</root>", "bad-encoding"),
        (DOCTYPE, "dtd-forbidden"),
        (f'<?xml version="1.0"?><!-- a --><?b c?>{DOCTYPE}', "dtd-forbidden"),
        (f'<?xml version="1.0"?>\ufeff{DOCTYPE}', "dtd-forbidden"),
        (DOCTYPE.encode("utf-16"), "dtd-forbidden"),
        ('<!DOCTYPE root SYSTEM "absent.dtd"><root/>', "dtd-forbidden"),
        ("<root>" + "<a>" * 32 + "</a>" * 32 + "</root>", "too-deep"),
        ("<root>" + "<a>" * 50_000 + "</a>" * 50_000 + "</root>", "too-deep"),
        ("<root>" + "<a/>" * 100_001 + "</root>", "too-many-elements"),
        (b"<root>" + b" " * MAX_BODY_BYTES + b"</root>", "too-large"),
        ('<root time="2026-07-18T06:00:00"/>', "missing"),
        ('<root ADCD="430923" time="2026-07-20T06:00:00"/>', "future-time"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_an_unusable_body_is_rejected_with_its_cause(body, code):
    status, (finding,) = errors(body)
    assert (status, finding.code) == ("rejected", code)


def test_a_control_character_is_removed_but_hides_no_doctype():
    parsed = read(STORM[2].replace("甲村", "甲\x0b村"))
    assert (parsed.content.warnings[0].name, parsed.findings[0].code) == (
        "甲村山洪立即转移",
        "control-character",
    )
    assert [finding.code for finding in errors("\x01" + DOCTYPE)[1]] == ["dtd-forbidden"]


def test_a_doctype_quoted_in_text_is_only_text():
    body = STORM[2].replace("1小时雨量>70mm", "<!DOCTYPE html>")
    assert read(body).content.warnings[0].description == "<!DOCTYPE html>"


def test_a_flood_of_findings_is_capped_and_counted():
    body = county.message("430923", EVENING, *(county.station(n, EVENING, "x") for n in range(300)))
    findings = validate(body, EVENING).findings
    assert (len(findings), findings[-1].code) == (201, "more-findings")
    assert "100" in findings[-1].message


@pytest.mark.parametrize(
    "form", ["nil", "empties left out", "lists without their last %", "no DT for a level", "utc"]
)
def test_our_schemas_accept_the_samples(form):
    for body in (*(text.encode() for text in STORM), *map(RESPELLINGS[form], STORM)):
        number = max(int(read(body).format[-1]), 4)
        schema = etree.XMLSchema(file=str(schemas.files()[f"msg{number if number > 4 else 1}.xsd"]))
        schema.assertValid(etree.fromstring(body))


def test_a_departure_from_the_schema_is_explained_with_its_line():
    body = STORM[2].replace("<WarnSTM>2026-07-18T06:10:00", "<WarnSTM>2026/7/18 6:10").encode()
    (finding,) = schema_departures(body, validate(body, EVENING))
    assert ("WarnSTM" in finding.message, finding.line) == (True, 10)


def test_what_the_printed_schema_accepts_ours_and_the_reader_accept(shared):
    standard = (shared / "standards/flash-flood-2012.txt").read_text(encoding="utf-8")
    printed = [
        xmlschema.XMLSchema(text) for text in re.findall(r"<xs:schema .*?</xs:schema>", standard, re.DOTALL)
    ]
    assert len(printed) == 5
    for schema, number, sample in zip(printed, (1, 5, 6, 7, 8), (0, 1, 5, 6, 8), strict=True):
        text = RESPELLINGS["nil"](STORM[sample]).decode().replace("430923000000000", "430923101000000")
        text = re.sub(r"(?<=ID>)\d*(\d\d)<", r"\1<", text).replace(">0<", ">1<").replace(' DT="0"', "")
        text = (
            text.replace("（二组）", "")
            .replace("NM>6123450", "NM>站")
            .replace("</Measure>", "</Measure><remark/>")
        )
        schema.validate(text)
        xmlschema.XMLSchema(str(schemas.files()[f"msg{number}.xsd"])).validate(text)
        assert (read(text).outcome, read(text).region) == ("accepted", "430923000000000")
