"""Many solves at once, on all cores, with progress and Stop."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from core.model.settings import Settings

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
ShouldStop = Callable[[], bool]
"""Asked often, from any thread."""
OnProgress = Callable[[int, int], object]
"""Told how many tasks are done and how many there are, on the caller's own thread."""


def run_batch(
    work: Callable[[Task, ShouldStop], Outcome],
    tasks: Sequence[Task],
    threads: int | None,
    on_progress: OnProgress | None,
    should_stop: ShouldStop | None,
) -> dict[int, Outcome]:
    """Outcomes by the task's position, in order. One that Stop cut short is left out: it would look like a result."""
    Settings(threads=threads)  # refuses a count out of range
    abandoned, outcomes = threading.Event(), {}

    def stopping() -> bool:
        return abandoned.is_set() or bool(should_stop and should_stop())

    def attempt(position: int) -> None:
        if not stopping():
            outcome = work(tasks[position], stopping)
            if not stopping():
                outcomes[position] = outcome

    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        try:
            for future in as_completed([pool.submit(attempt, position) for position in range(len(tasks))]):
                future.result()
                if on_progress and not stopping():
                    on_progress(len(outcomes), len(tasks))
        finally:
            abandoned.set()
    return dict(sorted(outcomes.items()))
