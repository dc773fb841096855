import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from core import InputError, simulate
from core.analysis.trials import trials_text, try_years, years_text
from core.hydraulics.simulation import Simulator
from core.model.curves import storage_at
from core.operation import KERNELS
from core.operation.following import follow
from tests.cascades import generated_case, lake, small_case, weir


def followed(case, level_m=105.0):
    """Steer every reservoir for one level."""
    simulator = Simulator(case)
    return follow(simulator, {s.id: storage_at(s, np.full(case.periods + 1, level_m)) for s in simulator.reservoirs})


def broken(simulation):
    return {(span.station, span.key) for span in simulation.breaches} - {
        (key, "end_level_m") for key in simulation.stations
    }


def test_it_leaves_the_curve_for_a_limit_and_returns_when_it_can():
    inflow = (0.0, 25.0, 50.0, 10.0)
    case = small_case(lake(local_inflow_m3s=inflow, release_min_m3s=10.0, release_max_m3s=30.0), periods=4)
    table = followed(case).stations["lake"]
    assert table.release_m3s == approx([10, 15, 30, 30], abs=0.01)
    assert table.level_m == approx([105, 104, 105, 107, 105], abs=0.001)


def test_the_level_limits_come_before_the_flow_limits():
    dry = followed(small_case(lake(local_inflow_m3s=0.0, release_min_m3s=20.0)))
    assert dry.stations["lake"].release_m3s == approx([20, 20, 10], abs=0.01)
    assert broken(dry) == {("lake", "release_min_m3s")}
    wet = followed(small_case(lake(local_inflow_m3s=50.0, release_max_m3s=30.0)))
    assert wet.stations["lake"].release_m3s == approx([30, 30, 40], abs=0.01)


def test_a_flood_beyond_the_gates_passes_the_highest_level():
    flooded = followed(small_case(lake(local_inflow_m3s=50.0, discharge_capacity=((100.0, 30.0), (110.0, 30.0)))))
    assert broken(flooded) == {("lake", "level_max_m")}
    assert flooded.schedule.peak_level_m == approx(111, abs=0.001)


def test_changes_of_level_and_release_are_kept():
    slow = followed(small_case(lake(level_change_max_m_day=0.5)), 100.0)
    assert slow.stations["lake"].level_m == approx([105, 104.5, 104, 103.5], abs=0.001)
    smooth = followed(small_case(lake(local_inflow_m3s=(10.0, 30.0, 30.0), release_change_max_m3s=4.0)))
    assert smooth.stations["lake"].release_m3s == approx([10, 14, 18], abs=0.01)


def test_two_branches_share_the_need_of_the_plant_below():
    branches = [lake(name, local_inflow_m3s=0.0, downstream="weir") for name in ("left", "right")]
    outcome = followed(small_case(*branches, weir(output_min_kw=1600.0)))
    assert broken(outcome) == set()
    assert outcome.stations["left"].release_m3s == approx([10, 10, 10], abs=0.01)


def test_a_need_is_heard_through_a_long_chain():
    chain = [weir(f"w{k}", downstream=f"w{k + 1}") for k in range(6)]
    stations = lake(local_inflow_m3s=(30.0, 0.0, 0.0), downstream="w0"), *chain, weir("w6", output_min_kw=1600.0)
    assert followed(small_case(*stations)).stations["lake"].release_m3s == approx([30, 20, 20], abs=0.02)


def test_an_empty_reservoir_draws_on_the_one_above():
    low = lake("low", local_inflow_m3s=0.0, release_min_m3s=20.0, level_min_m=104.0)
    outcome = followed(small_case(lake("high", local_inflow_m3s=0.0, downstream="low"), low))
    assert broken(outcome) == set()
    assert outcome.stations["high"].release_m3s == approx([10, 20, 20], abs=0.01)


def test_it_holds_back_for_the_river_below():
    case = small_case(lake(downstream="weir"), weir(local_inflow_m3s=(0.0, 18.0, 0.0), release_max_m3s=20.0))
    assert followed(case).stations["lake"].release_m3s == approx([10, 2, 18], abs=0.01)


def test_it_holds_back_a_flood_that_would_drown_the_plant_below():
    # 400 kW from 10 m³/s needs 5 m of head, which is left up to a release of 50 m³/s.
    below = weir(tailwater=((0.0, 30.0), (100.0, 40.0)), turbine_flow_max_m3s=10.0, output_min_kw=400.0)
    outcome = followed(small_case(lake(local_inflow_m3s=(10.0, 80.0, 10.0), downstream="weir"), below))
    assert outcome.stations["lake"].release_m3s == approx([10, 50, 40], abs=0.2)
    assert broken(outcome) == set()


