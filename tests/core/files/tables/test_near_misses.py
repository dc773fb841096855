"""Tables that differ by a little from a usual one, and would be misread as that."""

from datetime import datetime, timedelta

import pytest

from core import read_table
from tests.core.files.tables.sheets import (
    DEKADS,
    assert_flows,
    assert_read_with_its_proposal,
    csv_file,
    days,
    flow_on,
    flow_or_blank,
    notes,
    question,
    text_file,
)
from tests.core.files.tables.test_other_habits import CURVE, DAILY, DAYS, MEANS, YEAR, listed


def storages(*headers, factor=1e4):
    return [*headers, *([level, storage / factor] for level, storage in CURVE)]


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("ten thousand m3", 1e4),
        ("10,000 m3", 1e4),
        ("'000 m3", 1e3),
        ("100 million m3", 1e8),
        ("millions m3", 1e6),
        ("in m3", 1),
        ("单位 m3", 1),
    ],
)
def test_a_factor_in_words(tmp_path, unit, factor):
    path = csv_file(tmp_path, storages(["Level", f"Storage ({unit})"], factor=factor))
    assert read_table(path, "level_storage").curve == CURVE


@pytest.mark.parametrize("header", ["库容(兆m3)", "Hacim (milyon m3)", "V (10E6 m3)", "storage_wan_m3", "V_10k_m3"])
def test_an_unknown_factor_is_asked_for(tmp_path, header):
    assert question(csv_file(tmp_path, storages(["水位", header])), "level_storage").option == "unit"


@pytest.mark.parametrize("title", ["总库容 100万m³", "总库容 1000 m3", "Capacity 100 million m3", "Capacity 10,000 m3"])
def test_a_round_amount_in_a_title_is_no_unit(tmp_path, title):
    assert question(csv_file(tmp_path, storages([title], ["水位", "库容"])), "level_storage").option == "unit"


@pytest.mark.parametrize("title", ["库容曲线（10000m3）", "单位：10000 m3", "Storage in 10000 m3"])
def test_a_round_factor_in_a_title_is_a_unit_where_it_is_given_as_one(tmp_path, title):
    assert read_table(csv_file(tmp_path, storages([title], ["水位", "库容"])), "level_storage").curve == CURVE


@pytest.mark.parametrize("title", ["库容×10⁴", "单位：万", "库容（万）"])
def test_a_factor_in_the_title_alone_is_asked_for(tmp_path, title):
    assert question(csv_file(tmp_path, storages([title], ["水位", "库容(m3)"])), "level_storage").option == "unit"


@pytest.mark.parametrize("title", ["总库容 8.7×10⁸", "装机 2×100 MW", "闸孔 3 x 10m"])
def test_a_product_in_the_title_is_no_factor(tmp_path, title):
    path = csv_file(tmp_path, storages([title], ["水位", "库容(m3)"], factor=1))
    assert read_table(path, "level_storage").curve == CURVE


def test_a_file_named_like_a_unit_states_none(tmp_path):
    path = csv_file(tmp_path, storages(["水位", "库容"]))
    assert question(path.rename(path.with_name("M3.csv")), "level_storage").option == "unit"


@pytest.mark.parametrize("upper", [[["水位", "库容(万"]], [["水位", "库容"], [None, "万"]]])
def test_a_unit_broken_over_two_rows(tmp_path, upper):
    assert read_table(csv_file(tmp_path, storages(*upper, ["m", "m3)"])), "level_storage").curve == CURVE


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("m3/seg", 1), ("m3/secs", 1), ("m³\\s", 1), ("m3∕s", 1), ("cubic metres a second", 1), ("方/天", 86400)],
)
def test_a_flow_is_not_taken_for_a_volume(tmp_path, unit, factor):
    assert_flows(read_table(csv_file(tmp_path, listed(f"Flow ({unit})", factor)), "inflow"), *DAILY)


@pytest.mark.parametrize("header", ["来水(万m³/年)", "Flow (m3/yr)", "Q gpm"])
def test_an_unknown_rate_is_asked_for(tmp_path, header):
    assert question(csv_file(tmp_path, listed(header)), "inflow").option == "unit"


