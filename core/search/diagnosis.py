"""When no schedule is found: say which limits collide."""

from core.hydraulics.simulation import Simulator
from core.model.result import Diagnosis
from core.search import feasibility
from core.search.interior.refiner import Point
from core.search.workshop import Steps, Workshop


def first_account(simulator: Simulator, nearest: Point) -> Diagnosis:
    """What can be said at once, from the nearest schedule alone."""
    schedule = simulator.schedule(*nearest)
    return Diagnosis(proven=False, nearest=schedule, breaches=simulator.simulate(schedule.storage_m3).breaches)


def rescue_or_explain(shop: Workshop) -> Steps:
    yield from feasibility.rescue(shop)
