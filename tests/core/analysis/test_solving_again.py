"""The analyses that call the optimiser, on cases whose best schedule is plain."""

import threading

from pytest import approx

import core
from core.analysis.editing import Edits, optimise_rest
from core.analysis.loosening import loosening_gains, step_text
from core.analysis.optima import optima_text
from core.hydraulics.simulation import Simulator
from core.units import SI
from tests.cascades import lake, small_case

DAY_KWH = 400 * 24
"""From 1 m³/s under the fixed head."""


def fixed(objectives=("energy_kwh", "peak_level_m", "peak_release_m3s"), **changes):
    return small_case(lake(tailwater=None, fixed_head_m=50.0, **changes), objectives=objectives)


def best(case, **caps):
    return core.simulate(case, core.best_schedule(case, **caps).storage_m3)


def gains(simulation):
    return {found.adjustment.key: found.gain_kwh for found in loosening_gains(simulation)}


def test_half_a_metre_more_room_saves_that_much_spill():
    case = fixed(local_inflow_m3s=(50.0, 0.0, 0.0), turbine_flow_max_m3s=20.0, level_max_m=106.0)
    (found,) = (each for each in loosening_gains(best(case)) if each.adjustment.key == "level_max_m")
    assert found.gain_kwh == approx(5 * DAY_KWH, rel=1e-3)
    assert step_text(found.adjustment, SI) == "0.5 m higher"


def test_a_lower_least_release_moves_water_to_a_better_tariff():
    case = fixed(("energy_kwh",), release_min_m3s=5.0, tariff_ratio=(1.0, 1.0, 2.0))
    assert gains(best(case)) == {"release_min_m3s": approx(1 * DAY_KWH, rel=1e-3)}


def test_loosening_keeps_the_schedules_own_peaks():
    case = fixed(release_min_m3s=5.0, tariff_ratio=(1.0, 1.0, 2.0))
    assert gains(best(case)) == {"release_min_m3s": approx(0, abs=20)}


def test_a_curve_can_be_loosened():
    case = fixed(("energy_kwh",), discharge_capacity=((100.0, 12.0), (110.0, 12.0)), tariff_ratio=(1.0, 1.0, 2.0))
    assert gains(best(case))["discharge_capacity"] == approx(1.2 * DAY_KWH, rel=1e-3)


def test_the_rest_is_optimised_round_the_edits():
    case = fixed(tariff_ratio=(1.0, 3.0, 2.0))
    start = best(case, release_cap_m3s=14.0).schedule

    def releases(edits):
        found = optimise_rest(Simulator(case), start, edits)
        return found and core.simulate(case, found.storage_m3).stations["lake"].release_m3s

    assert releases(Edits().with_release("lake", 0, 8.0)) == approx([8, 14, 8], abs=0.01)
    # 29 is left for two days, so the peak of 14 has to go.
    assert releases(Edits().with_level("lake", 0, 105.9)) == approx([1, 29, 0], abs=0.01)
    assert releases(Edits().with_level("lake", 0, 107.0)) is None


def years():
    return {
        year: fixed(local_inflow_m3s=flow, release_min_m3s=5.0)
        for year, flow in enumerate((10.0, 1.0, 30.0, 20.0), 2001)
    }


def test_energy_by_frequency_counts_the_years_with_no_schedule():
    optima = core.optimise_years(years())
    assert optima.energy_by_frequency() == [
        (percent, year, approx(3 * flow * DAY_KWH))
        for percent, year, flow in ((20, 2003, 30), (40, 2004, 20), (60, 2001, 10))
    ]
    assert optima.energy_at(50) == approx(45 * DAY_KWH)
    assert optima.energy_at(75) is None
    assert optima_text(optima).endswith("1 of 4 years: 2002.")
    band = optima.level_band(years()[2001], "lake")
    assert band.least[[0, -1]] == approx(105)
    assert all(band.least <= band.median)
    assert all(band.median <= band.most)


def test_a_stopped_year_is_not_called_infeasible():
    stop = threading.Event()
    optima = core.optimise_years(
        dict.fromkeys(range(2001, 2200), years()[2001]),
        on_progress=lambda *_counts: stop.set(),
        should_stop=stop.is_set,
    )
    assert optima.stopped
    assert optima.years
    assert not optima.unsolved_years
