"""Compiling the kernels before they are needed.

The first compilation runs in child processes, which fill the cache on disk. They use two cores, leave the window's
interpreter free, keep the compiler's memory out of this process, and can be ended at once.
"""

import hashlib
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from core.folders import cache_folder

_CORE = Path(__file__).parent.parent
_PARTS = ("exercise_swarms", "exercise_refinement")
_POLL_S = 0.05
_lock = threading.Lock()
_ready = threading.Event()


def is_compiled() -> bool:
    """Whether `compile_kernels` will only have to load."""
    return _ready.is_set() or _marker().exists()


def compile_kernels(should_stop: Callable[[], bool] | None = None) -> bool:
    """Make every kernel ready in this process. False means that `should_stop` ended the wait."""
    stop = should_stop or (lambda: False)
    while not _lock.acquire(timeout=_POLL_S):
        if stop():
            return False
    try:
        if not _ready.is_set() and (is_compiled() or _compile_in_children(stop)) and _load(stop):
            _ready.set()
            with suppress(OSError):
                _marker().touch()
        return _ready.is_set()
    finally:
        _lock.release()


def _load(stop: Callable[[], bool]) -> bool:
    """Also compiles whatever the children could not leave in the cache."""
    from core.search import exercises

    for part in _PARTS:
        for _kernel in getattr(exercises, part)():
            if stop():
                return False
    return True


def _compile_in_children(stop: Callable[[], bool]) -> bool:
    children: list[subprocess.Popen[bytes]] = []
    try:
        with suppress(OSError):  # no folder for a cache, or no child allowed: `_load` compiles instead
            cache_folder().mkdir(parents=True, exist_ok=True)
            (cache_folder() / "writable").write_bytes(b"")
            children.extend(_start_child(part) for part in _PARTS)
        while any(child.poll() is None for child in children):
            if stop():
                return False
            time.sleep(_POLL_S)
        return True
    finally:
        for child in children:
            child.kill()
            child.wait()


def _start_child(part: str) -> "subprocess.Popen[bytes]":
    code = f"import sys; sys.path[0:0] = sys.argv[1:]; from core.search.exercises import {part}; list({part}())"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, str(_CORE.parent)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _marker() -> Path:
    return cache_folder() / f"compiled-{_installation_key()}"


@cache
def _installation_key() -> str:
    """Changes when numba would compile again: with the interpreter, numba itself, or a compiled module."""
    from importlib.metadata import version

    sources = [path.read_bytes() for path in sorted(_CORE.rglob("*.py"))]
    compiled = [source for source in sources if re.search(rb"^(from core\.jit|import numba)", source, re.MULTILINE)]
    return hashlib.sha256(b"".join([f"{sys.version} {version('numba')}".encode(), *compiled])).hexdigest()[:12]
