"""The one catalogue of translations, shared by messages, workbooks and the window. English text is the key."""

import json
import locale
import os
import sys
from functools import cache

from resources import FOLDER

LANGUAGES = ("zh", "en")
_WINDOWS_CHINESE = 0x04
_language = "en"


def system_language() -> str:
    if sys.platform == "win32" and not os.environ.get("LANGUAGE"):
        import ctypes

        return "zh" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_CHINESE else "en"
    names = (os.environ.get(key) for key in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return "zh" if name.lower().startswith("zh") else "en"


def set_language(language: str) -> None:
    """Choose `zh` or `en` for every message and workbook from now on."""
    global _language
    if language not in LANGUAGES:
        raise ValueError(f"language must be one of {LANGUAGES}, not {language!r}")
    _language = language


def current_language() -> str:
    return _language


@cache
def catalogue(language: str) -> dict[str, str]:
    if language == "en":
        return {}
    return json.loads((FOLDER / "translations" / f"{language}.json").read_text(encoding="utf-8"))


def translate(text: str, language: str) -> str:
    return catalogue(language).get(text, text)


def _(text: str) -> str:
    return translate(text, _language)


def N_(text: str) -> str:
    """Mark text for the catalogue where it is defined; `_` translates it where it is shown."""
    return text
