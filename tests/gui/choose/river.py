"""A small river with a run whose schedules can be followed on paper, and the moves a user makes on the page."""

import time
from datetime import datetime

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import core
from core.hydrology.record import read_only
from core.model.curves import storage_at
from core.model.result import Result
from core.project.from_case import project_from_case
from core.project.runs import add_run, new_run
from core.units import Units
from gui.tasks import running_tasks
from tests.cascades import lake, small_case, weir

DAYS = 30
# How many metres each schedule raises the lake in the first ten days, and in how many days it draws them down again.
SHAPES = ((4, 4), (4, 10), (3, 4), (3, 10), (2, 4), (2, 10), (1, 10), (0, 10))


def river(**changes):
    """March 2024. The lake gets 10 m³/s; in the three years before it got 1, 8 and 14."""
    upper = lake(
        name="Lake", downstream="weir", local_inflow_m3s=(10.0,) * DAYS, release_min_m3s=2.0, level_max_m=109.0
    )
    project = project_from_case(small_case(upper, weir(name="Weir"), periods=DAYS, name="River", **changes))
    flows = read_only(np.repeat([1.0, 8.0, 14.0, 10.0], [365, 365, 365, 366]))
    record = replace(project.records[0], start=datetime(2021, 1, 1), flows_m3s=flows)
    return replace(project, records=(record,), units=Units(energy="MWh", power="kW"))


def hump(case, rise_m, fall_days):
    levels = np.interp(np.arange(DAYS + 1), [0, 10, DAYS - fall_days, DAYS], [105, 105 + rise_m, 105 + rise_m, 105])
    return core.simulate(case, {"lake": storage_at(case.station("lake"), levels)}).schedule


def with_a_run(project, shapes=SHAPES, **result):
    case = core.build_case(project)
    found = Result(schedules=tuple(hump(case, *shape) for shape in shapes), seconds=1.0, **result)
    return add_run(project, new_run(project, project.plans[0], case, found))


def settle():
    while running_tasks():
        QTest.qWait(5)
        time.sleep(0.005)
    QApplication.processEvents()


def open_page(window, project):
    window.document.load(project)
    page = window.show_page("choose")
    settle()
    return page


def open_tab(tabs, title):
    (at,) = (at for at in range(tabs.count()) if tabs.tabText(at).startswith(title))
    tabs.setCurrentIndex(at)
    settle()
    return tabs.currentWidget()


def pick(combo, text):
    assert combo.findText(text) >= 0
    combo.setCurrentText(text)
    combo.activated.emit(combo.currentIndex())
    settle()


def move(widget, position, buttons=Qt.NoButton):
    position = QPointF(position)
    event = QMouseEvent(QEvent.MouseMove, position, widget.mapToGlobal(position), Qt.NoButton, buttons, Qt.NoModifier)
    QApplication.sendEvent(widget, event)


def drag(chart, start, end, *, drop=True):
    viewport = chart.view.viewport()
    QTest.mousePress(viewport, Qt.LeftButton, pos=start.toPoint())
    move(viewport, end, Qt.LeftButton)
    if drop:
        QTest.mouseRelease(viewport, Qt.LeftButton, pos=end.toPoint())


def cell_centre(table, row, column=0):
    table.scrollTo(table.cells.index(row, column))
    return table.visualRect(table.cells.index(row, column)).center()


def click_cell(table, row, column=0):
    QTest.mouseClick(table.viewport(), Qt.LeftButton, pos=cell_centre(table, row, column))


def type_cell(table, row, column, text):
    table.setFocus()
    table.select_row(row, column)
    table.edit(table.currentIndex())
    editor = table.indexWidget(table.currentIndex())
    editor.setText(text)
    QTest.keyClick(editor, Qt.Key_Return)
    QApplication.processEvents()


def paste(table, text, row=0, column=0):
    QApplication.clipboard().setText(text)
    table.select_row(row, column)
    QTest.keyClick(table, Qt.Key_V, Qt.ControlModifier)


def texts(table):
    """The cells as they are shown, by the column's heading."""
    cells = table.cells
    return {
        " ".join(column.title.split()): [cells.text(row, at) for row in range(len(cells.order))]
        for at, column in enumerate(cells.columns)
    }


def number(text):
    return float(text.replace(",", ""))
