"""`headrace solve`: the best schedules for one case."""

import argparse
import sys
from functools import partial

from msgspec.structs import replace

import core
from core.analysis.cautions import cautions, steadiness_text
from core.analysis.misses import warning_text
from core.analysis.ranking import recommended
from core.commands.parser import NO_SCHEDULE, SUCCESS, printed_at_once
from core.commands.solving import (
    add_give_way,
    add_input_arguments,
    announce_compiling,
    interrupt_calls,
    opened_plan,
    print_warnings,
    progress_bar,
    write_outputs,
)
from core.files.result_file import write_result
from core.hydraulics.simulation import Simulator
from core.i18n import _
from core.model import wording
from core.model.case import Case
from core.model.fields import OBJECTIVE_LABELS, OBJECTIVE_UNITS
from core.model.result import STAGE_LABELS, Diagnosis, Result
from core.model.settings import METHODS, Settings
from core.project.inflow import assumed_inflow
from core.project.model import Plan, Project
from core.project.remedies import loosened_limits
from core.search import KERNELS, swarm
from core.units import Units


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument
    add("--json", metavar="OUT", help=_("write every schedule to this result file"))
    add("--xlsx", metavar="OUT", help=_("write the recommended schedule to this plan workbook"))
    add("--method", choices=METHODS, help=_("refined (the default), or the paper's method alone"))
    add("--schedules", type=int, metavar="N", help=_("the most schedules to return; 100 by default"))
    add("--seed", type=int, metavar="N", help=_("the same seed gives the same result; 1 by default"))
    add("--threads", type=int, metavar="N", help=_("how many threads to use; all cores by default"))
    add("--time-limit", type=float, metavar="SECONDS", help=_("stop after this long, with the best found so far"))
    add_give_way(parser)


def run(arguments: argparse.Namespace) -> int:
    project, plan, case = opened_plan(arguments)
    given = {key: getattr(arguments, key) for key in ("method", "schedules", "seed", "threads")}
    given["time_limit_s"] = arguments.time_limit
    settings = replace(plan.settings, **{key: value for key, value in given.items() if value is not None})
    print_warnings(case, project.units)
    result = _search(case, settings)
    with printed_at_once():
        if result.diagnosis:
            _print_diagnosis(case, result.diagnosis, project.units)
        else:
            _print_summary(case, result, project.units)
        if result.stopped:
            print(_("Stopped early, with the best found so far."))
    workbook = partial(_write_workbook, project, plan, case, settings, result)
    write_outputs(arguments, json=partial(write_result, result), xlsx=workbook)
    return SUCCESS if result.schedules else NO_SCHEDULE


def _write_workbook(project: Project, plan: Plan, case: Case, settings: Settings, result: Result, path: str) -> None:
    if not (front := result.schedules):
        print(_("No workbook was written, because there is no feasible schedule."), file=sys.stderr)
        return
    chosen, inflow = front[recommended(front, case.objectives)], assumed_inflow(project, plan)
    core.write_plan(
        path,
        case,
        chosen,
        front=front,
        units=project.units,
        inflow=inflow,
        settings=settings,
        adjustments=loosened_limits(project, plan),
    )


def _search(case: Case, settings: Settings) -> Result:
    announce_compiling(swarm.KERNELS if settings.method == "moppso" else KERNELS)
    with core.Search(case, settings) as search, interrupt_calls(search.stop), progress_bar() as show:
        while not search.done:
            progress = search.step()
            show(progress.fraction, _(STAGE_LABELS[progress.stage]))
        return search.result()


def _print_summary(case: Case, result: Result, units: Units) -> None:
    if len(result.schedules) == 1:
        found = (
            _("1 compromise schedule in {seconds} s") if result.compromise else _("1 feasible schedule in {seconds} s")
        )
    elif result.compromise:
        found = _("{count} compromise schedules in {seconds} s")
    else:
        found = _("{count} feasible schedules in {seconds} s")
    print(found.format(count=len(result.schedules), seconds=f"{result.seconds:.1f}"))
    for key in case.objectives:
        values = sorted((getattr(schedule, key) for schedule in result.schedules), reverse=key == "energy_kwh")
        best, worst = (units.text(value, OBJECTIVE_UNITS[key]) for value in (values[0], values[-1]))
        print(
            _("{objective}: {best} at best, {worst} at worst").format(
                objective=_(OBJECTIVE_LABELS[key]), best=best, worst=worst
            )
        )
    simulator = Simulator(case)
    plain_kwh = simulator.simulate(result.schedules[0].storage_m3).plain_energy_kwh
    print(_("Plain energy of the richest schedule: {energy}").format(energy=units.text(plain_kwh, "kWh")))
    chosen = result.schedules[recommended(result.schedules, case.objectives)]
    simulation = simulator.simulate(chosen.storage_m3)
    said = [warning_text(chosen, simulation, units), *cautions(simulation), steadiness_text(chosen, units)]
    if any(said):
        print(_("Of the recommended schedule:"), *filter(None, said), sep="\n")
    if not cautions(simulation):
        others = (cautions(simulator.simulate(schedule.storage_m3)) for schedule in result.schedules)
        if found_elsewhere := next(filter(None, others), None):
            print(_("Of other schedules in the set:"), *found_elsewhere, sep="\n")


def _print_diagnosis(case: Case, diagnosis: Diagnosis, units: Units) -> None:
    print(*wording.diagnosis_lines(case, diagnosis, units), sep="\n")
    if diagnosis.relaxations:
        print(_("Each of these changes gives a feasible schedule:"))
    for relaxation in diagnosis.relaxations:
        print("-", wording.relaxation_text(case, relaxation, units))
