"""How soon the window shows, against importing PySide6 and pyqtgraph alone.

    python -m tests.benchmarks.startup

Each time runs from starting a fresh process to the line that it prints.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
ROUNDS = 7
TARGET = 1.5
IMPORTS = "import PySide6.QtWidgets, pyqtgraph; print(flush=True); import os; os._exit(0)"
WINDOW = """
import os, sys
import main
from gui.window import MainWindow
from PySide6.QtCore import QTimer

def report():
    print(*(name for name in ("numba", "scipy", "openpyxl", "highspy") if name in sys.modules), flush=True)
    os._exit(0)

def show_run_page(window, key):
    show_page(window, key)
    from gui.charts.chart import Chart
    Chart.showEvent = lambda chart, event: QTimer.singleShot(0, lambda: (window.repaint(), report()))

show_page = MainWindow.show_page
if sys.argv[1] == "frame":
    MainWindow.paintEvent = lambda window, event: report()
else:
    MainWindow.show_page = show_run_page
main.main([])
"""


def seconds_to_first_line(bytecode, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "HEADRACE_DATA": folder}
        # An installed program has its bytecode.
        environment |= {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
        start = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-c", *arguments],
            cwd=ROOT,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as process:
            line = process.stdout.readline()
            seconds = time.perf_counter() - start
    assert line, "the process failed"
    assert not line.strip(), f"loaded before the window showed: {line.decode()}"
    return seconds


def main():
    runs = {
        "importing PySide6 and pyqtgraph": [IMPORTS],
        "the window shows": [WINDOW, "frame"],
        "the example is drawn on the Run page": [WINDOW, "page"],
    }
    with tempfile.TemporaryDirectory() as bytecode:
        rounds = [[seconds_to_first_line(bytecode, *each) for each in runs.values()] for _ in range(1 + ROUNDS)][1:]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, seconds in zip(runs, medians, strict=True):
        print(f"{name:<40}{seconds:6.2f} s{seconds / medians[0]:6.2f} x")
    return int(max(medians[1:]) > TARGET * medians[0])


if __name__ == "__main__":
    sys.exit(main())
