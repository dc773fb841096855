"""Reading 80 years of days for 10 stations, against openpyxl's bare read of the same file.

    python -m tests.benchmarks.reading [YEARS STATIONS]

Times are the process's own CPU time, the best of three rounds.
"""

import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from core import read_table

ROUNDS = 3
TARGET = 1.5


def write_workbook(path, days, names):
    # Not write_only: that stores no dimension, and openpyxl would then read the sheet twice.
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["日期", *names])
    for day, flows in enumerate(np.random.default_rng(1).lognormal(4, 1, (days, len(names))).round(2).tolist()):
        sheet.append([datetime(1925, 1, 1) + timedelta(days=day), *flows])
    book.save(path)


def bare_read(path):
    """openpyxl at its fastest."""
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    rows = list(book.worksheets[0].iter_rows(values_only=True))
    book.close()
    return rows


def timed(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def main(years=80, stations=10):
    days, names = round(years * 365.25), [f"站{number}号 (m³/s)" for number in range(1, stations + 1)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.xlsx"
        write_workbook(path, days, names)

        def our_read():
            records = read_table(path, "inflow", columns=names).records
            assert [len(record.flows_m3s) for record in records] == [days] * stations

        bare, ours = np.min([(timed(lambda: bare_read(path)), timed(our_read)) for _round in range(ROUNDS)], axis=0)
    print(f"{days:,} days x {stations} stations: openpyxl {bare:.2f} s, Headrace {ours:.2f} s")
    print(f"ratio {ours / bare:.2f} (target {TARGET} at most)")
    return int(ours > TARGET * bare)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
