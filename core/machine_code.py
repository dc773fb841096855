"""A kernel's machine code: kept on disk, and linked into a later process without importing numba.

numba's own cache needs the whole compiler imported and parses each kernel's bitcode, which together take half a search.
The code is what numba made, with its wrapper for Python, and it is linked against the same helpers.
"""

import builtins
import hashlib
import math
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_void_p
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import msgspec

_CHECKSUM_BYTES = 32


class MachineCode(msgspec.Struct, frozen=True):
    object_file: bytes
    entry: str
    """The symbol that Python calls."""
    environment: str
    """The symbol that must point at a numba environment."""
    needs: tuple[str, ...]
    """Symbols from outside."""


def machine_code_of(compiled: Any) -> MachineCode | None:
    """From numba's result. None if the code points at objects of this process."""
    library, names = compiled.library, compiled.fndesc
    if library.has_dynamic_globals or compiled.environment.consts:
        return None
    symbols = (*library._final_module.functions, *library._final_module.global_variables)
    needs = tuple(each.name for each in symbols if each.is_declaration and not each.name.startswith("llvm."))
    return MachineCode(library._get_compiled_object(), names.llvm_cpython_wrapper_name, names.env_name, needs)


def skip_inner_code() -> None:
    """From now on a function that only kernels call gets no machine code of its own: each kernel holds a copy."""
    from numba.core.cpu import CPUContext

    executable = CPUContext.get_executable

    def only_of_kernels(context: Any, library: Any, names: Any, environment: Any) -> Any:
        if any(each.name == names.llvm_cpython_wrapper_name for each in library.get_defined_functions()):
            return executable(context, library, names, environment)
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        library.finalize()
        return [].clear  # numba wants a built-in function that is like no other, and never calls it

    CPUContext.get_executable = only_of_kernels


def keep(code: MachineCode, path: Path) -> None:
    """A full disk or a read-only folder costs only the caching."""
    content, draft = msgspec.msgpack.encode(code), path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def kept(path: Path) -> MachineCode | None:
    """None if it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return msgspec.msgpack.decode(content, type=MachineCode) if hashlib.sha256(content).digest() == checksum else None


def linked(code: MachineCode, name: str) -> Callable[..., Any] | None:
    """None if it needs a symbol that only the whole of numba has: LLVM would end the process over it."""
    llvm, functions = _linker(), numba_part("_dynfunc")
    # An engine for each kernel, because kernels from different processes may use one name for different code.
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    if not all(map(llvm.address_of_symbol, code.needs)):
        return None
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    environment = functions.Environment({})
    c_void_p.from_address(engine.get_global_value_address(code.environment)).value = id(environment)
    address = engine.get_function_address(code.entry)
    return functions.make_function(sys.modules[__name__], name, "", address, environment, (engine,))


@cache
def numba_part(name: str) -> ModuleType:
    """A module of numba that stands alone, without the package around it."""
    package = find_spec("numba")
    spec = package and PathFinder.find_spec(f"numba.{name}", package.submodule_search_locations)
    if not (spec and spec.loader):
        raise ModuleNotFoundError(f"No module named 'numba.{name}'")
    if spec.name in sys.modules:
        return sys.modules[spec.name]
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(spec.name, None)  # an extension enters itself, and numba must import it in its own way
    return module


@cache
def _linker() -> ModuleType:
    """LLVM, knowing the symbols that numba would tell it."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.add_symbol("_Py_NoneStruct", id(None))
    for name, address in numba_part("_helperlib").c_helpers.items():
        llvm.add_symbol(f"numba_{name}", address)
        if hasattr(math, name):  # Windows may hold several C libraries, whose last digits differ
            llvm.add_symbol(name, address)
    for name, error in vars(builtins).items():
        if isinstance(error, type) and issubclass(error, BaseException):
            llvm.add_symbol(f"PyExc_{name}", id(error))
    return llvm
