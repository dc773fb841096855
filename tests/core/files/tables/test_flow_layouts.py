# ruff: noqa: E501
"""Each layout, once as a workbook and once as CSV, where every cell is text."""

from datetime import datetime, time, timedelta

import pytest

from core import read_table
from tests.core.files.tables.sheets import (
    DEKADS,
    MONTHS,
    assert_flows,
    csv_file,
    days,
    flow_on,
    flow_or_blank,
    notes,
    question,
    text_file,
    xlsx,
    yearbook,
)

DAYS = days("2023-12-25", 80)
HOURS = [datetime(2024, 2, 28) + timedelta(hours=k) for k in range(72)]
YEARS = (1999, 2000, 2001)
ENGLISH = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
MONTH_STARTS = [datetime(year, month, 1) for year in YEARS for month in range(1, 13)]
DEKAD_STARTS = [start.replace(day=day) for start in MONTH_STARTS for day in (1, 11, 21)]
WATER_MONTHS = [*range(6, 13), *range(1, 6)]

DAILY, HOURLY = ("2023-12-25", "day", 80), ("2024-02-28", "hour", 72)
MONTHLY, BY_DEKAD, THREE_YEARS = ("1999-01-01", "month", 36), ("1999-01-01", "dekad", 108), ("1999-01-01", "day", 1096)
WATER_YEARS = ("1999-06-01", "month", 36)


def listed(header, moments, keys):
    return [*([header] if header else []), *([*keys(moment), flow_on(moment)] for moment in moments)]


def monthly(year, day=1):
    return [flow_on(datetime(year, month, day)) for month in range(1, 13)]


def water_year(year):
    return [flow_on(datetime(year + (month < 6), month, 1)) for month in WATER_MONTHS]


def dekads(year):
    return [flow_on(start) for start in DEKAD_STARTS if start.year == year]


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def once(value, first):
    return value if first else None


