"""What the window remembers for each user. It is read afresh each time, so two instances share it."""

import logging
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from core.files.disk import write_bytes
from core.folders import data_folder
from core.problems import InputError
from core.units import Units
from gui.theme import ThemeChoice


class Preferences(Struct, frozen=True, kw_only=True):
    format: int = 1
    language: Literal["zh", "en"] | None = None
    """None follows the system."""
    theme: ThemeChoice = "system"
    units: Units | None = None
    """For new projects. None is what is customary in the language."""
    recent: tuple[str, ...] = ()
    folder: str = ""
    geometry: bytes = b""


def _path() -> Path:
    return data_folder() / "preferences.json"


def preferences() -> Preferences:
    try:
        return msgspec.json.decode(_path().read_bytes(), type=Preferences)
    except (OSError, ValueError, msgspec.DecodeError):
        return Preferences()


def remember(**changes: Any) -> None:
    try:
        data_folder().mkdir(parents=True, exist_ok=True)
        write_bytes(_path(), msgspec.json.encode(replace(preferences(), **changes)))
    except (OSError, InputError) as error:
        logging.getLogger(__name__).warning("The preferences were not saved: %s", error)
