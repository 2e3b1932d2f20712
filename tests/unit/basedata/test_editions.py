from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain.basedata.editions import Delivery, FileName, Holding, merge, row_key
from shanhong.domain.basedata.imports import Catalogue
from shanhong.domain.times import BEIJING

NOON = datetime(2026, 6, 1, 12, tzinfo=BEIJING)


def apply(files):
    """Each file is (name, {key: figure}, complete), and arrives a minute after the one before."""
    holding = Holding()
    for minute, (name, figures, complete) in enumerate(files):
        edition = FileName.read(name).edition(NOON + timedelta(minutes=minute))
        rows = {key: {"N": figure} for key, figure in figures.items()}
        holding, _ = merge(holding, Delivery(rows, ("N",), edition, complete))
    return {key: held.values["N"] for key, held in holding.rows.items()}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("430923-20260401-01.xls", ("430923", date(2026, 4, 1), 1)),
        (r"D:\上报\４３０９２３_20260401_2（终稿）.XLS", ("430923", date(2026, 4, 1), 2)),
        ("安化县430923-20260401-01.xls", ("430923", date(2026, 4, 1), 1)),
        ("430923-2026-04-01-03.xls", ("430923", date(2026, 4, 1), 3)),
        ("430923-20260401-AD_Info_B.csv", ("430923", date(2026, 4, 1), None)),
        ("430923 县乡村预案.zip", ("430923", None, None)),
        ("202604.csv", (None, None, None)),
        ("基础数据260401.xls", (None, None, None)),
    ],
)
def test_a_file_name_gives_its_county_day_and_number(name, expected):
    found = FileName.read(name)
    assert (found.county and found.county[:6], found.day, found.number) == expected


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_dated_files_end_the_same_in_any_order_and_however_often_they_arrive(data):
    contents = st.tuples(
        st.dictionaries(st.sampled_from("abcd"), st.integers(0, 3), min_size=1), st.booleans()
    )
    drawn = data.draw(st.lists(contents, min_size=1, max_size=5))
    files = [(f"430923-2026040{1 + n // 2}-0{1 + n % 2}.xls", *content) for n, content in enumerate(drawn)]
    expected = {}
    for _, figures, complete in files:
        expected = figures if complete else expected | figures
    assert apply(data.draw(st.permutations(files + files[::2]))) == expected


def test_a_file_with_no_date_counts_as_made_when_it_arrived():
    dated, undated = ("430923-20260401-01.xls", {"a": 1}, False), ("数据.xls", {"a": 2}, False)
    assert apply([dated, undated]) == apply([undated, dated]) == {"a": 2}


def test_a_column_that_a_newer_file_lacks_keeps_its_value():
    edition = FileName().edition(NOON)
    holding, _ = merge(Holding(), Delivery({"a": {"N": 1, "M": 2}}, ("N", "M"), edition))
    holding, counts = merge(holding, Delivery({"a": {"N": None, "M": None}}, ("N",), edition))
    assert (holding.rows["a"].values, counts) == ({"N": None, "M": 2}, {"updated": 1})


def test_a_code_typed_as_a_number_is_the_same_row_as_with_its_zeros():
    assert row_key({"C": "001"}, ["C"]) == row_key({"C": "1"}, ["C"]) != row_key({"C": "10"}, ["C"])


def test_a_later_correction_does_not_move_the_years_first_delivery():
    march = NOON.replace(month=3)
    catalogue = Catalogue("430923000000000").with_workbook(NOON).with_workbook(march).with_workbook(NOON)
    assert (catalogue.first_workbooks, catalogue.workbook_at) == ({2026: march}, NOON)