# fmt: off
LAYOUTS = {
    "dates": (DAILY, listed(["日期", "流量"], DAYS, lambda d: [d])),
    "no header": (DAILY, listed(None, DAYS, lambda d: [d])),
    "newest first": (DAILY, listed(["Date", "Q"], DAYS[::-1], lambda d: [f"{d:%d %b %Y}"])),
    "chinese dates": (DAILY, listed(["日 期", "流 量"], DAYS, lambda d: [f"{d.year}年{d.month}月{d.day}日"])),
    "dotted dates": (DAILY, listed(["日期", "池潭"], DAYS, lambda d: [f"{d.year}.{d.month}.{d.day}"])),
    "compact dates": (DAILY, listed(["日期", "流量"], DAYS, lambda d: [int(f"{d:%Y%m%d}")])),
    "compact dates, no header": (DAILY, listed(None, DAYS, lambda d: [int(f"{d:%Y%m%d}")])),
    "serials": (DAILY, listed(["date", "flow"], DAYS, lambda d: [serial(d)])),
    "serials, no header": (DAILY, listed(None, DAYS, lambda d: [serial(d)])),
    "mixed spellings": (DAILY, listed(["日期", "流量"], DAYS, lambda d: [[d, serial(d), f"{d:%Y/%m/%d}"][d.day % 3]])),
    "day first": (DAILY, listed(["Data", "Vazão"], DAYS, lambda d: [f"{d:%d/%m/%Y}"])),
    "month first": (DAILY, listed(["Date", "Flow"], DAYS, lambda d: [f"{d.month}/{d.day}/{d:%y}"])),
    "read at eight": (DAILY, listed(["时间", "流量"], DAYS, lambda d: [d.replace(hour=8)])),
    "counted rows and other quantities": (DAILY, listed(
        ["序号", "站码", "日期", "星期", "水位(m)", "降雨量", "最大流量", "平均流量"], DAYS,
        lambda d: [DAYS.index(d) + 1, 60115000, d, "周一", 270.5, 3, 9999.5])),
    "year, month, day": (DAILY, listed(["年", "月", "日", "流量"], DAYS, lambda d: [d.year, d.month, d.day])),
    "day, month, year": (DAILY, listed(["Day", "Month", "Year", "Q"], DAYS, lambda d: [d.day, f"{d:%b}", d.year])),
    "year, month, day, no header": (DAILY, listed(None, DAYS, lambda d: [d.year, d.month, d.day])),
    "year and month stated once": (DAILY, listed(["年份", "月份", "日期", "流量"], DAYS, lambda d: [
        once(d.year, d == DAYS[0] or (d.month, d.day) == (1, 1)), once(d.month, d == DAYS[0] or d.day == 1), d.day])),
    "parts beside the whole date": (DAILY, listed(
        ["年", "月", "日", "日期", "流量"], DAYS, lambda d: [d.year, d.month, d.day, d])),
    "year in the title": (DAILY, [["池潭2023年逐日入库流量"], [], *listed(
        ["日期", "流量"], DAYS, lambda d: [f"{d.month}月{d.day}日"])]),
    "titles, units and summaries": (DAILY, [
        ["金溪逐日流量"], ["集水面积", 4766], ["制表日期", datetime(2025, 1, 5)], [], ["日期", "入库流量"], [None, "m³/s"],
        *listed(None, DAYS[:7], lambda d: [d]), ["12月平均", 3.5], [], *listed(None, DAYS[7:], lambda d: [d]),
        ["合计", 99.5], ["制表人：某某"]]),
    "header on every page": (DAILY, [row for k in (0, 40) for row in listed(
        ["日期", "流量"], DAYS[k : k + 40], lambda d: [d])]),
    "wrapped into two pairs": (DAILY, [["日期", "流量"] * 2, *(
        [a, flow_on(a), b, flow_on(b)] for a, b in zip(DAYS[:40], DAYS[40:], strict=True))]),
    "dates last": (DAILY, [["流量", "日期"], *([flow_on(d), d] for d in DAYS)]),
    "dates along a row": (DAILY, [["日期", *DAYS], ["流量", *map(flow_on, DAYS)]]),
    "hours": (HOURLY, listed(["时间", "流量"], HOURS, lambda d: [d])),
    "hours as serials": (HOURLY, listed(["时间", "流量"], HOURS, lambda d: [round(serial(d), 5)])),
    "date and time": (HOURLY, listed(["日期", "时间", "流量"], HOURS, lambda d: [d.date(), time(d.hour)])),
    "date once, and hour": (HOURLY, listed(["日期", "时", "流量"], HOURS, lambda d: [once(d.date(), not d.hour), d.hour])),
    "spans of hours": (HOURLY, listed(["日期", "时段", "流量"], HOURS, lambda d: [d.date(), f"{d.hour}:00-{d.hour + 1}:00"])),
    "four columns": (HOURLY, listed(["y", "m", "d", "h", "q"], HOURS, lambda d: [d.year, d.month, d.day, d.hour])),
    "hours across": (HOURLY, [["日期", *(f"{hour}时" for hour in range(24))], *(
        [HOURS[k].date(), *map(flow_on, HOURS[k : k + 24])] for k in (0, 24, 48))]),
    "bare hours across": (HOURLY, [["日期", *range(24), "日均"], *(
        [HOURS[k].date(), *map(flow_on, HOURS[k : k + 24]), 5.5] for k in (0, 24, 48))]),
    "months as dates": (MONTHLY, listed(["月份", "流量"], MONTH_STARTS, lambda d: [d])),
    "months by their last days": (MONTHLY, listed(["Date", "Flow"], MONTH_STARTS, lambda d: [
        (d + timedelta(days=31)).replace(day=1) - timedelta(days=1)])),
    "months as 1999.1": (MONTHLY, listed(["年月", "流量"], MONTH_STARTS, lambda d: [float(f"{d.year}.{d.month}")])),
    "months as 1999.01": (MONTHLY, listed(["年月", "流量"], MONTH_STARTS, lambda d: [float(f"{d:%Y.%m}")])),
    "months as 199901": (MONTHLY, listed(["时间", "流量"], MONTH_STARTS, lambda d: [int(f"{d:%Y%m}")])),
    "months as Jan-99": (MONTHLY, listed(["Month", "Flow"], MONTH_STARTS, lambda d: [f"{d:%b-%y}"])),
    "year and month": (MONTHLY, listed(["年", "月", "流量"], MONTH_STARTS, lambda d: [d.year, d.month])),
    "years by months": (MONTHLY, [["年份", *MONTHS, "全年"], *([y, *monthly(y), 1.5] for y in YEARS), ["均值", *[2] * 13]]),
    "years by bare months": (MONTHLY, [
        ["序号", "年份", "月份"], [None, None, *range(1, 13), "年平均"], *([y - 1998, y, *monthly(y), 1.5] for y in YEARS)]),
    "years by month names": (MONTHLY, [[None, *ENGLISH], *([f"{y}年", *monthly(y)] for y in YEARS)]),
    "years by Chinese numerals": (MONTHLY, [["年\\月", *(m[:-1] for m in MONTHS)], *([y, *monthly(y)] for y in YEARS)]),
    "years by months, back to front": (MONTHLY, [[*MONTHS[::-1], "年份"], *([*monthly(y)[::-1], y] for y in YEARS)]),
    "months by years": (MONTHLY, [["月份", *YEARS, "多年平均"], *(
        [m, *(monthly(y)[m - 1] for y in YEARS), 1.5] for m in range(1, 13))]),
    "level and flow under each month": (MONTHLY, [
        ["年份", *(cell for m in MONTHS for cell in (m, None))], [None, *["水位", "流量"] * 12],
        *([y, *(cell for flow in monthly(y) for cell in (270.5, flow))] for y in YEARS)]),
    "rain and flow in each year": (MONTHLY, [["年份", "项目", *MONTHS], *(
        row for y in YEARS for row in ([y, "降水量", *[80.5] * 12], [None, "流量", *monthly(y)]))]),
    "water years": (WATER_YEARS, [["水文年", *(f"{m}月" for m in WATER_MONTHS)], *(
        [f"{y}-{y + 1}", *water_year(y)] for y in YEARS)]),
    "water years, bare": (WATER_YEARS, [["年份", *WATER_MONTHS], *([y, *water_year(y)] for y in YEARS)]),
    "water years across": (WATER_YEARS, [["月份", *(f"{y}~{y + 1}" for y in YEARS)], *(
        [f"{m}月", *(water_year(y)[k] for y in YEARS)] for k, m in enumerate(WATER_MONTHS))]),
    "first year in the title": (WATER_YEARS, [["1999年起"], *listed(["年", "月", "流量"], [
        datetime(y + (m < 6), m, 1) for y in YEARS for m in WATER_MONTHS], lambda d: [once(d.year, d.month == 1), d.month])]),
    "water years in a list": (WATER_YEARS, [["年", "月", "流量"], *(
        [y, m, flow] for y in YEARS for m, flow in zip(WATER_MONTHS, water_year(y), strict=True))]),
    "dekads as dates": (BY_DEKAD, listed(["日期", "流量"], DEKAD_STARTS, lambda d: [d])),
    "dekads in words": (BY_DEKAD, listed(["时段", "流量"], DEKAD_STARTS, lambda d: [
        f"{d.year}年{d.month}月{DEKADS[d.day // 10]}"])),
    "year, month, dekad": (BY_DEKAD, listed(["年", "月", "旬", "流量"], DEKAD_STARTS, lambda d: [
        d.year, d.month, "上中下"[d.day // 10]])),
    "year, month, dekad, no header": (BY_DEKAD, listed(None, DEKAD_STARTS, lambda d: [d.year, d.month, d.day // 10 + 1])),
    "dekad of the year": (BY_DEKAD, listed(["年", "旬", "流量"], DEKAD_STARTS, lambda d: [
        d.year, 3 * d.month - 2 + d.day // 10])),
    "three rows a year": (BY_DEKAD, [[None, None, *MONTHS], *(row for y in YEARS for row in (
        *([once(y, not k), DEKADS[k], *monthly(y, 10 * k + 1)] for k in range(3)), [None, "月平均", *[2.5] * 12])),
        *([once("平均", not k), DEKADS[k], *[3.5] * 12] for k in range(3))]),
    "the year beside the middle row": (BY_DEKAD, [["年", "旬", *MONTHS], *(
        [once(y, k == 1), DEKADS[k], *monthly(y, 10 * k + 1)] for y in YEARS for k in range(3))]),
    "36 columns under months": (BY_DEKAD, [
        ["年份", *(cell for m in MONTHS for cell in (m, None, None))], [None, *DEKADS * 12], *([y, *dekads(y)] for y in YEARS)]),
    "36 columns and monthly means": (BY_DEKAD, [
        ["年份", *(cell for m in range(1, 13) for cell in (m, None, None, None))], [None, *["上", "中", "下", "平均"] * 12],
        *([y, *(cell for k in range(0, 36, 3) for cell in (*dekads(y)[k : k + 3], 2.5))] for y in YEARS)]),
    "36 named columns": (BY_DEKAD, [["年份", *(f"{m}月{d}" for m in range(1, 13) for d in DEKADS)], *(
        [y, *dekads(y)] for y in YEARS)]),
    "36 numbered columns": (BY_DEKAD, [["Year", *range(1, 37)], *([y, *dekads(y)] for y in YEARS)]),
    "dekads by years": (BY_DEKAD, [["月", "旬", *YEARS], *(
        [once(k // 3 + 1, not k % 3), DEKADS[k % 3], *(dekads(y)[k] for y in YEARS)] for k in range(36))]),
    "a block a year": (THREE_YEARS, [["毛俊站逐日平均流量表"], *(
        row for y in YEARS for row in ([f"{y}年", None, "集水面积：1985 km²"], *yearbook(y), []))]),
    "a block a year, bare": (THREE_YEARS, [row for y in YEARS for row in ([y], *yearbook(y, range(1, 13)))]),
    "year in the corner": (THREE_YEARS, [row for y in YEARS for row in ([y, *MONTHS], *yearbook(y)[1:])]),
    "year left of the days": (THREE_YEARS, [["年", "日", *MONTHS], *(
        [once(y, row[0] == 1), *row] for y in YEARS for row in yearbook(y)[1:33])]),
    "blocks side by side": (THREE_YEARS, [[cell for y in YEARS for cell in (f"{y}年", *[None] * 13)], *(
        [cell for y in YEARS for cell in (*yearbook(y)[k], None)] for k in range(33))]),
    "days across": (THREE_YEARS, [["年", "月", *range(1, 32), "平均"], *(
        [y, m, *(flow_or_blank(y, m, d) for d in range(1, 32)), 2.5] for y in YEARS for m in range(1, 13))]),
    "days by years": (THREE_YEARS, [["日期", *(f"{y}年" for y in YEARS)], *(
        [f"{d.month}月{d.day}日", *(flow_or_blank(y, d.month, d.day) for y in YEARS)] for d in days("2000-01-01", 366))]),
}
# fmt: on


@pytest.mark.parametrize("save", [xlsx, csv_file])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(tmp_path, layout, save):
    expected, rows = LAYOUTS[layout]
    reading = read_table(save(tmp_path, rows), "inflow")
    assert_flows(reading, *expected)
    assert "left out" not in notes(reading)


def test_a_sheet_a_year_beside_a_sheet_of_peaks(tmp_path):
    peaks = [["逐月最大洪水"], ["年份", *MONTHS], *([year, *[900] * 12] for year in YEARS)]
    path = xlsx(tmp_path, {"汇总": peaks} | {str(year): [["毛俊"], *yearbook(year)] for year in YEARS[::-1]})
    reading = read_table(path, "inflow")
    assert_flows(reading, *THREE_YEARS)
    assert reading.records[0].name == "毛俊"
    assert_flows(read_table(path, "inflow", sheet="2000"), "2000-01-01", "day", 366)
    assert_flows(read_table(path, "inflow", year=2001), "2001-01-01", "day", 365)


def test_a_sheet_a_month(tmp_path):
    sheets = {
        f"{m}月": listed(["日", "流量"], days(f"2024-0{m}-01", n), lambda d: [d.day]) for m, n in ((1, 31), (2, 29))
    }
    path = xlsx(tmp_path, sheets)
    assert question(path, "inflow").option == "year"
    assert_flows(read_table(path, "inflow", year=2024), "2024-01-01", "day", 60)


def test_days_are_not_joined_with_their_monthly_means(tmp_path):
    means = [["年份", *MONTHS], *([year, *monthly(year)] for year in YEARS)]
    path = xlsx(tmp_path, {"Sheet1": means} | {str(year): yearbook(year) for year in YEARS})
    assert [choice.value for choice in question(path, "inflow").choices] == ["1999..2001", "Sheet1"]
    assert_flows(read_table(path, "inflow", sheet="1999..2001"), *THREE_YEARS)


def test_two_stations_are_not_joined_though_their_years_differ(tmp_path):
    path = xlsx(tmp_path, [["毛俊站1999年"], *yearbook(1999), ["池潭站2000年"], *yearbook(2000)])
    assert [choice.label for choice in question(path, "inflow").choices] == ["B: 毛俊站", "B: 池潭站"]
    assert_flows(read_table(path, "inflow", columns="池潭"), "2000-01-01", "day", 366)


def test_levels_under_flows_are_told_apart(tmp_path):
    levels = [[day, *[270.5] * 12] for day in range(1, 29)]
    path = xlsx(tmp_path, [["1999年逐日流量"], *yearbook(1999), ["2000年逐日水位"], ["日", *MONTHS], *levels])
    assert_flows(read_table(path, "inflow"), "1999-01-01", "day", 365)
    assert read_table(path, "levels").levels[0] == (datetime(2000, 1, 1), 270.5)


def test_a_yearbook_as_aligned_text(tmp_path):
    lines = ["".join(f"{'' if cell is None else cell:>9}" for cell in row) for row in yearbook(1999, ENGLISH)[1:32]]
    header = "".join(f"{cell:>9}" for cell in ("Day", *ENGLISH))
    path = text_file(tmp_path, "\n".join(["Daily flow 1999", header, *lines]), name="a.txt")
    assert_flows(read_table(path, "inflow"), "1999-01-01", "day", 365)


def test_many_stations_under_two_header_rows(tmp_path):
    rows = [["日期", "池潭", None, "良浅", None], [None, "水位", "流量", "水位", "流量"]]
    path = xlsx(tmp_path, rows + [[d, 270, 1.5, 210, flow_on(d)] for d in DAYS], merged=["A1:A2", "B1:C1", "D1:E1"])
    assert [choice.label for choice in question(path, "inflow").choices] == ["C: 池潭 流量", "E: 良浅 流量"]
    for name in ("良浅", "E", "5", "良浅 流量"):
        assert_flows(read_table(path, "inflow", columns=name), *DAILY)
    assert [record.name for record in read_table(path, "inflow", columns=["C", "E"]).records] == [
        "池潭 流量",
        "良浅 流量",
    ]


@pytest.mark.parametrize("names", [("池潭", "良浅"), (60115000, 60115001)])
def test_stations_one_under_another(tmp_path, names):
    rows = [[name, d, flow_on(d) if name == names[1] else 1.5] for d in DAYS for name in names]
    path = xlsx(tmp_path, [["站码", "日期", "流量"], *rows])
    assert len(question(path, "inflow").choices) == 2
    assert_flows(read_table(path, "inflow", columns=str(names[1])), *DAILY)


def test_stations_with_different_years_in_one_list_stay_apart(tmp_path):
    rows = [["池潭" if d.year == 2023 else "良浅", d, flow_on(d)] for d in DAYS]
    path = xlsx(tmp_path, [["站名", "日期", "流量"], *rows])
    assert_flows(read_table(path, "inflow", columns="池潭"), "2023-12-25", "day", 7)


@pytest.mark.parametrize("months", [MONTHS, range(1, 13)])
def test_typical_years_in_rows(tmp_path, months):
    rows = [["典型年来水"], [None, None, None, "单位：L/s"], ["月份", *months], ["丰水年", *[9.5] * 12]]
    path = xlsx(tmp_path, [*rows, ["枯水年", *(1000 * flow for flow in monthly(2024))]])
    assert question(path, "inflow", columns="枯水年").option == "year"
    assert_flows(read_table(path, "inflow", columns="枯水年", year=2024), "2024-01-01", "month", 12)


def test_a_list_of_quantities_with_their_units(tmp_path):
    kinds = (("stage", "ft", 0), ("discharge", "L/s", 1000))
    rows = [["A1", d, kind, flow_on(d) * factor, unit] for d in DAYS for kind, unit, factor in kinds]
    assert_flows(read_table(csv_file(tmp_path, [["site", "date", "what", "value", "in"], *rows]), "inflow"), *DAILY)


def test_a_gauging_agencys_tab_file_with_comments(tmp_path):
    lines = [
        "# retrieved: 2025-01-05 10:00:00",
        "#    TS   parameter   Description",
        "#  1234  00060  Discharge, cubic feet per second (Mean)",
        "#",
    ]
    lines += ["agency_cd\tsite_no\tdatetime\t1234_00060\t1234_00060_cd", "5s\t15s\t20d\t14n\t10s"]
    lines += [f"USGS\t01646500\t{d:%Y-%m-%d}\t{flow_on(d) / 0.3048**3}\tA" for d in DAYS]
    assert_flows(read_table(text_file(tmp_path, "\n".join(lines)), "inflow"), *DAILY)


def test_dates_that_got_the_year_of_typing(tmp_path):
    path = xlsx(tmp_path, [["1999年逐日流量"], *([d.replace(year=2021), flow_on(d)] for d in days("1999-01-01", 30))])
    assert "the title says 1999, but the dates lie in 2021" in notes(read_table(path, "inflow"))
    assert_flows(read_table(path, "inflow", year=1999), "1999-01-01", "day", 30)
