"""What pythonw.exe runs. It has no console, so a failure to start is shown in a box."""

import ctypes
import sys
import traceback

_ERROR_ICON = 0x10
# In both languages, because the catalogue may be what is broken.
_FAILED = "Headrace 无法启动，请重新安装。\nHeadrace could not start. Please install it again."


def is_wine() -> bool:
    return hasattr(ctypes.windll.ntdll, "wine_get_version")


def allow_for_wine() -> None:
    """Qt aborts when it asks wine for the accent colour."""
    if is_wine():
        from PySide6.QtGui import QGuiApplication

        QGuiApplication.setDesktopSettingsAware(False)


def start() -> int:
    try:
        from main import main

        allow_for_wine()
        return main()
    except Exception:
        ctypes.windll.user32.MessageBoxW(None, f"{_FAILED}\n\n{traceback.format_exc(-3)}", "Headrace", _ERROR_ICON)
        return 1


if __name__ == "__main__":
    sys.exit(start())
