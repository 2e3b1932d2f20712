import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain.tables import Column, Kind, Table
from shanhong.domain.times import BEIJING
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.reader import read_records, read_tables
from shanhong.formats.tables.writer import Export, write_csv, write_xlsx

PLACES = Table(
    "Place_B",
    "村庄表",
    (
        Column("ADCD", "行政区划代码", Kind.REGION, required=True),
        Column("NAME", "名称"),
        Column("POPULATION", "总人口", Kind.INTEGER, unit="人", minimum=0),
        Column("AREA", "耕地面积", Kind.NUMBER, unit="亩"),
        Column("TM", "时间", Kind.TIME),
        Column("DAY", "日期", Kind.DATE),
        Column("DACD", "危险区代码", Kind.CODE),
    ),
    key=("ADCD",),
)
HEADINGS = ["序号", "总人口（人）", "行政区划代码", "名称", "耕地面积(亩)", "时间"]
MORNING = datetime(2026, 4, 1, 8, 0, tzinfo=BEIJING)
CELLS = [[1, 812, 430923101201000, "甲村", 12.5, MORNING.replace(tzinfo=None)], [], [2, 0, 430923102, "乙镇"]]
BLANK = dict.fromkeys(column.id for column in PLACES.columns)
EXPECTED = [
    BLANK | {"ADCD": "430923101201000", "NAME": "甲村", "POPULATION": 812, "AREA": 12.5, "TM": MORNING},
    BLANK | {"ADCD": "430923102000000", "NAME": "乙镇", "POPULATION": 0},
]


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for r, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
        for c, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(r).set_cell_error(c, "#N/A!")
            elif cell is not None:
                sheet.write(r, c, cell, *([dated] if isinstance(cell, datetime) else []))
    book.save(out)
    return out.getvalue()


def xlsx(rows, merge=None, **cells):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for reference, value in cells.items():
        book.active[reference] = value
    if merge:
        book.active.merge_cells(merge)
    book.save(out)
    return out.getvalue()


def text(rows, separator=",", encoding="utf-8"):
    return "\r\n".join(separator.join(map(str, row)) for row in rows).encode(encoding)


def read(data, **options):
    return read_tables(data, [PLACES], **options)


def values(book):
    return [row.values for row in book.rows]


def errors(book):
    return [(f.code, f.row, f.column) for f in book.findings if f.level == "error"]


def column_of(heading, *cells):
    rows = [[430923101 + n, cell] for n, cell in enumerate(cells)]
    book = read(text([["ADCD", heading], *rows], "\t"))
    return [row.values[heading] for row in book.rows], [code for code, _, _ in errors(book)]


@pytest.mark.parametrize("write", [xls, xlsx, text])
def test_a_workbook_and_its_twins_give_the_same_rows_under_a_title(write):
    book = read(write([["安化县村庄情况"], [], HEADINGS, *CELLS]))
    assert (values(book), book.findings) == (EXPECTED, [])
    assert [row.number for row in book.rows] == [4, 6]


@pytest.mark.parametrize("encoding", ["gbk", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "，"])
def test_csv_in_any_encoding_and_separator_gives_the_same_rows(encoding, separator):
    assert values(read(text([HEADINGS, *CELLS], separator, encoding))) == EXPECTED


def test_a_short_gbk_name_that_is_also_valid_utf8_is_read_as_gbk():
    assert values(read("ADCD,NAME\n4309,水位".encode("gbk")))[0]["NAME"] == "水位"


def test_lines_of_identifiers_units_and_totals_are_not_rows():
    extra = [["", "population", "adcd", "name"], ["", "人", "-", "", "亩"]]
    book = read(xlsx([HEADINGS, *extra, *CELLS, HEADINGS, ["-", "-", "无"], ["合计", 812]]))
    assert (values(book), errors(book)) == (EXPECTED, [])


