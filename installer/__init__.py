"""The Windows release: `python -m installer.build`, `installer.prove` and `installer.pinned_tests`."""

import tomllib
from pathlib import Path
from typing import Any

from core.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD = ROOT / "build" / "installer"
NAME = f"Headrace-{__version__}"
SETUP = ROOT / "dist" / f"{NAME}-setup.exe"
PORTABLE = ROOT / "dist" / f"{NAME}-portable.zip"


def pyproject() -> dict[str, Any]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
