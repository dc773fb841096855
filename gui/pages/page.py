"""What the pages have in common."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from core.problems import Problem
from gui.document import Document


class Page(QWidget):
    """A view of the document, built as `SomePage(document)` when it is first shown.

    Build the widgets in `__init__` and fill them in `refresh`. A page keeps no work of its own: it is deleted and built
    again when the language, the theme or the display units change, and when another project is opened (see
    `Document.view_state`). So connect the document's signals only to methods of the page or its widgets, never to
    lambdas, which would outlive it.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._stale = True
        self._refreshing = False
        document.changed.connect(self.outdate)

    def refresh(self) -> None:
        """Show the document as it now is. Called at once after each change while visible, else when next shown.

        The project's parts are immutable, so `part is self._shown_part` tells cheaply what needs no redrawing.
        """
        raise NotImplementedError

    def reveal(self, problem: Problem) -> None:
        """Select and focus the cell at fault. The page is visible and refreshed by then."""

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()

    def outdate(self) -> None:
        """Refresh now if visible, else when next shown."""
        self._stale = True
        if self.isVisible():
            self._catch_up()

    def _catch_up(self) -> None:
        # An entry that loses the focus during a refresh may commit an edit.
        if self._refreshing:
            return
        self._refreshing = True
        try:
            while self._stale:
                self._stale = False
                self.refresh()
        finally:
            self._refreshing = False
