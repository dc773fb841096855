from datetime import datetime

import pytest
from pytest import approx

from core import InputError, simulate
from core.analysis.practice import chart_baseline, gain_over, gain_text, recorded_baseline
from core.project.model import Zone
from core.units import SI
from tests.cascades import lake, small_case, weir

ALL_YEAR = {"first": (1, 1), "last": (12, 31)}
CHART = (
    Zone(**ALL_YEAR, floor_m=104.0, output_kw=8000.0),
    Zone(**ALL_YEAR, floor_m=103.5, output_kw=2000.0),
    Zone(first=(11, 1), last=(3, 1), floor_m=105.0, output_kw=12000.0),
)


def fixed_head(**changes):
    """400 kW for each m³/s."""
    return lake(**{"tailwater": None, "fixed_head_m": 50.0} | changes)


def held(*stations, **changes):
    case = small_case(*stations, **changes)
    return simulate(case, {s.id: [4_320_000.0] * (case.periods + 1) for s in case.stations if s.kind == "storage"})


def test_an_operating_chart_on_paper():
    # 105 m on 1 March is in the winter zone; 103 m is below every floor; 104 m is on one.
    baseline = chart_baseline(held(fixed_head(output_min_kw=3000.0), periods=5), {"lake": CHART})
    table = baseline.simulation.stations["lake"]
    assert table.output_kw == approx([12000, 2000, 2000, 8000, 2000])
    assert table.level_m == approx([105, 103, 103.5, 104, 103, 103.5])
    assert [(span.key, span.first, span.last) for span in baseline.breaches] == [
        ("output_min_kw", 1, 2),
        ("output_min_kw", 4, 4),
    ]


def test_the_chart_allows_for_the_head_that_its_release_takes_away():
    # 20 m³/s draws 105 m down to 104 m and raises the tailwater to 52 m: 8 × 20 × 52.5 kW.
    station = lake(tailwater=((0.0, 50.0), (100.0, 60.0)))
    baseline = chart_baseline(held(station), {"lake": [Zone(**ALL_YEAR, floor_m=100.0, output_kw=8400.0)]})
    assert baseline.simulation.stations["lake"].release_m3s[0] == approx(20)


def test_a_full_reservoir_releases_more_than_its_zone_asks():
    baseline = chart_baseline(held(fixed_head(local_inflow_m3s=60.0)), {"lake": CHART})
    assert baseline.simulation.stations["lake"].release_m3s == approx([30, 40, 60], abs=0.001)


def test_the_gain_is_corrected_for_the_water_left_over():
    # The chart makes 40 day-m³/s of water into energy and the schedule 30, but the other 10 are still in the lake.
    simulation = held(fixed_head(downstream="weir"), weir(tariff_ratio=2.0))
    baseline = chart_baseline(simulation, {"lake": CHART})
    plain, weighted = gain_over(simulation, baseline), gain_over(simulation, baseline, weighted=True)
    assert (plain.energy_kwh, plain.baseline_kwh, plain.stored_kwh) == approx([n * 480 * 24 for n in (30, 40, 10)])
    assert weighted.stored_kwh == approx(10 * 560 * 24)
    assert plain.corrected_kwh == approx(0, abs=0.01)


def test_spill_avoided_is_a_real_gain():
    simulation = held(fixed_head(turbine_flow_max_m3s=10.0))
    readings = [(datetime(2024, 3, 1), 105.0), (datetime(2024, 3, 4), 102.0)]
    baseline = recorded_baseline(simulation, {"lake": readings})
    assert baseline.notes[0].startswith("lake ends at 102.00 m, far from the schedule's 105.00 m")
    gain = gain_over(simulation, baseline)
    assert (gain.corrected_kwh, gain.percent) == approx((30 * 400 * 24, 100))
    assert gain_text(gain, SI) == (
        "The schedule gives 288,000 kWh (100.00%) more. "
        "This includes 288,000 kWh for the extra water that it leaves in store."
    )


def test_recorded_levels_may_start_elsewhere_and_say_what_was_assumed():
    simulation = held(fixed_head(downstream="other"), lake("other"))
    readings = [(datetime(2024, 3, day), level) for day, level in ((1, 101.0), (2, 103.0), (3, 102.0))]
    baseline = recorded_baseline(simulation, {"lake": readings, "gone": readings})
    assert baseline.simulation.stations["lake"].release_m3s == approx([-10, 20, 10])
    assert "other" in baseline.notes[0]
    assert "negative" in baseline.notes[1]
    assert gain_over(simulation, baseline).stored_kwh == approx(-10 * (400 + 440) * 24)


@pytest.mark.parametrize(
    ("zones", "cause"),
    [
        ([Zone()], "no reservoir has an operating chart"),
        ([CHART[2]], "lake, Operating chart: no zone covers 2024-03-02"),
        ([CHART[0], Zone(**ALL_YEAR, floor_m=101.0)], "row 2: the value is missing"),
        ([Zone(first=(2, 30), last=(3, 9), floor_m=1.0, output_kw=1.0)], "row 1: give a first and a last day"),
    ],
)
def test_a_faulty_chart_is_explained(zones, cause):
    with pytest.raises(InputError, match=cause):
        chart_baseline(held(), {"lake": zones})


@pytest.mark.parametrize(("year", "level", "cause"), [(2023, 105.0, "must cover the plan"), (2024, 0.0, "outside")])
def test_faulty_readings_are_explained(year, level, cause):
    with pytest.raises(InputError, match=cause):
        recorded_baseline(held(), {"lake": [(datetime(year, 3, 1), 105.0), (datetime(year, 3, 4), level)]})
