"""Starting and ending the window."""

import sys

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from core.i18n import set_language, system_language
from core.project.edits import new_project
from gui.document import Document
from gui.errors import ErrorReporter, start_log
from gui.preferences import preferences
from gui.tasks import collect_garbage_on_this_thread, stop_all_tasks
from gui.theme import ICONS, apply_theme
from gui.window import MainWindow


def run_window(file: str | None, lang: str | None) -> int:
    set_language(lang or preferences().language or system_language())
    start_log()
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Headrace")
    application.setWindowIcon(QIcon(str(ICONS / "headrace.png")))
    ErrorReporter(application).install()
    collect_garbage_on_this_thread(application)
    apply_theme(preferences().theme)
    window = MainWindow(Document(new_project()))
    window.resize(1340, 700)
    window.show()
    window.show_page("run")
    status = application.exec()
    stop_all_tasks(1)
    return status
