"""Settings of Python itself that keep the window safe and quick beside its workers."""

import gc
import sys

from PySide6.QtCore import QCoreApplication, QThread, QTimer

from gui.tasks import running_tasks

_SWITCH_INTERVAL_S = 0.0005
_COLLECTION_INTERVAL_MS = 250
_YOUNG_ROUNDS, _MIDDLE_ROUNDS = 10, 5


def tune_interpreter(application: QCoreApplication) -> None:
    # Painting a chart takes the interpreter's lock hundreds of times, and each time waits this long for a busy worker.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    if sys.platform == "win32":
        # A search fills every core, and its threads inherit no priority that could be lowered.
        application.thread().setPriority(QThread.Priority.HighPriority)
    # Python collects on whichever thread allocates, and a widget destroyed on a worker crashes Qt.
    gc.disable()
    if application.findChild(_Collector) is None:
        _Collector(application).start()


class _Collector(QTimer):
    """Collects garbage on the window's thread, a little at a time."""

    def __init__(self, application: QCoreApplication) -> None:
        super().__init__(application, interval=_COLLECTION_INTERVAL_MS)
        self._modules = 0
        self.timeout.connect(self._collect)

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if len(sys.modules) != self._modules:
            # Libraries make most objects and never drop them: walking them all takes over a tenth of a second.
            # What else is alive now is spared too, but that happens only as often as something new is imported.
            self._modules = len(sys.modules)
            gc.freeze()
        elif young > gc.get_threshold()[0]:
            gc.collect(0 if middle < _YOUNG_ROUNDS else 1 if old < _MIDDLE_ROUNDS or running_tasks() else 2)