FLOOD = [datetime(2021, 12, 30) + timedelta(hours=6 * k) for k in range(16)]
TENS = [datetime(2015, month, day) for month in range(1, 13) for day in (1, 11, 21)]
BY_DEKAD = ("2015-01-01", "dekad", 36)
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
TABLES = {
    "days past the title's month": (
        ("2021-12-30", "6h", 16),
        [["2021年12月洪水"], ["日", "时", "流量"], *([t.day, t.hour, flow_on(t)] for t in FLOOD)],
    ),
    "days in six digits": (
        ("2021-03-04", "day", 20),
        [["日期", "Q"], *([f"{t:%y%m%d}", flow_on(t)] for t in days(DAILY[0], 20))],
    ),
    "dekads under their years": (
        ("2015-01-01", "dekad", 72),
        [
            ["月份", "2015年", None, None, "2016年"],
            [None, *DEKADS * 2],
            *([m, *(flow_or_blank(y, m, d) for y in (2015, 2016) for d in (1, 11, 21))] for m in range(1, 13)),
        ],
    ),
    "a weekday in brackets": (DAILY, [["日期", "Q"], *([f"{t:%Y年%m月%d日}（四）", flow_on(t)] for t in DAYS)]),
    "three dekads across": (
        BY_DEKAD,
        [
            ["年", "月", *DEKADS, "月平均"],
            *([2015, k // 3 + 1, *map(flow_on, TENS[k : k + 3]), 5] for k in range(0, 36, 3)),
        ],
    ),
    "a season's months by number": (
        ("2015-05-01", "day", 184),
        [
            ["2015年汛期"],
            ["日\\月", *range(5, 11)],
            *([day, *(flow_or_blank(2015, month, day) for month in range(5, 11))] for day in range(1, 32)),
        ],
    ),
    "German months": (YEAR, [["Jahr", *GERMAN], MEANS]),
    "French months": (YEAR, [["Année", *FRENCH], MEANS]),
    "beside its running total": (DAILY, [["日期", "累计入库", "入库"], *([t, 9, flow_on(t)] for t in DAYS)]),
    "beside the turbines' flow": (
        DAILY,
        [["日期", "流量(m³/s)"], [None, "入库", "发电"], *([t, flow_on(t), 3] for t in DAYS)],
    ),
    "INQ beside OTQ": (DAILY, [["TM", "OTQ", "INQ"], *([t, 3, flow_on(t)] for t in DAYS)]),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_read_and_so_is_its_proposal(tmp_path, name):
    assert_read_with_its_proposal(tmp_path, *TABLES[name])


def test_the_next_station_begins_the_month_anew(tmp_path):
    first, second = days("2021-03-10", 22), days("2021-03-01", 31)
    rows = [*(["甲", day.day, 1] for day in first), *(["乙", day.day, flow_on(day)] for day in second)]
    path = csv_file(tmp_path, [["2021年3月"], ["站名", "日", "流量"], *rows])
    assert_flows(read_table(path, "inflow", columns="乙"), "2021-03-01", "day", 31)


def test_days_that_count_on_past_a_year(tmp_path):
    path = csv_file(tmp_path, [["天数", "流量"], *enumerate(map(flow_on, days("2014-01-01", 730)), 1)])
    assert_flows(read_table(path, "inflow", year=2014), "2014-01-01", "day", 730)


def test_a_running_total_or_a_set_level_is_no_record(tmp_path):
    assert question(csv_file(tmp_path, listed("累计来水量(万m³)")), "inflow").option == "column"
    path = csv_file(tmp_path, [["日期", "汛限水位", "水位"], *([day, 210, 205] for day in DAYS)])
    assert {level for _day, level in read_table(path, "levels").levels} == {205}


@pytest.mark.parametrize(("hours", "noted"), [((0, 6, 12, 18), False), ((0, 6, 9, 12), True), ((0, 3, 6, 9), True)])
def test_hours_since_the_start_are_held_against_the_step(tmp_path, hours, noted):
    path = csv_file(tmp_path, [["时间(h)", "流量"], *([hour, 100] for hour in hours)])
    assert ("do not advance" in notes(read_table(path, "inflow", start="2024-03-01", step="6h"))) == noted


def test_a_tag_that_a_page_hides_in_every_cell(tmp_path):
    rows = "".join(f"<tr><td>{day:%F}<td><i>1</i><span>{flow_on(day)}</span></td>" for day in DAYS)
    page = f"<style>td i {{display: none}} .tip span {{display: none}}</style><table>{rows}</table>"
    assert_flows(read_table(text_file(tmp_path, page), "inflow"), *DAILY)


def test_a_total_is_no_point_of_a_curve(tmp_path):
    names = ["死水位", "汛期限制水位", "最高水位"]
    rows = [["名称", "水位", "库容(m³)"], *([name, *point] for name, point in zip(names, CURVE, strict=True))]
    assert read_table(csv_file(tmp_path, [*rows, ["合计", 615, 4.7e7]]), "level_storage").curve == CURVE


def test_names_under_a_header_with_a_unit_pair_the_columns(tmp_path):
    rows = [["水位", None, "库容(m³)", None], ["甲", "乙", "乙", "甲"], *([z + 50, z, v, 2 * v] for z, v in CURVE)]
    assert read_table(csv_file(tmp_path, rows), "level_storage", columns="C").curve == CURVE


def test_thousands_set_apart_by_spaces_before_a_unit(tmp_path):
    rows = [["Level", "Storage"], *([z, f"{v:,.0f} m3".replace(",", " ")] for z, v in CURVE)]
    assert read_table(csv_file(tmp_path, rows, ";"), "level_storage").curve == CURVE


def test_a_curve_under_x_and_y(tmp_path):
    assert read_table(csv_file(tmp_path, [["X", "Y"], *CURVE]), "level_storage", unit="m3").curve == CURVE


def test_one_units_output_is_noted(tmp_path):
    path = csv_file(tmp_path, [["水头", "单机出力(MW)"], [40, 20], [50, 25]])
    assert "one unit" in notes(read_table(path, "expected_output"))
