"""The main window: a rail of pages, the list of problems and the status bar."""

from PySide6.QtCore import QLibraryInfo, QLocale, Qt, QTranslator
from PySide6.QtWidgets import QApplication, QHBoxLayout, QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from core.i18n import current_language, set_language
from core.problems import Problem
from gui.document import Document
from gui.menus import build_menus
from gui.navigation import PAGES, Navigation, page_of
from gui.pages.page import Page
from gui.preferences import remember
from gui.problem_list import ProblemList, problems_summary
from gui.theme import ThemeChoice, apply_theme
from gui.widgets.text import button, restyle

_MESSAGE_MS = 8000


class MainWindow(QMainWindow):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.page_key = ""
        self._pages: dict[str, Page] = {}
        self._translator = QTranslator(self)
        self._problems_button = button("", self._toggle_problems, "quiet")
        self._problems_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._problems_wanted = True
        self.statusBar().addPermanentWidget(self._problems_button)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(6, 0, 4, 0)
        document.changed.connect(self._show_state)
        document.reset.connect(self.rebuild)
        document.page_requested.connect(self.show_page)
        document.reveal_requested.connect(self.reveal)
        document.saved_state_changed.connect(self._show_state)
        document.said.connect(self._say)
        self._translate_qt()
        self._build()

    def show_page(self, key: str) -> Page:
        """`key` is `stations`, `inflows`, `run` or `choose`."""
        if key not in self._pages:
            self._pages[key] = PAGES[key].build(self.document)
            self._stack.addWidget(self._pages[key])
        self.page_key = key
        self._navigation.buttons[key].setChecked(True)
        self._stack.setCurrentWidget(self._pages[key])
        return self._pages[key]

    def reveal(self, problem: Problem) -> None:
        self.show_page(page_of(problem, self.document.plan)).reveal(problem)

    def switch_language(self, language: str) -> None:
        remember(language=language)
        set_language(language)
        self._translate_qt()
        self.document.rebuild_pages()

    def switch_theme(self, choice: ThemeChoice) -> None:
        remember(theme=choice)
        apply_theme(choice)
        self.rebuild()

    def rebuild(self) -> None:
        old = self.takeCentralWidget()
        assert old is not None
        old.setParent(self)
        for page in self._pages.values():
            page.retire()
        old.hide()
        old.deleteLater()
        self._build()
        if self.page_key:
            self.show_page(self.page_key)

    def _build(self) -> None:
        self._pages = {}
        self._navigation = Navigation()
        self._navigation.chosen.connect(self.show_page)
        self._stack = QStackedWidget()
        self.problem_list = ProblemList()
        self.problem_list.chosen.connect(self.reveal)
        right = QVBoxLayout()
        right.addWidget(self._stack, 1)
        right.addWidget(self.problem_list)
        centre = QWidget()
        layout = QHBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._navigation)
        layout.addLayout(right, 1)
        self.setCentralWidget(centre)
        build_menus(self)
        self._show_state()

    def _translate_qt(self) -> None:
        """Qt's own buttons, menus and calendars."""
        chinese = current_language() == "zh"
        QLocale.setDefault(QLocale("zh_CN" if chinese else "en_GB"))
        QApplication.removeTranslator(self._translator)
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        if chinese and self._translator.load("qtbase_zh_CN", folder):
            QApplication.installTranslator(self._translator)

    def _show_state(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – Headrace")
        self.setWindowModified(self.document.modified)
        problems = self.document.problems
        self.problem_list.show_problems(problems)
        self.problem_list.setVisible(bool(problems) and self._problems_wanted)
        self._problems_button.setText(problems_summary(problems))
        self._problems_button.setEnabled(bool(problems))
        gravest = "" if not problems else "warning" if all(each.warning for each in problems) else "error"
        restyle(self._problems_button, "problem", gravest)

    def _toggle_problems(self) -> None:
        self._problems_wanted = not self._problems_wanted
        self._show_state()

    def _say(self, text: str) -> None:
        self.statusBar().showMessage(text, _MESSAGE_MS)
