"""How long the Choose page takes from a click on a schedule until all of it is painted.

    python -m tests.benchmarks.redraw [CASE OR PROJECT]

It solves the example, or the file, and selects schedules with each tab open. The time is held against the target, and
against painting the unchanged window once, which says how fast the machine draws.
"""

import os
import statistics
import sys
import tempfile
import time

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import core
from core.project.runs import add_run, new_run, pin_schedule
from gui.document import Document
from gui.interpreter import tune_interpreter
from gui.tasks import running_tasks
from gui.theme import apply_theme
from gui.window import MainWindow

ROUNDS = 20
TARGET_MS = 100


def solved_project(path):
    project = core.open_project(path) if path else core.example_project()
    case = core.build_case(project)
    run = new_run(project, project.plans[0], case, core.solve(case))
    for index in {0, len(run.schedules) - 1}:
        run = pin_schedule(run, index, f"Pin {index}")
    return add_run(project, run)


def settle():
    while running_tasks():
        time.sleep(0.001)
        QApplication.processEvents()
    # Layouts are done in one pass and painted in the next.
    for _pass in range(3):
        QApplication.processEvents()


def milliseconds(action):
    """On the clock, and of processor time: they differ on a busy machine."""
    clock, processor = time.perf_counter(), time.process_time()
    action()
    settle()
    return 1000 * (time.perf_counter() - clock), 1000 * (time.process_time() - processor)


def selections(page):
    scatter, times = page.explorer.scatter, []
    points = [QPointF(*pixel).toPoint() for pixel in scatter.pixels()]
    for point in points[:: max(len(points) // ROUNDS, 1)]:
        before = page.selection.index
        taken = milliseconds(lambda at=point: QTest.mouseClick(scatter.view.viewport(), Qt.LeftButton, pos=at))
        if page.selection.index != before:
            times.append(taken)
    return times


def main(path=None):
    application = QApplication([])
    tune_interpreter(application)
    apply_theme("light")
    window = MainWindow(Document(solved_project(path)))
    window.resize(1366, 697)
    window.show()
    page = window.show_page("choose")
    settle()
    run, tabs = page.document.run, page.details.tabs
    print(f"{len(run.schedules)} schedules, {len(run.case.stations)} stations, {run.case.periods} periods")
    if len(run.schedules) < 2:
        sys.exit("There is no second schedule to select.")
    paint_ms = statistics.median(milliseconds(window.repaint)[0] for _round in range(ROUNDS))
    print(f"Painting the window: {paint_ms:.0f} ms. Target for a selection: {TARGET_MS} ms.")
    print(f"{'tab':18}{'median ms':>10}{'slowest':>9}{'processor':>11}{'x painting':>12}")
    for at in range(tabs.count()):
        tabs.setCurrentIndex(at)
        settle()
        clock, processor = zip(*selections(page), strict=True)
        median = statistics.median(clock)
        figures = f"{median:10.0f}{max(clock):9.0f}{statistics.median(processor):11.0f}{median / paint_ms:12.1f}"
        print(f"{tabs.tabText(at):18}{figures}  {'ok' if median <= TARGET_MS else 'SLOW'}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HEADRACE_DATA"] = folder
        main(*sys.argv[1:])
