"""What the steps ask of Windows."""

import ctypes
import time
import winreg
from collections.abc import Callable
from ctypes import wintypes
from functools import cache
from pathlib import Path
from typing import TypeVar

from PySide6.QtGui import QGuiApplication, QImage

Found = TypeVar("Found")

PATIENCE_S = 300
_WM_CLOSE = 0x10
_user32 = ctypes.windll.user32


def wait_for(what: str, find: Callable[[], Found | None]) -> Found:
    deadline = time.monotonic() + PATIENCE_S
    while not (found := find()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.3)
    return found


def registry(key: str, name: str = "") -> str | None:
    """A value of the current user's."""
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except FileNotFoundError:
        return None


def open_windows() -> dict[int, str]:
    """The title of each visible window, by its handle."""
    titles = {}

    @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
    def note(window: int, _unused: int) -> bool:
        title = ctypes.create_unicode_buffer(512)
        if _user32.IsWindowVisible(window) and _user32.GetWindowTextW(window, title, len(title)):
            titles[window] = title.value
        return True

    _user32.EnumWindows(note, 0)
    return titles


def close(window: int) -> None:
    _user32.PostMessageW(window, _WM_CLOSE, 0, 0)


def is_running(program: Path) -> bool:
    try:
        program.open("r+b").close()
    except PermissionError:
        return True
    return False


def screenshot(window: int) -> QImage:
    return _application().primaryScreen().grabWindow(window).toImage()


def colours(image: QImage) -> int:
    """A window that has not been painted has one or two."""
    return len({image.pixel(x, y) for x in range(0, image.width(), 5) for y in range(0, image.height(), 5)})


@cache
def _application() -> QGuiApplication:
    QGuiApplication.setDesktopSettingsAware(False)
    return QGuiApplication([])
