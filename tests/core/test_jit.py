"""Kernels and their cache, mostly in processes of their own."""

import itertools
import math
import os
import shutil
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numba
import numpy as np
import pytest
from msgspec.structs import replace

from core import machine_code, warmup
from core.compiling import kernel_path
from core.jit import _type_of, inlined, kernel, repeated
from core.search import KERNELS

ROOT = Path(__file__).parent.parent.parent
PICKS = """
import sys, numpy as np
from core.search.front import spread
print(spread(np.array([[-2.0, 1, 1], [-1, 0, 1]]), [0, 1], 2), "compiled" if "numba" in sys.modules else "loaded")
"""
COMPILED, LOADED = "[0, 1] compiled", "[0, 1] loaded"


def printed(code, root=ROOT, **environment):
    environment = os.environ | {key: str(value) for key, value in environment.items()}
    return subprocess.check_output([sys.executable, "-c", code], cwd=root, env=environment, text=True).strip()


def test_a_later_start_loads_and_a_broken_cache_is_rebuilt(tmp_path):
    folder = tmp_path / "缓存"
    assert [printed(PICKS, HEADRACE_CACHE=folder) for _ in range(2)] == [COMPILED, LOADED]
    (path,) = folder.rglob("*.kernel")
    path.write_bytes(path.read_bytes()[:100])
    assert [printed(PICKS, HEADRACE_CACHE=folder) for _ in range(2)] == [COMPILED, LOADED]


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "a file").touch()
    assert printed(PICKS, HEADRACE_CACHE=tmp_path / "a file" / "cache") == COMPILED


def test_no_compiled_kernel_needs_numba_and_numba_still_works_afterwards():
    warmup.compile_all()
    code = """
import sys, core
from core import warmup
warmup.compile_all()
project = core.example_project()
print(bool(core.solve(core.build_case(project, project.plans[0]), core.Settings(schedules=5)).schedules))
print("numba" in sys.modules)
import numba
print(numba.njit(lambda x: x + 1)(1), bool(numba._helperlib.c_helpers))
"""
    assert printed(code).split() == ["True", "False", "2", "True"]


def test_a_file_that_is_edited_after_its_import_does_not_get_the_old_code(tmp_path):
    shutil.copytree(ROOT / "core", tmp_path / "core", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "core/one.py").write_text("from core.jit import kernel\n@kernel\ndef one(): return 1", encoding="utf-8")
    edit = "import pathlib; p = pathlib.Path('core/one.py'); p.write_bytes(p.read_bytes() + b'00'); "
    runs = [f"from core.one import one; {between}print(one())" for between in (edit, "")]
    assert [printed(code, tmp_path, HEADRACE_CACHE=tmp_path / "cache") for code in runs] == ["1", "100"]


def test_a_group_whose_entries_were_deleted_is_not_compiled(tmp_path, monkeypatch):
    warmup.compile_all()
    marker = KERNELS._marker
    entries = marker.read_text(encoding="ascii").split()
    for name in (marker.name, *entries):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(marker.parent / name, tmp_path / name)
    monkeypatch.setenv("HEADRACE_CACHE", str(tmp_path))
    monkeypatch.setattr(KERNELS, "_ready", False)
    assert KERNELS.is_compiled()
    (tmp_path / entries[-1]).unlink()
    assert not KERNELS.is_compiled()
    for damaged in (b"", b"x" * 400, b"\xff\0"):
        (tmp_path / marker.name).write_bytes(damaged)
        assert not KERNELS.is_compiled()


@pytest.mark.parametrize(
    ("before", "switch"), [("", "1 "), ("import numba; numba.config.DISABLE_JIT = True", "0")], ids=["cmd", "script"]
)
def test_kernels_run_as_python_when_numba_is_switched_off(before, switch, tmp_path):
    assert printed(before + PICKS, HEADRACE_CACHE=tmp_path, NUMBA_DISABLE_JIT=switch).startswith("[0, 1]")
    with_inner_functions = f"{before}\nfrom {__name__} import exercise; print(list(exercise()))"
    assert printed(with_inner_functions, HEADRACE_CACHE=tmp_path, NUMBA_DISABLE_JIT=switch) == "[None]"
    assert not list(tmp_path.rglob("*.kernel"))


def keys_in(root, **environment):
    code = "from core.compiling import source_key; from core.search import KERNELS as k; "
    code += "print(source_key('core.search.interior.kkt'), source_key('core.hydraulics.plant'), k._marker.name)"
    return printed(code, root, **environment).split()


