"""Slow work that the user must wait for, while the window goes on painting."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from core.i18n import _
from gui.tasks import start_task
from gui.widgets.card import row
from gui.widgets.text import button, label

Answer = TypeVar("Answer")
_UNNOTICED_MS = 300


def wait_for(parent: QWidget, text: str, work: Callable[[], Answer], *, cancellable: bool = True) -> Answer | None:
    """Run `work` on a thread, and give its answer or raise its error. None if the user gave up waiting."""
    answers: list[Answer] = []
    errors: list[BaseException] = []
    loop = QEventLoop()

    def finish(outcomes: list, outcome: object) -> None:
        outcomes.append(outcome)
        loop.quit()

    task = start_task(
        loop,
        lambda job: work(),
        done=lambda answer: finish(answers, answer),
        failed=lambda error: finish(errors, error),
    )
    patience = QTimer(singleShot=True, interval=_UNNOTICED_MS)
    patience.timeout.connect(loop.quit)
    patience.start()
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    patience.stop()
    if task.running:
        dialog = _WaitingDialog(parent, text, loop.quit if cancellable else None)
        dialog.show()
        loop.exec()
        dialog.hide()
        dialog.deleteLater()
        task.abandon()
    if errors:
        raise errors[0]
    return answers[0] if answers else None


class _WaitingDialog(QDialog):
    def __init__(self, parent: QWidget, text: str, give_up: Callable[[], None] | None) -> None:
        super().__init__(parent.window(), Qt.WindowType.CustomizeWindowHint | Qt.WindowType.WindowTitleHint)
        self._give_up = give_up
        self.setWindowTitle("Headrace")
        self.setModal(True)
        self.setMinimumWidth(340)
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        layout.addWidget(label(text, wrap=True))
        layout.addWidget(QProgressBar(maximum=0))
        if give_up:
            layout.addLayout(row(None, button(_("Cancel"), give_up)))

    def reject(self) -> None:
        if self._give_up:
            self._give_up()