@pytest.mark.parametrize("write", [xls, xlsx, text])
def test_bad_cells_are_named_and_the_good_rows_load(write):
    bad = [[3, "八百", 430923103], [4, 5, "4.30923E+14"], [5, -1, 430923105], [6, 7, "", "丁村"]]
    book = read(write([HEADINGS, *CELLS, *bad]))
    assert values(book) == EXPECTED
    assert errors(book) == [
        ("bad-number", 5, "POPULATION"),
        ("rounded-code", 6, "ADCD"),
        ("out-of-range", 7, "POPULATION"),
        ("missing-value", 8, "ADCD"),
    ]
    assert "八百" in book.findings[0].message and book.sheets[0].rejected == 4


@pytest.mark.parametrize("write", [xls, xlsx])
def test_a_cell_showing_an_error_is_not_taken_for_empty(write):
    assert errors(read(write([["ADCD", "AREA"], [4309, "#N/A"]]))) == [("bad-formula", 2, "AREA")]


def test_a_formula_gives_its_saved_result_or_is_named():
    assert errors(read(xlsx([["ADCD", "AREA"], [4309, "=1+1"]]))) == [("bad-formula", 2, "AREA")]
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["ADCD", "AREA"])
        sheet.write(1, 0, 4309)
        sheet.write_formula(1, 1, "=1+1", value=2)
    assert values(read(out.getvalue()))[0]["AREA"] == 2


def test_a_code_too_long_for_a_number_cell_is_an_error():
    assert errors(read(xls([["ADCD", "DACD"], [4309, 43092310120100001]]))) == [("rounded-code", 2, "DACD")]


def test_merged_text_fills_its_rows_and_a_merged_figure_is_named():
    rows = [["ADCD", "NAME", "POPULATION"], [4309, "甲", 5], [4310]]
    assert [row["NAME"] for row in values(read(xlsx(rows, merge="B2:B3")))] == ["甲", "甲"]
    assert errors(read(xlsx(rows, merge="C2:C3"))) == [("merged-cell", 3, "POPULATION")]


@pytest.mark.parametrize(
    "spelling",
    [
        "2026/4/1 8:00",
        "20260401080000",
        "2026年4月1日 8时",
        "2026-04-01T00:00:00Z",
        "46113.33333333",
        "1-Apr-2026 08:00",
    ],
)
def test_spellings_of_one_time_agree(spelling):
    assert column_of("TM", spelling) == ([MORNING], [])


def test_the_order_of_day_and_month_comes_from_the_sheet_and_is_never_guessed():
    assert column_of("DAY", "03-06-2020", "23-06-2020")[0] == [date(2020, 6, 3), date(2020, 6, 23)]
    assert column_of("DAY", "03/06/2020", "06/23/2020")[0] == [date(2020, 3, 6), date(2020, 6, 23)]
    assert column_of("DAY", "03-06-2020", "1998") == ([], ["bad-time", "bad-time"])


def test_a_comma_in_a_number_is_read_as_the_sheet_shows_and_is_never_guessed():
    assert column_of("AREA", "112,630", "1,5")[0] == [112.63, 1.5]
    assert column_of("AREA", "112,630", "１.５", "无")[0] == [112630, 1.5, None]
    assert column_of("AREA", "112,630") == ([], ["ambiguous-number"])
    assert column_of("POPULATION", "1,200", "812人", "1.200") == ([1200, 812], ["ambiguous-number"])


def test_a_column_in_another_unit_is_refused():
    book = read(text([["ADCD", "耕地面积(公顷)"], [4309, 1]]))
    assert (book.sheets, errors(book)) == ([], [("wrong-unit", 1, "AREA")])


def test_rows_that_disagree_under_one_key_are_both_rejected_and_repeats_count_once():
    book = read(text([["ADCD", "AREA"], [4309, 1], [430900, 2], [4310, 3], [4310, 3]]))
    assert [row["AREA"] for row in values(book)] == [3]
    assert errors(book) == [("duplicate-key", 2, "ADCD"), ("duplicate-key", 3, "ADCD")]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "empty-file"),
        (b"a,b\n1,2", "unknown-sheet"),
        (b"NAME,AREA\nx,1", "missing-column"),
        (b'ADCD,NAME\n4309,"open\n4310,x', "bad-quote"),
        (b"ADCD,NAME\n4309,a,b", "extra-cells"),
        (b"<html><table></table></html>", "not-a-table"),
        (xls([HEADINGS])[:2000], "bad-workbook"),
        (xlsx([HEADINGS])[:2000], "bad-archive"),
        (xlsx([HEADINGS], XFD1048576=1), "too-large"),
        (xls({0: HEADINGS, 65535: [None] * 255 + [1]}), "too-large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_by_name(data, code):
    book = read(data)
    assert book.rows == [] and errors(book)[0][0] == code


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unread():
    with zipfile.ZipFile(out := io.BytesIO(xlsx([HEADINGS])), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**21))
    assert errors(read(out.getvalue(), limits=Limits(unpacked_bytes=2**20)))[0][0] == "too-large"


