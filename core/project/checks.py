"""Everything that is wrong, or looks wrong, with a plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace

from core.i18n import _
from core.model.case import Case, Curve
from core.model.fields import FIELDS
from core.model.validation import check_case
from core.model.values import value_faults
from core.problems import InputError, Problem
from core.project.build import case_from_draft, draft_case, field_problem
from core.project.model import INFLOW_KEY, Plan, PlanInflow, Points, Project
from core.units import Units, number_text

_USUAL_COEFFICIENTS = (5.0, 9.81)
_USUAL_CAPACITY_RATIOS = (0.25, 4.0)
_LEAST_SURFACE_M2, _MOST_SURFACE_M2 = 2e3, 1e11


def check_plan(project: Project, plan: Plan) -> list[Problem]:
    """Errors, then warnings. `build_case` succeeds exactly when there is no error.

    `Problem.station` is a station's id and `field` a key of `FIELDS`; without a station, `field` names a field of
    `Plan`, or is "stations". `index` is the row of a curve or the period of a series. For the row of a limit's own
    table, ask `core.project.limits.limit_faults`.
    """
    return case_and_problems(project, plan)[1]


def case_and_problems(project: Project, plan: Plan) -> tuple[Case | None, list[Problem]]:
    """What `build_case` and `check_plan` give, in one pass. There is no case while there is an error."""
    try:
        mapping, problems = draft_case(project, plan)
    except InputError as error:
        return None, list(error.problems)
    case = None
    errors: list[Problem] = []
    try:
        case = case_from_draft(plan, mapping, problems, project.units)
    except InputError as error:
        errors += error.problems
    warnings = [problem for problem in check_case(mapping) if problem.warning]
    for station, stated in zip(project.stations, mapping["stations"], strict=True):
        faulty = {problem.field for problem in errors if problem.station == station.id}
        sound = {key: value for key, value in stated.items() if key in FIELDS and key not in faulty}
        if not any(problem.field in ("periods", "stations", "id") for problem in errors):
            slips = _slips(sound, project.units)
            warnings += [replace(field_problem(FIELDS[key], station, text), warning=True) for key, text in slips]
    return case, errors + warnings + _percent_slips(plan.inflow)


def _percent_slips(choice: PlanInflow) -> list[Problem]:
    """Excel stores a typed 75% as 0.75."""
    percents = [choice.percent, *([choice.frequency_percent] if choice.source == "typical" else [])]
    message = _("{value} means {value}%, which is very little: for three quarters, write 75")
    return [
        Problem(
            message=message.format(value=number_text(percent)),
            place=_("The plan's inflow"),
            field="inflow",
            warning=True,
        )
        for percent in percents
        if 0 < percent < 1
    ]


def derived_level_area(level_storage: Points) -> Curve:
    """The water surface at each level, as the slope of the level-storage curve. Raises `InputError`."""
    points = [point for point in level_storage if point != (None, None)]
    field = FIELDS["level_storage"]
    if faults := list(value_faults(field, points, None)):
        raise InputError(
            Problem(message=text, place=_(field.label), field=field.key, index=row) for row, text in faults
        )
    levels, storages = np.array(points, dtype=float).T
    return tuple(zip(levels.tolist(), np.gradient(storages, levels).tolist(), strict=True))


def _slips(values: dict[str, Any], units: Units) -> Iterator[tuple[str, str]]:
    """Values that are legal, but probably in the wrong unit."""
    coefficient = values.get("output_coefficient")
    if coefficient and not _USUAL_COEFFICIENTS[0] <= coefficient <= _USUAL_COEFFICIENTS[1]:
        yield "output_coefficient", _("it is usually between 7 and 9, and cannot pass 9.81")
    yield from _plant_slips(values, units)
    yield from _reservoir_slips(values)
    if np.max(values.get("evaporation_mm_day", 0)) > 25:
        yield "evaporation_mm_day", _("this is very much for one day: is it a month's or a year's depth?")
    if np.max(values.get("tariff_ratio", 1)) > 20:
        yield "tariff_ratio", _("this is a ratio near 1, not a price or a percentage")
    largest_flow = np.max(values.get("turbine_flow_max_m3s", 0))
    if largest_flow and np.mean(values.get(INFLOW_KEY, 0)) > 200 * largest_flow:
        yield INFLOW_KEY, _("it is over 200 times the largest turbine flow: check the unit")


def _plant_slips(values: dict[str, Any], units: Units) -> Iterator[tuple[str, str]]:
    head_m = values.get("fixed_head_m")
    pool = values.get("level_m", values.get("level_max_m"))
    if "tailwater" in values and pool is not None:
        head_m = np.max(pool) - values["tailwater"][0][1]
        if head_m <= 0:
            yield "tailwater", _("it lies above the pool, so there is no head: check the levels' datum")
    capacity_kw, flow_m3s = (np.max(values.get(key, 0)) for key in ("output_max_kw", "turbine_flow_max_m3s"))
    expected_kw = values.get("output_coefficient", 0) * flow_m3s * max(head_m or 0, 0)
    least_kw, most_kw = (ratio * expected_kw for ratio in _USUAL_CAPACITY_RATIOS)
    if capacity_kw and expected_kw and not least_kw <= capacity_kw <= most_kw:
        message = _("it is {capacity}, but coefficient × flow × head gives {expected}: check the units")
        capacity, expected = (units.text(power_kw, "kW") for power_kw in (capacity_kw, round(expected_kw)))
        yield "output_max_kw", message.format(capacity=capacity, expected=expected)
    if 0 < np.max(values.get("output_min_kw", 0)) < capacity_kw / 500:
        yield "output_min_kw", _("it is tiny beside the installed capacity: check the unit")
    if (
        "expected_output" in values
        and not 0.2 * capacity_kw <= np.max(values["expected_output"], 0)[1] <= 5 * capacity_kw
    ):
        yield "expected_output", _("it is far from the installed capacity: check the unit")


def _reservoir_slips(values: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "level_storage" not in values:
        return
    (bottom, least), (top, most) = values["level_storage"][0], values["level_storage"][-1]
    surface_m2 = (most - least) / (top - bottom)
    if not _LEAST_SURFACE_M2 <= surface_m2 <= _MOST_SURFACE_M2:
        message = _("it implies a water surface of {area} m²: check the unit of storage")
        yield "level_storage", message.format(area=number_text(surface_m2))
    elif "level_area" in values and not 0.05 < np.max(values["level_area"], 0)[1] / surface_m2 < 50:
        message = _("the level-storage curve implies about {area} m²: check the unit")
        yield "level_area", message.format(area=number_text(surface_m2))
