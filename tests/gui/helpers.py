"""Acting as a user does, and looking at what was drawn."""

from collections import deque
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QInputDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
)


class Dialogs:
    """Stands in for the user at each dialog that goes through `run_dialog`.

    Queue answers with `answer` before the click: a button's text for a question, a path for a file dialog, the text
    for `ask_text`, None to cancel, or a function that is given the dialog and returns whether it is accepted.
    A message with only OK needs none. `shown` has the text of every message and question.
    """

    def __init__(self):
        self.answers = deque()
        self.shown = []
        self.unanswered = []

    def answer(self, *answers):
        self.answers.extend(answers)

    def __call__(self, dialog):
        if isinstance(dialog, QMessageBox):
            self.shown.append(dialog.text())
            if all(
                dialog.buttonRole(each) == QMessageBox.ActionRole or each is dialog.button(QMessageBox.Ok)
                for each in dialog.buttons()
            ):
                return True
        if not self.answers:
            self.unanswered.append(dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle())
            return False
        answer = self.answers.popleft()
        if answer is None:
            return False
        if callable(answer):
            dialog.show()
            accepted = answer(dialog)
            dialog.hide()
            return bool(accepted) or dialog.result() == QDialog.Accepted
        if isinstance(dialog, QFileDialog):
            dialog.setOption(QFileDialog.DontUseNativeDialog)
            dialog.setDirectory(str(Path(answer).parent))
            dialog.findChild(QLineEdit, "fileNameEdit").setText(Path(answer).name)
        elif isinstance(dialog, QInputDialog):
            dialog.setTextValue(answer)
        else:
            (chosen,) = (each for each in dialog.findChildren(QAbstractButton) if _plain(each.text()) == answer)
            chosen.click()
        return True


def _plain(text):
    return text.replace("&&", "\0").replace("&", "").replace("\0", "&")


def find_button(parent, text):
    """The one visible button with this text."""
    QApplication.sendPostedEvents()
    (found,) = (
        each for each in parent.findChildren(QAbstractButton) if each.isVisible() and _plain(each.text()) == text
    )
    return found


def click(parent, text):
    found = find_button(parent, text)
    assert found.isEnabled(), f"{text} is disabled"
    found.click()


def trigger(window, text):
    """Choose the menu entry with this text."""
    (action,) = (each for each in window.menuBar().findChildren(QAction) if _plain(each.text()) == text)
    assert action.isEnabled(), f"{text} is disabled"
    action.trigger()


def type_into(entry, text):
    """Replace an entry's text, in any script, and press Enter."""
    entry.setFocus()
    entry.selectAll()
    entry.insert(text)
    QTest.keyClick(entry, Qt.Key_Return)


def visible_text(parent):
    QApplication.sendPostedEvents()
    return "\n".join(each.text() for each in parent.findChildren(QLabel) if each.isVisible())


def coloured_pixels(chart):
    """How many pixels of the plotting area are not grey, as the background, axes and grid are."""
    area = chart.view.mapFromScene(chart.plot.vb.sceneBoundingRect()).boundingRect()
    image = chart.view.grab(area).toImage().convertToFormat(QImage.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return int((np.ptp(pixels, axis=1) > 40).sum())


def assert_drew(chart, least=20):
    """Widget tests pass while a plot draws nothing, so look at the pixels."""
    assert chart.isVisible()
    assert coloured_pixels(chart) >= least
