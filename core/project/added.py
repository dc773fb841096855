"""Changing and removing the schedules that the user added to a run. An index is into `Run.schedules`."""

from msgspec.structs import replace

from core.project.model import AddedSchedule, Run


def with_added(run: Run, index: int, added: AddedSchedule) -> Run:
    at = index - len(run.result.schedules)
    return replace(run, added=(*run.added[:at], added, *run.added[at + 1 :]))


def without_added(run: Run, index: int) -> Run:
    """Its pin goes with it. The other pins and the choice stay on their schedules."""
    at = index - len(run.result.schedules)
    return replace(
        run,
        added=run.added[:at] + run.added[at + 1 :],
        pins=tuple(replace(pin, index=pin.index - (pin.index > index)) for pin in run.pins if pin.index != index),
        chosen=None if run.chosen is None or run.chosen == index else run.chosen - (run.chosen > index),
    )
