"""The Run page."""

from gui.pages.page import Page


class RunPage(Page):
    def refresh(self) -> None:
        self.setWindowTitle(self.document.plan.title)
