"""Working in a table as one does in Excel."""

import time

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit


def select(table, top, left, bottom=None, right=None):
    table.reveal(top, left)
    last = table.model().index(top if bottom is None else bottom, left if right is None else right)
    table.selectionModel().select(QItemSelection(table.currentIndex(), last), QItemSelectionModel.ClearAndSelect)


def control(table, key):
    QTest.keyClick(table, key, Qt.ControlModifier)


def paste(table, text, row=0, column=0):
    select(table, row, column)
    QApplication.clipboard().setText(text)
    control(table, Qt.Key_V)


def type_cell(table, row, column, text, key=Qt.Key_Return):
    """Gives the editor, which is still visible if the text was refused."""
    select(table, row, column)
    QTest.keyClick(table, Qt.Key_F2)
    (editor,) = (each for each in table.findChildren(QLineEdit) if each.isVisible())
    editor.selectAll()
    editor.insert(text)
    QTest.keyClick(editor, key)
    return editor


def shown(table):
    """The texts of the data's rows."""
    model = table.model()
    return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(len(model.order))]


def tip(table, row, column):
    return table.model().index(row, column).data(Qt.ToolTipRole) or ""


def sheet(rows):
    """What Excel puts on the clipboard."""
    return "".join("\t".join(map(str, row)) + "\r\n" for row in rows)


def choose(drop_down, text):
    assert drop_down.isVisible()
    assert drop_down.findText(text) >= 0, text
    drop_down.setCurrentIndex(drop_down.findText(text))


def click_station(page, name):
    (station,) = (place.station for place in page.drawing.places if place.station.title == name)
    QTest.mouseClick(page.drawing, Qt.LeftButton, pos=page.drawing.centre_of(station.id).toPoint())


def entry_of(page, key):
    """Where a station's number, or the usual value of a limit, is typed."""
    entry = page.form.line_of(key).entry
    return entry.focusProxy() or entry


def import_when_read(dialog):
    """An answer to the import dialog."""
    while dialog.busy:
        QApplication.processEvents()
        time.sleep(0.005)
    assert dialog.reading is not None, dialog.status.text()
    dialog.import_button.click()
