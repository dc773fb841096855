"""Where each user's own files live. Nothing is ever written beside the program."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Preferences, logs and autosaves."""
    return Path(os.environ.get("HEADRACE_DATA") or platformdirs.user_data_dir("Headrace", appauthor=False))


def cache_folder() -> Path:
    """Compiled kernels."""
    return Path(os.environ.get("HEADRACE_CACHE") or platformdirs.user_cache_dir("Headrace", appauthor=False))
