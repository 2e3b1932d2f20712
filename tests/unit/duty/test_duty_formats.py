import io
from datetime import date, datetime

import pytest
import xlwt
from lxml import etree

from infra.demo import duty_room
from shanhong.domain.errors import InvalidError
from shanhong.duty.domain import catalogue
from shanhong.duty.formats import soap
from shanhong.duty.formats.cells import read_row
from shanhong.duty.formats.sheets import read_sheets, write_sheets
from shanhong.duty.formats.soap import Version
from shanhong.duty.store.sms import Settings

ROSTER = {"day": "2026-07-18", "leader": "领导甲", "officers": "张三、值班员乙", "holiday": "是"}


def biff(*rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for y, row in enumerate(rows):
        for x, value in enumerate(row):
            sheet.write(
                y, x, value, xlwt.easyxf(num_format_str="yyyy/m/d" if isinstance(value, date) else "General")
            )
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    "file",
    [
        "值班日期,带班领导,值班人员,是否节假日\n2026-07-18,领导甲,张三、值班员乙,是\n".encode(),
        "七月值班表\r\n\r\n日期;带班厅领导;值班员;节假日\r\n"
        "２０２６年７月１８日;领导甲;张　三，值班员乙;1\r\n".encode("gbk"),
        "dutydate\tSecretary\tMEMBERS\tISHOLIDAY\n2026/7/18\t领导甲\t张三 值班员乙\tY\n".encode("utf-16"),
        biff(
            ["值班表"],
            ["值班人员", "值班日期", "带班领导", "是否节假日"],
            ["张三\n值班员乙", datetime(2026, 7, 18), "领导甲", 1],
        ),
    ],
    ids=["utf-8", "gbk with a title", "annex B names", "xls"],
)
def test_a_roster_reads_the_same_however_it_was_saved(file):
    (lines,), findings = read_sheets(file, [catalogue.SHIFTS])
    assert ([row for _, row in lines.rows], findings) == ([ROSTER], [])


def test_a_mobile_and_a_rank_stored_as_numbers_are_read_as_written():
    (lines,), _ = read_sheets(
        biff(["ADDRESSNAME", "DEPTNAME", "MOBILENUMBER", "LEVELS"], ["甲", "防办", 14000000001, 5]),
        [catalogue.PEOPLE],
    )
    assert lines.rows == [(2, {"name": "甲", "unit": "防办", "mobile": "14000000001", "rank": "县处级正职"})]


@pytest.mark.parametrize(
    ("name", "given"),
    duty_room.registers(date(2026, 7, 18)).items(),
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_an_exported_register_reads_back_unchanged(name, given):
    register = catalogue.REGISTERS[name]
    rows = [read_row(register.columns, row) for row in given]
    (lines,), findings = read_sheets(write_sheets([(register, rows)]), [register])
    assert ([row for _, row in lines.rows], findings) == (rows, [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"rank": "处长"}, "县处级正职"),
        ({"mobile": "javascript:1"}, "不是电话号码"),
        ({"name": " "}, "姓名不能为空"),
        ({"moblie": "1"}, "没有字段"),
    ],
)
def test_a_bad_value_is_refused_with_its_column_and_what_to_write(row, cause):
    with pytest.raises(InvalidError, match=cause):
        read_row(catalogue.PEOPLE.columns, {"name": "甲", "unit": "防办"} | row)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("14,000,000,001", "14000000001"),
        ("１４０００００００01.0", "14000000001"),
        ("14000000001 0737-0000001", "14000000001、0737-0000001"),
        ("0737 0000001", "0737 0000001"),
        ("110,119,120", "110,119,120"),
    ],
)
def test_a_telephone_cell_gives_the_numbers_that_were_meant(typed, read):
    assert (
        read_row(catalogue.PEOPLE.columns, {"name": "甲", "unit": "防办", "mobile": typed})["mobile"] == read
    )


def opened(body, header="", namespace=Version.SOAP11.value, prolog=""):
    text = f'{prolog}<s:Envelope xmlns:s="{namespace}">'
    text += f"<s:Header>{header}</s:Header><s:Body>{body}</s:Body></s:Envelope>"
    return soap.open_envelope(text.encode())[1]


def test_arguments_are_found_by_name_in_any_case_or_by_position():
    for inner in ("<EventID> 7 </EventID><userid/>", "<arg0>x</arg0><arg1>7</arg1>"):
        assert (
            soap.read_call(opened(f"<issueZbyqDraft>{inner}</issueZbyqDraft>"), "ZBYQService").arguments[
                "eventid"
            ]
            == 7
        )


@pytest.mark.parametrize(
    ("read", "code", "cause"),
    [
        (lambda: opened("", namespace="urn:other"), "VersionMismatch", "not a SOAP"),
        (lambda: opened("", prolog='<!DOCTYPE x [<!ENTITY a "b">]>'), "Sender", "DOCTYPE"),
        (lambda: soap.read_call(opened("<getStatisticsTypes/>"), "ZbdtService"), "Sender", "findListByWeek"),
        (
            lambda: soap.read_call(opened("<getZbyqDraftInfo><id>x</id></getZbyqDraftInfo>"), "ZBYQService"),
            "Sender",
            "id: write a whole",
        ),
        (
            lambda: soap.read_credentials(opened("", '<Route s:mustUnderstand="1"/>')),
            "MustUnderstand",
            "route",
        ),
        (
            lambda: soap.read_credentials(
                opened("", '<Security><Password Type="#PasswordDigest"/></Security>')
            ),
            "Sender",
            "PasswordText",
        ),
    ],
)
def test_a_bad_envelope_is_refused_with_its_code_and_cause(read, code, cause):
    with pytest.raises(soap.EnvelopeError, match=cause) as refusal:
        read()
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("version", "path", "code"),
    [
        (Version.SOAP11, "faultcode", "soap:Client"),
        (Version.PRINTED, "faultcode", "soap:Sender"),
        (Version.SOAP12, "{*}Code/{*}Value", "soap:Sender"),
    ],
)
def test_a_fault_has_the_shape_of_its_soap_version(version, path, code):
    assert (
        etree.fromstring(soap.write_fault(version, "Sender", "原因\x00", 400)).findtext(
            f"*/{{*}}Fault/{path}"
        )
        == code
    )


@pytest.mark.parametrize(
    ("url", "usable"),
    [
        ("https://sms.example/send", True),
        ("http://127.0.0.1:9/", True),
        ("http://sms.example/", False),
        ("https://sms.example:x/", False),
        ("https://[", False),
        ("", False),
    ],
)
def test_a_gateway_is_used_only_over_https_or_on_loopback(url, usable):
    assert (Settings("gateway", url, "").obstacle == "") is usable
