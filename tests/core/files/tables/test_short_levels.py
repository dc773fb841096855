from datetime import date, timedelta

import numpy as np
import pytest

from core import read_table

MENDED, CHECK, DOUBT = "whole metres", "check its metres", "if such numbers are centimetres"


def read(folder, printed):
    days = (date(2015, 3, 13) + timedelta(day) for day in range(len(printed)))
    path = folder / "水位.csv"
    path.write_text("日期,水位(m)\n" + "".join(map("{},{}\n".format, days, printed)), encoding="utf-8")
    reading = read_table(path, "levels")
    told = " ".join(note.message for note in reading.notes)
    return [level for _date, level in reading.levels], [text for text in (MENDED, CHECK, DOUBT) if text in told]


@pytest.mark.parametrize(
    ("printed", "levels", "told"),
    [
        ("265.82 91 99 266 4 17 30", "265.82 265.91 265.99 266 266.04 266.17 266.3", []),
        ("265.00 03 07 12 12", "265 265.03 265.07 265.12 265.12", []),
        ("65.82 .91 .99 66.01 .04 .17", "65.82 65.91 65.99 66.01 66.04 66.17", []),
        ("65.82 91 99 66.00 04 17", "65.82 65.91 65.99 66 66.04 66.17", []),
        ("98.90 93 96 98 99.00 02 05", "98.9 98.93 98.96 98.98 99 99.02 99.05", []),
        ("12.96 99 13.05 13 10 07", "12.96 12.99 13.05 13.13 13.1 13.07", []),
        ("3.20 .15 .08 3.00 .02 .05", "3.2 3.15 3.08 3 3.02 3.05", []),
        ("12 0.04 0.05 0.06", "12 12.04 12.05 12.06", []),
        ("25.82 91 99 26 4 17", "25.82 25.91 25.99 26 26.04 26.17", [CHECK]),
        ("265.82 91 99  04 17 30", "265.82 265.91 265.99 265.04 265.17 265.3", [CHECK]),
    ],
)
def test_a_yearbook_prints_the_metres_only_where_they_change(tmp_path, printed, levels, told):
    assert read(tmp_path, printed.split(" ")) == (list(map(float, levels.split())), [MENDED, *told])


@pytest.mark.parametrize(
    ("printed", "told"),
    [
        ("101 100 99 97 95 93 92 91", []),
        ("150 120 99 95 93 92 91", []),
        ("88 87 8 85 84 83", []),
        ("85.25 86.00 87.00 88.00 89.00", []),
        ("1.6 0.9 0.85 0.8 0.78 0.75", []),
        ("1.25 1 0.93 0.85 0.8 0.78", []),
        ("0.8 0.9 1.1 0.9 0.7 0.6", []),
        ("265.82 265.9 0 0 0 0 0", []),
        ("85.25 86 87 88 89", [DOUBT]),
        ("92.5 86 80 75 71 68 74 83", [DOUBT]),
        ("65.70 68 67 66 64 62 60", [DOUBT]),
    ],
)
def test_levels_that_can_be_meant_as_printed_stay(tmp_path, printed, told):
    assert read(tmp_path, printed.split()) == (list(map(float, printed.split())), told)


@pytest.mark.parametrize("start_m", [3, 12, 50, 65, 99, 265])
@pytest.mark.parametrize("point", ["", "."])
@pytest.mark.parametrize("seed", range(3))
def test_a_whole_year_of_a_yearbook(tmp_path, start_m, point, seed):
    walk = np.cumsum(np.random.default_rng(seed).integers(-12, 13, 365))
    centimetres = (100 * start_m + walk - min(walk.min() + 100 * start_m - 200, 0)).tolist()
    printed = [
        f"{now / 100:.2f}" if now // 100 != before // 100 else f"{point}{now % 100:02}"
        for before, now in zip([0, *centimetres], centimetres, strict=False)
    ]
    assert read(tmp_path, printed) == ([now / 100 for now in centimetres], [MENDED])
