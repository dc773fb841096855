"""The per-user log, and what happens to an error that nobody expected."""

import logging
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, Slot

from core.folders import data_folder
from core.i18n import _
from core.version import __version__
from gui.widgets.dialogs import tell

_LOG_LIMIT_BYTES = 2**20
_QUIET_S = 60
_log = logging.getLogger(__name__)


def log_path() -> Path:
    return data_folder() / "headrace.log"


def start_log() -> None:
    path = log_path()
    # Not a rotating handler: on Windows it fails for as long as a second instance has the file open.
    with suppress(OSError):
        if path.stat().st_size > _LOG_LIMIT_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace", delay=True)
        handler.setFormatter(logging.Formatter(f"%(asctime)s {__version__} %(process)d %(levelname)s %(message)s"))
        logging.getLogger().addHandler(handler)


class ErrorReporter(QObject):
    """Logs an uncaught error of any thread and shows it. The window, and the work in it, stay open."""

    _caught = Signal(str, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._showing = False
        self._quiet_until: dict[str, float] = {}
        # Queued, because the error may have come from a paint event or another thread.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._catch
        threading.excepthook = lambda raised: self._catch(raised.exc_type, raised.exc_value, raised.exc_traceback)

    def _catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        _log.error("Unexpected error\n%s", details)
        self._caught.emit(f"{kind.__name__}: {error}"[:300], details)

    @Slot(str, str)
    def _show(self, summary: str, details: str) -> None:
        # An error in painting comes back as soon as its message closes, and must leave time to save.
        if self._showing or time.monotonic() < self._quiet_until.get(details, 0):
            return
        self._showing = True
        text = _("An unexpected error occurred. Your work is still open.\n\n{error}\n\nThe details are in {path}")
        try:
            tell(None, text.format(error=summary, path=log_path()), details=details, warning=True)
        finally:
            self._showing = False
            self._quiet_until[details] = time.monotonic() + _QUIET_S