@pytest.mark.parametrize("write", [xls, lambda rows: write_xlsx(Export("村庄表", rows[0], rows[1:]))])
def test_a_long_text_shared_by_many_cells_counts_each_time(write):
    texts = [letter * 3000 for letter in "长a短b宽"] * 10
    data = write([["ADCD", "NAME"], *([4300 + n, name] for n, name in enumerate(texts))])
    assert len(read(data, limits=Limits(characters=150_008)).rows) == 50
    assert errors(read(data, limits=Limits(characters=150_007)))[0][0] == "too-large"


def test_findings_past_the_limit_are_counted():
    book = read(text([["ADCD"], *[["x"]] * 30]), limits=Limits(findings=10))
    assert len(book.findings) == 11 and "20" in book.findings[-1].message


def test_json_objects_are_read_by_the_same_rules_however_their_fields_are_spelt():
    book = read_records(
        [{"adcd": 4309, "总人口": "12"}, {"ADCD": "4310", "POPULATION": True}, {"ADCD": "43"}], PLACES
    )
    assert [(row["ADCD"][:4], row["POPULATION"]) for row in values(book)] == [("4309", 12), ("4300", None)]
    assert errors(book) == [("bad-number", 2, "POPULATION")]


@pytest.mark.parametrize("formula", ["=1+1", "+1", "-1", "@A1", "{=A1}", "<r><t>x</t></r>", "'=1"])
def test_text_that_looks_like_a_formula_is_exported_as_text(formula):
    rows = [BLANK | {"ADCD": "430900000000000", "NAME": formula}]
    workbook, delimited = write_xlsx(Export.of(PLACES, rows)), write_csv(Export.of(PLACES, rows))
    cell = openpyxl.load_workbook(io.BytesIO(workbook)).active["B2"]
    assert (cell.data_type, cell.value) == ("s", formula)
    assert delimited.decode().splitlines()[1].split(",")[1][0] not in "=+-@"
    assert values(read(workbook)) == values(read(delimited)) == rows


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    name=st.text("甲 ,;\"'=\n_x0D9<&-", min_size=1).map(str.strip).filter(bool),
    area=st.integers(-(10**9), 10**9).map(lambda n: n / 1000),
    moment=st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)),
)
def test_an_export_reads_back_unchanged(name, area, moment):
    moment = moment.replace(microsecond=0, tzinfo=BEIJING)
    row = {"ADCD": "430923000000000", "NAME": name, "POPULATION": 0, "AREA": area, "TM": moment}
    rows = [row | {"DAY": moment.date(), "DACD": "04309231012010001"}]
    for write in (write_csv, write_xlsx):
        assert values(read(write(Export.of(PLACES, rows)))) == rows


def test_half_a_surrogate_pair_in_json_is_damaged_text_and_the_report_can_be_stored():
    book = read_records([{"ADCD": "43", "NAME": "\ud800", "\ud800": 1}], PLACES)
    assert errors(book) == [("damaged-text", 1, "NAME")]
    assert all(finding.message.encode() for finding in book.findings)


def test_spaces_typed_into_a_code_or_pasted_into_text_change_nothing():
    (row,) = values(read(text([["ADCD", "NAME"], ["43 09 23 101 201", "甲\xa0村"]])))
    assert (row["ADCD"], row["NAME"]) == ("430923101201000", "甲 村")


def test_a_stray_nul_costs_only_its_row():
    book = read(text([HEADINGS, *CELLS, [3, 1, 4310, "丙\0村"]]))
    assert (values(book), errors(book)) == (EXPECTED, [("damaged-text", 5, "NAME")])
