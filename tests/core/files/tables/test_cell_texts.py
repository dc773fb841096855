from datetime import datetime

import pytest

from core.files.tables.dates import DateParts, date_order, from_serial, parse_date, parse_parts
from core.files.tables.numbers import decimal_mark, parse_number


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("１２３．５", ".", 123.5),
        (" 1,234.5\xa0", ".", 1234.5),
        ("1 234 567", ".", 1234567),
        ("1'234.5", ".", 1234.5),
        ("−3", ".", -3),
        ("1.2E+03", ".", 1200),
        (".5", ".", 0.5),
        ("1.234,5", ",", 1234.5),
        ("0,125", ",", 0.125),
        *[(text, ".", None) for text in ("12,5", "1,23,4", "nan", "inf", "1e999", "1_0", "10⁴", "12①", "", "-", "1 2")],
    ],
)
def test_numbers(text, mark, number):
    assert parse_number(text, mark) == number


@pytest.mark.parametrize(
    ("column", "neighbours", "mark"),
    [
        (["1,234", "12,5"], [], ","),
        (["1,234", "12.5"], [], "."),
        (["1,234", "987"], [], "."),
        (["1.234", "2.345"], [], "."),
        (["1.234", "2.345"], ["3,5"], ","),
        (["1,234", "2,345"], [], None),
        (["1.234", "987"], [], None),
        (["1,5", "2.5"], [], None),
    ],
)
def test_a_column_decides_its_decimal_mark(column, neighbours, mark):
    assert decimal_mark(column, neighbours) == mark


@pytest.mark.parametrize(
    "text",
    [
        "2024年3月1日",
        "2024.3.1",
        "20240301",
        "2024/03/01",
        "２０２４－３－１",
        "1 Mar 2024",
        "March 1st, 2024",
        "01-Mar-24",
        "二〇二四年三月一日",
        "2024 年 3 月 1 日 星期五",
        "Friday, March 1, 2024",
        "2024-03-01T00:00:00+08:00",
        "2024年3月上旬",
        "2024-03",
        "Mar-24",
        "2024-02-29 24:00",
        "2024/3/1 12:00 AM",
        "2024-03-01T00:00:00.000Z",
    ],
)
def test_spellings_of_one_date(text):
    assert parse_date(text) == datetime(2024, 3, 1)


@pytest.mark.parametrize(
    "text", ["2024-3-1 14:00", "2024年3月1日14时", "2024030114", "1 Mar 2024 2:00 PM", "2024-03-01 14"]
)
def test_spellings_of_one_hour(text):
    assert parse_date(text) == datetime(2024, 3, 1, 14)


@pytest.mark.parametrize("text", ["2023-02-29", "01/02/2024", "12", "12.5", "平均", "2024-13-01", "3月1日", ""])
def test_what_is_no_sure_date(text):
    assert parse_date(text) is None


def test_parts_of_dates():
    assert parse_parts("十 一 月") == DateParts(month=11)
    assert parse_parts("3月下旬") == DateParts(month=3, dekad=2)
    assert parse_parts("8:30") == DateParts(seconds=30600)


def test_a_column_decides_its_date_order():
    assert date_order(["01/02/2024", "13/02/2024"]) == "dmy"
    assert date_order(["01/02/2024", "01/13/2024"]) == "mdy"
    assert date_order(["01/02/2024", "01/03/2024"]) is None
    assert date_order(["12/02/16", "13/02/16", "14/02/16"]) == "dmy"
    assert date_order(["16/02/12", "16/02/13", "16/02/14"]) == "ymd"
    assert parse_date("01/02/2024", "mdy") == datetime(2024, 1, 2)


def test_serials_follow_the_date_system():
    assert from_serial(45352.25) == datetime(2024, 3, 1, 6)
    assert from_serial(45352 - 1462, from_1904=True) == datetime(2024, 3, 1)