def test_the_key_covers_modules_of_constants_and_the_processor(tmp_path):
    shutil.copytree(ROOT / "core", tmp_path / "core", ignore=shutil.ignore_patterns("__pycache__"))
    before = keys_in(tmp_path)
    with (tmp_path / "core/search/interior/arrays.py").open("a", encoding="utf-8") as constants:
        constants.write("SLOTS = 4\n")
    edited = keys_in(tmp_path)
    assert [old == new for old, new in zip(before, edited, strict=True)] == [False, True, False]
    assert not set(keys_in(tmp_path, NUMBA_CPU_NAME="generic")) & set(edited)


@inlined
def grown(value, rate):
    return value * math.exp(rate)


def grown_sum(values, rate):
    if rate < 0:
        raise ValueError("no decay")
    total = 0.0
    for value in values:
        total += grown(value, rate)
    return total


def exercise():
    assert kernel(grown_sum)(np.array([1.0, 2.0]), math.log(2)) == pytest.approx(6)
    yield


def test_children_compile_for_their_parent(tmp_path):
    code = f"from core.compiling import KernelGroup as G; G({__name__!r}, 'exercise')._compile_in_children(bool)"
    printed(code, HEADRACE_CACHE=tmp_path)
    (path,) = tmp_path.rglob("*.kernel")
    assert machine_code.linked(machine_code.kept(path), "grown_sum")(np.ones(3), math.log(2)) == pytest.approx(6)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The file of `grown_sum` for floats."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEADRACE_CACHE", str(tmp_path_factory.mktemp("cache")))
        assert kernel(grown_sum)(np.ones(2), 0.0) == 2
        return kernel_path(grown_sum, repr(_type_of((np.ones(2), 0.0))))


def test_linked_code_calls_the_c_library_and_raises(stored):
    entry = machine_code.linked(machine_code.kept(stored), "grown_sum")
    assert entry(np.array([1.0, 2.0]), math.log(2)) == pytest.approx(6)
    with pytest.raises(ValueError, match="no decay"):
        entry(np.ones(1), -1.0)


def test_code_that_needs_an_unknown_symbol_is_not_linked(stored):
    code = machine_code.kept(stored)
    assert "numba_adapt_ndarray" in code.needs
    assert machine_code.linked(replace(code, needs=(*code.needs, "known_to_nobody")), "grown_sum") is None


def test_one_wrong_bit_anywhere_is_noticed(stored, tmp_path):
    content, damaged = stored.read_bytes(), tmp_path / "damaged.kernel"
    for place in range(0, len(content), 29):
        damaged.write_bytes(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
        assert machine_code.kept(damaged) is None
    damaged.write_bytes(b"")
    assert machine_code.kept(damaged) is None


def test_a_locked_entry_stays_and_leaves_no_draft(stored, tmp_path):
    (locked := tmp_path / "locked.kernel").mkdir()
    machine_code.keep(machine_code.kept(stored), locked)
    assert list(tmp_path.iterdir()) == [locked]


def test_arguments_share_machine_code_exactly_where_numba_gives_them_one_type():
    table, pair = np.ones((4, 4)), namedtuple("pair", "first second")
    frozen, records = np.broadcast_to(table, (4, 4)), [[("a", "f8")], [("b", "f8")], [("a", "i8")]]
    values = [1, np.int64(1), 2**40, np.int32(1), np.uint64(1), 1.0, np.float64(1), np.float32(1), True, np.True_]
    values += [table, table.T, table[::2], table[:1], table[:1].T, table[0], table[:, 0], table[:0], frozen]
    values += [table.astype(kind) for kind in (int, bool, np.uint32, np.float32)]
    values += [np.zeros(2, dtype=fields) for fields in records]
    values += [(1, 2), (1, 2.0), (1, 2, 3), pair(1, 2), pair(np.int64(3), 4), pair(1, table), pair(1, table.T), ()]
    for one, other in itertools.combinations(values, 2):
        same = numba.typeof(one) == numba.typeof(other)
        assert (_type_of(one) == _type_of(other)) == same == (repr(_type_of(one)) == repr(_type_of(other)))


def test_a_kernel_takes_each_type_in_its_own_way_and_refuses_a_list(tmp_path, monkeypatch):
    monkeypatch.setenv("HEADRACE_CACHE", str(tmp_path))
    for summed in (kernel(grown_sum), kernel(grown_sum)):  # compiled, then loaded
        assert [summed(values, 0.0) for values in (np.arange(4.0), np.arange(5), np.arange(6.0)[::2])] == [6, 10, 6]
    again = repeated(summed)
    assert [again(np.arange(count, dtype=float), 0.0) for count in (3, 4, 5)] == [3, 6, 10]
    with pytest.raises(TypeError, match="not list"):
        summed([1.0], 0.0)
