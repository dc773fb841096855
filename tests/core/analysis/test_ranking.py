from math import sqrt

import pytest
from pytest import approx

from core import Schedule, set_language
from core.analysis.ranking import closeness, extremes, named_extremes, recommended, trade_off_text
from core.units import Units, customary_units


def schedules(*rows):
    return [Schedule(energy_kwh=e, peak_level_m=z, peak_release_m3s=q, storage_m3={}) for e, z, q in rows]


# Scaled from worst to best: (1, 0, 0), (0.75, 0.5, 1), (0, 1, 0.5).
THREE = schedules((100e6, 275, 900), (95e6, 274, 500), (80e6, 273, 700))


def test_topsis_on_paper():
    middle = sqrt(0.75**2 + 0.25 + 1) / (sqrt(0.75**2 + 0.25 + 1) + sqrt(0.25**2 + 0.25))
    assert closeness(THREE) == approx([1 / (1 + sqrt(2)), middle, 0.5])
    assert closeness(THREE, weights={"energy_kwh": 4})[0] == approx(4 / (4 + sqrt(2)))


def test_weights_move_the_recommendation():
    assert recommended(THREE, weights={"energy_kwh": 0.2}) == 1
    assert recommended(THREE, weights={"energy_kwh": 20}) == 0
    assert recommended(THREE, weights={"energy_kwh": 0, "peak_release_m3s": 0}) == 2
    assert recommended(THREE, weights={"energy_kwh": 0, "peak_level_m": 0, "peak_release_m3s": 0}) == 1
    with pytest.raises(ValueError, match="weights"):
        recommended(THREE, weights={"energy_kwh": -1})


@pytest.mark.parametrize(
    ("span", "least_loss", "most_loss"), [(0.01, 0.004, 0.006), (0.1, 0.002, 0.012), (0.3, 0, 0.012)]
)
def test_the_recommendation_gives_up_little_energy_however_far_the_set_reaches(span, least_loss, most_loss):
    front = schedules(*((1e9 * (1 - span * (k / 100) ** 1.2), 275 - k / 5, 900) for k in range(101)))
    assert least_loss < 1 - front[recommended(front)].energy_kwh / 1e9 < most_loss


def test_an_objective_that_is_off_plays_no_part():
    assert closeness(THREE, ["energy_kwh"]) == approx([1, 0.75, 0])
    assert extremes(THREE, ["peak_level_m"]) == {"peak_level_m": 2}


def test_the_rounding_of_a_flat_energy_does_not_choose():
    flood = schedules((34e6 + 300, 303, 1600), (34e6, 300, 1780), (34e6 + 20, 298, 2000))
    assert closeness(flood) == approx(closeness(flood, ["peak_level_m", "peak_release_m3s"]))
    assert recommended(flood) == 1
    assert named_extremes(flood, ["energy_kwh", "peak_level_m"]) == {"peak_level_m": 2}
    assert trade_off_text(flood[1], flood[0], Units()).endswith("gives the same energy.")


def test_a_small_edit_by_hand_is_told_its_cost():
    before, after = schedules((2000e6, 275, 900), (1999.95e6, 275, 900))
    assert trade_off_text(after, before, Units()) == "The same peaks, with 0.05 GWh (0.00%) less."


def test_extremes_prefer_the_better_of_equals():
    assert list(extremes(THREE).values()) == [0, 2, 1]
    assert extremes(schedules((90e6, 273, 500), (99e6, 273, 500)))["peak_level_m"] == 1


def test_one_schedule_or_none():
    assert closeness(THREE[:1]).tolist() == [1]
    assert extremes([]) == {}


def test_the_trade_off_in_words():
    best, lower = schedules((2000e6, 275, 900), (1995.7e6, 274.5, 900))
    assert trade_off_text(lower, best, Units()) == "A peak level 0.5 m lower costs 4.3 GWh (0.21%)."
    assert trade_off_text(THREE[0], THREE[1], Units()) == (
        "A peak level 1 m higher with a peak release 400 m³/s larger earns 5 GWh (5.26%)."
    )
    (blurred,) = schedules((1995.7e6, 274.5, 900.015))
    assert trade_off_text(blurred, best, Units()) == trade_off_text(lower, best, Units())
    assert trade_off_text(best, best, Units()) == "The objectives are the same."
    set_language("zh")
    assert trade_off_text(lower, best, customary_units("zh")) == "最高水位降低 0.5 m，少发 430 万kWh（0.21%）。"


def test_of_two_that_look_alike_the_richer_is_taken():
    alike = schedules((1e11 - 4.9e6, 150, 40000), (1e11, 150, 40000))
    assert (recommended(alike), set(extremes(alike).values())) == (1, {1})
