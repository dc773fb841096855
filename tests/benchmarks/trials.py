"""Thirty years of trials against one search, on the example.

python -m tests.benchmarks.trials
"""

import statistics
import time

import core
from core.analysis.ranking import recommended

ROUNDS = 3


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main():
    project = core.example_project()
    plan, case = project.plans[0], core.build_case(project)
    front = core.solve(case).schedules
    schedule, cases = front[recommended(front)], core.cases_for_years(project, plan)
    core.try_years(cases, schedule)  # everything is compiled from here on
    tasks = {
        "one search": lambda: core.solve(case),
        f"trials of {len(cases)} years, with building their cases": lambda: core.try_years(
            core.cases_for_years(project, plan), schedule
        ),
        f"optimising {len(cases)} years": lambda: core.optimise_years(cases),
    }
    rounds = [[seconds(work) for work in tasks.values()] for _round in range(ROUNDS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, median in zip(tasks, medians, strict=True):
        print(f"{name:<48}{median:6.2f} s  {median / medians[0]:5.2f} of a search")
    return 0 if medians[1] < medians[0] else 1


if __name__ == "__main__":
    raise SystemExit(main())
