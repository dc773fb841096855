"""Fixtures for the window. The helpers that go with them are in tests/gui/helpers.py."""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent

from core.project.edits import new_project
from gui.document import Document
from gui.interpreter import tune_interpreter
from gui.tasks import stop_all_tasks
from gui.theme import apply_theme
from gui.widgets import dialogs as dialogs_module
from gui.window import MainWindow
from tests.gui.helpers import Dialogs


@pytest.fixture(autouse=True)
def dialogs(monkeypatch):
    """Answers the dialogs; a question that the test did not expect fails it."""
    user = Dialogs()
    monkeypatch.setattr(dialogs_module, "_execute", user)
    yield user
    assert user.unanswered == []
    assert not user.answers, "a dialog that the test expected was never shown"


@pytest.fixture(autouse=True)
def no_leftover_threads(qapp, dialogs):
    before = set(threading.enumerate())
    apply_theme("light")
    tune_interpreter(qapp)
    yield
    stopped = stop_all_tasks(120)
    qapp.sendPostedEvents(None, QEvent.DeferredDelete)
    gc.collect(1)
    gc.enable()
    assert stopped
    assert [thread for thread in set(threading.enumerate()) - before if not thread.daemon] == []


@pytest.fixture
def window(qtbot, no_leftover_threads):
    """The real window on an empty project, as large as a 1366 x 768 screen leaves it.

    `window.document.load(project)` opens another, and `window.show_page("stations")` gives that page. Pages are built
    anew after loading and after a change of language, theme or units: ask for them again.
    """
    shown = MainWindow(Document(new_project()))
    shown.resize(1366, 697)
    shown.show()
    shown.activateWindow()
    qtbot.waitUntil(shown.isActiveWindow)
    yield shown
    stop_all_tasks(120)
    shown.hide()
    shown.deleteLater()
