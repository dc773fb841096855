"""Long work that belongs on the window's thread: building widgets, and reading what was pasted."""

import time

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication

_BREATH_S = 0.03
_last_breath = 0.0


def breathe() -> None:
    """Call it between the pieces of such work: the window goes on painting, but takes no input.

    Reading on a worker would be worse, since each cell that is painted would wait for the interpreter's lock.
    """
    global _last_breath
    if time.monotonic() - _last_breath > _BREATH_S:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        _last_breath = time.monotonic()
