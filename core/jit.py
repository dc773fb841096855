"""How every kernel is compiled and called: one set of options for all.

Kernels are serial and release the GIL; parallel work is a plain thread pool. They are built without numba's
runtime, so they cannot allocate and pay for no reference counts: Python allocates, a kernel fills.
numba is imported only when a kernel is not in the cache.
"""

import threading
from collections.abc import Callable, Hashable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from core.compiling import closure, kernel_path
from core.machine_code import keep, kept, linked, machine_code_of

Function = TypeVar("Function", bound=Callable[..., Any])

BIG = 1e30
"""Stands for "no limit". Fast maths may assume that nothing is infinite."""

_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_NUMBERS = {kind: np.dtype(kind) for kind in (bool, int, float)}
_PREPARING = threading.Lock()


def kernel(function: Function) -> Function:
    """A compiled function that Python calls, with numbers, arrays and tuples of them. It is cached on disk."""
    return cast(Function, _Kernel(function))


def inner(function: Function, **options: Any) -> Function:
    """A compiled function that only kernels call."""
    return cast(Function, _Deferred(function, no_cpython_wrapper=True, **options))


def inlined(function: Function) -> Function:
    """Like `inner`, for small functions in loops that should use vector instructions."""
    return inner(function, forceinline=True)


def spliced(function: Function) -> Function:
    """Like `inner`, for a thin caller of much code: compiled alone, it would optimise all that code once more."""
    return inner(function, inline="always")


def repeated(function: Function) -> Function:
    """A kernel for one loop, in which the types of its arguments never change. Only the first call looks at them.

    Looking holds the GIL, and for tuples of arrays it takes long enough to hold up the other threads.
    """
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or (function.entry_for(arguments) if isinstance(function, _Kernel) else function)
        return entry(*arguments)

    return cast(Function, call)


class _Deferred:
    """Stands for numba's dispatcher until a caller is compiled. The public names are those that numba looks for."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.py_func, self.targetoptions = function, _OPTIONS | options
        closure(function.__module__)  # read now: a file that is edited later must not give this code its key

    def __call__(self, *arguments: Any) -> Any:
        """Only with numba switched off, when the calling kernel runs as Python too."""
        return self.py_func(*arguments)

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        return numba.njit(**self.targetoptions)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        return self._dispatcher._numba_type_


class _Kernel(_Deferred):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.entries: dict[Hashable, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        return self.entry_for(arguments)(*arguments)

    def entry_for(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """The machine code for arguments of these types. It checks none of them itself."""
        types = _type_of(arguments)
        if entry := self.entries.get(types):
            return entry
        with _PREPARING:
            if types not in self.entries:
                path = kernel_path(self.py_func, repr(types))
                code = kept(path)
                self.entries[types] = (code and linked(code, self.py_func.__name__)) or self._compile(arguments, path)
            return self.entries[types]

    def _compile(self, arguments: tuple[Any, ...], path: Path) -> Callable[..., Any]:
        if self._dispatcher is self.py_func:  # numba is switched off
            return self.py_func
        signature = tuple(map(self._dispatcher.typeof_pyval, arguments))
        entry = self._dispatcher.compile(signature)
        if code := machine_code_of(self._dispatcher.overloads[signature]):
            keep(code, path)
        return entry


def _type_of(value: Any) -> Hashable:
    """Differs exactly where numba's types do."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return value.dtype, value.ndim, layout, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_type_of, value)
    if isinstance(value, np.generic):
        return value.dtype
    if type(value) not in _NUMBERS:
        raise TypeError(f"a kernel takes numbers, arrays and tuples of them, not {type(value).__name__}")
    return _NUMBERS[type(value)]
