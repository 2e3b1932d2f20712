import pytest

from shanhong.domain.privacy import HIDDEN, without_phones


@pytest.mark.parametrize(
    "number",
    [
        "13800138000",
        "138-0013-8000",
        "138 0013 8000",
        "1380 013 8000",
        "+86 13800138000",
        "8613800138000",
        "１３８００１３８０００",
        "0737-7220000",
        "07377220000",
        "（0737）7220000",
        "010—63200000",
        "0755 8212 0000",
        "0737-7220000、7220001",
        "400-600-0000",
        "+41 58 460 00 00",
        "0022800000000",
        "(406) 555-0100",
        "1-800-555-0100",
    ],
)
def test_a_phone_number_is_hidden_however_it_is_written(number):
    assert without_phones(f"请找值班员甲{number}。") == f"请找值班员甲{HIDDEN}。"


@pytest.mark.parametrize("lead", ["电话：", "联系人值班员甲，", "请拨打 ", "Tel. "])
def test_a_local_number_is_hidden_after_a_word_that_announces_it(lead):
    assert without_phones(f"{lead}7220000/7220001") == lead + HIDDEN


@pytest.mark.parametrize(
    "text",
    [
        "61234501站1小时降雨76.0毫米，水位112.630米",
        "遇险请拨打119或12379",
        "430923101201000 于 2026-07-18 06:10:00 发布，编号20260718061000",
        "请于今日联系 2026-07-18 的值班人员",
        "东经111.13800138000度",
        "2026-07-18T06:10:00+08:00",
    ],
)
def test_codes_times_readings_and_service_numbers_stay(text):
    assert without_phones(text) == text
