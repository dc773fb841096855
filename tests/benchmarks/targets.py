"""The default method's quality and cost."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np

from core import Settings, simulate, solve
from core.commands.parser import NO_SCHEDULE, SUCCESS
from core.hydraulics import layout as at
from core.hydraulics.evaluator import evaluate, scores_of
from core.hydraulics.packing import pack
from core.search import band
from core.search.chance import new_stream
from core.search.interior.solver import Solver, Status
from tests.benchmarks import quality
from tests.benchmarks.report import spread
from tests.benchmarks.rivals import Box, nsga2_front
from tests.benchmarks.scalar import ScalarEvaluator
from tests.careless import careless_case, try_everything
from tests.cascades import generated_case

ROOT = Path(__file__).parent.parent.parent
_PEAK_MEMORY = """
import sys, core
core.solve(core.read_case(sys.argv[1]), core.Settings(threads=2))
if sys.platform == "win32":
    import psutil
    print(psutil.Process().memory_info().peak_wset)
else:  # getrusage would count the memory of the parent too
    print(1024 * next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def nsga2_generation_seconds(case, generations=40):
    box = Box(pack(case), 1)
    nsga2_front(box, None, 200)
    return (
        timeit.timeit(lambda: nsga2_front(box, None, 100 * generations), number=1, timer=time.process_time)
        / generations
    )


def quality_row(name, case, seeds, reference):
    results = [solve(case, Settings(seed=seed, threads=2)) for seed in seeds]
    fronts, seconds = [quality.points_of(result) for result in results], [result.seconds for result in results]
    assert all(simulate(case, each.storage_m3).feasible for result in results for each in result.schedules[::10])
    times = [spread(seconds, ".2f"), spread(np.divide(seconds, nsga2_generation_seconds(case)), ".0f")]
    if not all(map(len, fronts)):
        return [name, "no schedule", "", "", *times]
    energy = spread([-front[:, 0].min() for front in fronts], ",.0f")
    if reference is None:
        return [name, energy, "", "", *times]
    energies = spread([quality.energy_ratio(front, reference) for front in fronts], ".6f")
    return [
        name,
        energy,
        energies,
        spread([quality.hypervolume_ratio(front, reference) for front in fronts], ".4f"),
        *times,
    ]


QUALITY_HEADER = ["case", "best energy, kWh", "energy ratio", "hypervolume ratio", "seconds", "NSGA-II generations"]


def _fastest(work, repeat):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def cost_row(name, case, path):
    river, plain = pack(case), ScalarEvaluator(case, pack(case))
    storages = band.sampled(river, 30, new_stream(1))
    scores, plain_scores, states = (
        scores_of(river, storages),
        np.zeros((30, 4)),
        [at.new_state(river) for _ in range(2)],
    )
    plain(storages, plain_scores)
    np.testing.assert_allclose(plain_scores, scores[:, :4], rtol=1e-7, atol=1e-9)
    ours = _fastest(lambda: evaluate(river, storages, states[0], scores), 50)
    scalar = _fastest(lambda: plain(storages, plain_scores), 50)
    many = np.tile(storages, (max(10_000 // len(case.stations) // len(case.seconds()), 1), 1, 1))

    def batch(state):
        for _ in range(40):
            scores_of(river, many, state)

    with ThreadPoolExecutor(2) as pool:
        evaluator_gain = _fastest(lambda: list(map(batch, states)), 5) / _fastest(
            lambda: list(pool.map(batch, states)), 5
        )
    one, two = (min(solve(case, Settings(threads=threads)).seconds for _ in range(2)) for threads in (1, 2))
    memory = int(subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY, path.resolve()], cwd=ROOT)) / 1e6
    return [
        name,
        f"{ours / 30 * 1e6:.1f}",
        f"{scalar / ours:.1f}",
        f"{evaluator_gain:.2f}",
        f"{one / two:.2f}",
        f"{memory:.0f}",
    ]


COST_HEADER = [
    "case",
    "one evaluation, µs",
    "times the scalar loop",
    "evaluator: two threads to one",
    "search: two threads to one",
    "peak memory, MB",
]


def large_cascade_rows(seeds):
    for seed in seeds:
        case, storages = generated_case(seed, stations=30, reservoirs=10, periods=365, step="day", closeness=0.2)
        result, known = solve(case, Settings(threads=2)), simulate(case, storages).schedule.energy_kwh
        ratio = max((schedule.energy_kwh / known for schedule in result.schedules), default=0)
        yield [seed, len(result.schedules), f"{ratio:.4f}", f"{result.seconds:.0f}"]


def compilation_rows():
    code = "from core.search import KERNELS; KERNELS.compile()"
    with tempfile.TemporaryDirectory() as cache:
        for label in ("first start", "later start"):
            before, began = {path: path.stat().st_mtime for path in Path(cache).rglob("*.kernel")}, time.perf_counter()
            subprocess.check_call([sys.executable, "-c", code], cwd=ROOT, env=os.environ | {"HEADRACE_CACHE": cache})
            compiled = sum(before.get(path) != path.stat().st_mtime for path in Path(cache).rglob("*.kernel"))
            yield [label, f"{time.perf_counter() - began:.1f}", compiled]


def generated_row(count):
    """Cascades that are feasible by construction must give a front, no poorer than the schedule behind them."""
    unsolved, poorer, broken = [], [], []
    for seed in range(count):
        case, storages = generated_case(seed)
        schedules = solve(case, Settings(schedules=10)).schedules
        if not schedules:
            unsolved.append(seed)
        elif schedules[0].energy_kwh < simulate(case, storages).schedule.energy_kwh * (1 - 1e-9):
            poorer.append(seed)
        if not all(simulate(case, schedule.storage_m3).feasible for schedule in schedules):
            broken.append(seed)
    return [count, *(f"{len(seeds)} {seeds or ''}".strip() for seeds in (unsolved, poorer, broken))]


def waiting_row(path, case):
    """What a user waits for, in searches of the same case."""

    def seconds(code, **environment):
        began = time.perf_counter()
        done = subprocess.run([sys.executable, *code], cwd=ROOT, env=os.environ | environment, capture_output=True)
        assert done.returncode in (SUCCESS, NO_SCHEDULE), done.stderr
        return time.perf_counter() - began

    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        installed = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        for _round in range(7):
            command = seconds(["main.py", "solve", path.resolve(), "--threads", "2"], **installed)
            rounds.append((solve(case, Settings(threads=2)).seconds, command))
        compiling = seconds(
            ["-c", "from core.search import KERNELS; KERNELS.compile()"], HEADRACE_CACHE=folder, **installed
        )
    search, command = np.median(rounds, axis=0)
    return [path.stem, f"{search:.2f}", f"{command / search:.2f}", f"{compiling / search:.1f}"]


def careless_row(count):
    """`try_everything` fails unless each ends in an answer or a diagnosis."""
    statuses, endings, run = Counter(), Counter(), Solver.run

    def watched(*arguments):
        solution = run(*arguments)
        assert all(np.isfinite(values).all() for values in solution.last)
        endings[solution.status] += 1
        return solution

    with mock.patch.object(Solver, "run", watched):
        statuses.update(try_everything(careless_case(seed)) for seed in range(count))
    counts = (statuses[status] for status in ("feasible", "compromise", "infeasible"))
    return [count, *counts, endings.total(), endings[Status.NUMERICAL_ERROR]]