def test_the_cascade_firm_output_is_held_and_no_more():
    stations = (
        lake("high", local_inflow_m3s=1.0, downstream="low"),
        lake("low", local_inflow_m3s=0.0, downstream="weir"),
    )
    outcome = followed(small_case(*stations, weir(), cascade_output_min_kw=8000.0))
    assert sum(table.output_kw for table in outcome.stations.values()) == approx(8000, abs=1)


@pytest.mark.parametrize("hours", [6.0, 18.0, 48.0])
def test_water_is_sent_ahead_for_a_need_below(hours):
    upper = lake(local_inflow_m3s=0.0, downstream="weir", travel_time_h=hours, initial_release_m3s=5.0)
    outcome = followed(small_case(upper, weir(release_min_m3s=5.0), periods=6))
    assert broken(outcome) == set()
    assert outcome.stations["lake"].release_m3s == approx(5, abs=0.01)


@pytest.mark.parametrize("seed", range(60))
def test_a_feasible_schedule_is_retraced_in_its_own_year(seed):
    case, storage = generated_case(seed)
    case = replace(case, allow_added_flood=True)  # a schedule may release ahead of a peak that it knows will come
    outcome = follow(Simulator(case), storage)
    if all(hours * 3600 <= np.median(case.seconds()) / 2 for s in case.stations for hours, _share in s.delays):
        assert outcome.feasible
        assert outcome.schedule.objectives == approx(simulate(case, storage).schedule.objectives, rel=1e-5)
    else:
        assert min(outcome.stations[key].release_m3s.min() for key in storage) > -1e-3


@pytest.mark.parametrize("seed", range(20))
def test_it_has_no_foresight(seed):
    case, storage = generated_case(seed, periods=24)
    drier = np.where(np.arange(24) < 12, 1, 0.3)
    stations = tuple(replace(s, local_inflow_m3s=tuple(drier * s.local_inflow_m3s)) for s in case.stations)
    usual, dry = (follow(Simulator(each), storage) for each in (case, replace(case, stations=stations)))
    for key in storage:
        assert dry.schedule.storage_m3[key][:13] == approx(usual.schedule.storage_m3[key][:13])


def four_years():
    flows = {2001: 10.0, 2002: 0.0, 2003: 30.0, 2004: 5.0}
    cases = {y: small_case(lake(local_inflow_m3s=q, release_min_m3s=10.0, level_min_m=103.0)) for y, q in flows.items()}
    return cases, simulate(cases[2001], {"lake": [4_320_000.0] * 4}).schedule


def test_the_spread_and_the_failing_years():
    steps = []
    trials = try_years(*four_years(), on_progress=lambda done, total: steps.append((done, total)))
    assert [trial.runoff_m3 for trial in trials.years] == [flow * 3 * 86400 for flow in (10, 0, 30, 5)]
    assert trials.spread("energy_kwh").most == approx(30 * 440 * 72)
    assert trials.spread("peak_release_m3s").mean == approx(15, abs=0.01)
    assert trials.failures() == {("lake", "end_level_m"): (2002, 2004), ("lake", "release_min_m3s"): (2002,)}
    assert trials.years[3].stored_kwh == approx(-15 * 440 * 24, rel=0.01)
    assert trials_text(trials) == "A limit fails in 2 of 4 years. In 1 of them only the end level is missed."
    assert steps[-1] == (4, 4)


def test_years_in_a_row_are_told_as_a_range():
    assert years_text([1991, 1992, 1993, 1995, 1999, 2000]) == "1991–1993, 1995, 1999–2000"


def test_stop_keeps_the_years_done():
    asked = iter([False] * 4)
    trials = try_years(*four_years(), threads=1, should_stop=lambda: next(asked, True))
    assert trials.stopped
    assert [trial.year for trial in trials.years] == [2001, 2002]


def test_bad_input_is_refused():
    cases, schedule = four_years()
    with pytest.raises(InputError, match="no year on record"):
        try_years({}, schedule)
    with pytest.raises(InputError, match="needs 6 storages"):
        try_years({2001: small_case(periods=5)}, schedule)
    with pytest.raises(InputError, match="threads"):
        try_years(cases, schedule, threads=0)


def test_the_warm_up_leaves_nothing_to_compile():
    from core.operation.stepping import step_through

    KERNELS.compile()
    followed(small_case(lake(downstream="weir"), weir()))
    assert len(step_through.entries) == 1
