"""What the cache of compiled kernels is keyed on, and compiling a group of kernels before it is needed.

A first compilation runs in child processes, which fill the cache on disk. They use several cores, leave the window's
interpreter free, keep the compiler's memory out of this process, and can be ended at once.
"""

import gc
import hashlib
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path

from core.folders import cache_folder
from core.machine_code import numba_part, skip_inner_code

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^(?:from (core[\w.]*) import (\([^)]*\)|.*)|import (core[\w.]*))", re.MULTILINE)
_POLL_S = 0.05


class KernelGroup:
    """Kernels that are needed together. Each part is a generator in `module` that calls some, pausing between them."""

    def __init__(self, module: str, *parts: str) -> None:
        self._module, self._parts = module, parts
        self._lock, self._ready = threading.Lock(), False

    def is_compiled(self) -> bool:
        """Whether `compile` will only have to load."""
        if self._ready:
            return True
        try:
            listed = self._marker.read_text(encoding="ascii").split()
            return bool(listed) and all((cache_folder() / name).exists() for name in listed)
        except (OSError, ValueError):
            return False

    def compile(self, should_stop: Callable[[], bool] | None = None) -> bool:
        """Make the kernels ready in this process. False means that `should_stop` ended the wait."""
        stop = should_stop or (lambda: False)
        while not self._lock.acquire(timeout=_POLL_S):
            if stop():
                return False
        try:
            compiled = self.is_compiled()
            if not self._ready and (compiled or self._compile_in_children(stop)) and self._load(stop):
                if not compiled:
                    self._mark()
                self._ready = True
            return self._ready
        finally:
            self._lock.release()

    def _load(self, stop: Callable[[], bool]) -> bool:
        """Also compiles whatever the children could not leave in the cache."""
        exercises = import_module(self._module)
        return not any(stop() for part in self._parts for _kernel in getattr(exercises, part)())

    def _compile_in_children(self, stop: Callable[[], bool]) -> bool:
        children: list[subprocess.Popen[bytes]] = []
        try:
            with suppress(OSError):  # no folder for a cache, or no child allowed: `_load` compiles instead
                cache_folder().mkdir(parents=True, exist_ok=True)
                (cache_folder() / "writable").write_bytes(b"")
                children.extend(self._start_child(part) for part in self._parts)
            while any(child.poll() is None for child in children):
                if stop():
                    return False
                time.sleep(_POLL_S)
            return True
        finally:
            for child in children:
                child.kill()
                child.wait()

    def _start_child(self, part: str) -> "subprocess.Popen[bytes]":
        code = "import sys; sys.path[0:0] = sys.argv[3:]; from core.compiling import as_child; as_child(*sys.argv[1:3])"
        return subprocess.Popen(
            [sys.executable, "-P", "-c", code, self._module, part, str(_ROOT)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def _mark(self) -> None:
        with suppress(OSError):
            kept = [f"{key}/{path.name}" for key in self._keys for path in (cache_folder() / key).glob("*.kernel")]
            self._marker.write_text("\n".join(kept), encoding="ascii")

    @property
    def _marker(self) -> Path:
        """Lists the group's entries in the cache."""
        return cache_folder() / f"compiled-{_digest([self._module, *self._keys])}"

    @cached_property
    def _keys(self) -> list[str]:
        return [source_key(module) for module in closure(self._module) if "core.jit" in _imports(module)]


def as_child(module: str, part: str) -> None:
    """Each short cut saves a tenth of the time. Should one ever end the child, its parent compiles without them."""
    gc.disable()
    skip_inner_code()
    list(getattr(import_module(module), part)())
    gc.freeze()


def kernel_path(function: Callable[..., object], types: str) -> Path:
    """Where the cache keeps a kernel for arguments of these types."""
    module = function.__module__
    return cache_folder() / source_key(module) / f"{function.__name__}-{_digest([module, types])}.kernel"


@cache
def source_key(module: str) -> str:
    """Changes with anything that can be compiled into a module's kernels."""
    return _digest([_toolchain(), *map(_source, closure(module))])


def _digest(texts: list[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:12]


@cache
def _toolchain() -> str:
    import llvmlite.binding as llvm
    import numpy

    features = ""
    with suppress(RuntimeError):  # not every system tells
        features = llvm.get_host_cpu_features().flatten()
    options = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    versions = sys.version, numba_part("_version").get_versions(), llvm.llvm_version_info, numpy.__version__
    return f"{versions} {llvm.get_host_cpu_name()} {features} {options}"


@cache
def closure(module: str) -> list[str]:
    """The module and all of ours that it imports, however indirectly. Each source is read once in a process."""
    found = [module]
    for each in found:
        found += [name for name in _imports(each) if name not in found]
    return sorted(found)


@cache
def _imports(module: str) -> list[str]:
    names = []
    for package, members, whole in _IMPORT.findall(_source(module)):
        names += [whole or package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))]
    return [name for name in dict.fromkeys(names) if name.islower() and _source(name)]


@cache
def _source(module: str) -> str:
    place = _ROOT.joinpath(*module.split("."))
    files = (path for path in (place.with_suffix(".py"), place / "__init__.py") if path.is_file())
    return "".join(path.read_text(encoding="utf-8") for path in files)
