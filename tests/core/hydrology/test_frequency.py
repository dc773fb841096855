from datetime import datetime

import numpy as np
import pytest

from core import InputError
from core.hydrology.annual import annual_runoff_m3, typical_year
from core.hydrology.pearson import Pearson3, fit_moments, frequency_factor, paper_x, plotting_positions
from tests.projects import record

PERCENTS = (1, 2, 4, 10, 20, 50, 80, 99)
# The frequency factors of the Pearson III tables (Harter 1969; Bulletin 17B, appendix 3), to three decimals.
TABLE = {
    -1.0: (1.588, 1.492, 1.366, 1.128, 0.852, 0.164, -0.758, -3.022),
    0.0: (2.326, 2.054, 1.751, 1.282, 0.842, 0.000, -0.842, -2.326),
    0.5: (2.686, 2.311, 1.910, 1.323, 0.808, -0.083, -0.857, -1.955),
    1.0: (3.022, 2.542, 2.043, 1.340, 0.758, -0.164, -0.852, -1.588),
    2.0: (3.605, 2.912, 2.219, 1.303, 0.609, -0.307, -0.777, -0.990),
    3.0: (4.051, 3.152, 2.278, 1.180, 0.420, -0.396, -0.636, -0.667),
}


@pytest.mark.parametrize("cs", TABLE)
def test_factors_agree_with_the_tables(cs):
    assert [frequency_factor(cs, percent) for percent in PERCENTS] == pytest.approx(TABLE[cs], abs=6e-4)


@pytest.mark.parametrize("cs", [-4, -0.3, 0.001, 0.0199, 0.0201, 0.1, 0.7, 2.5, 6, 12])
def test_factors_agree_with_scipy(cs):
    stats = pytest.importorskip("scipy.stats")
    for percent in (0.01, 0.1, 5, 50, 75, 95, 99.99):
        assert frequency_factor(cs, percent) == pytest.approx(stats.pearson3.isf(percent / 100, cs), abs=1e-5)


def test_moments_on_paper():
    curve = fit_moments([1, 2, 6])
    assert (curve.mean, curve.cv, curve.cs) == pytest.approx((3, 7**0.5 / 3, 3 * 18 / (2 * 7**1.5)))
    assert fit_moments([1, 2, 6], 2).cs == pytest.approx(2 * curve.cv)
    assert fit_moments([5, 5, 5]).quantile(90) == 5
    assert Pearson3(mean=100, cv=0.5, cs=1).quantile(1) == pytest.approx(251.1, abs=0.05)


def test_probability_paper():
    assert plotting_positions([20, 30, 10]).tolist() == [50, 25, 75]
    assert paper_x([2.5, 50]) == pytest.approx([-1.96, 0], abs=1e-3)


def test_only_whole_years_have_a_runoff():
    flows = np.ones(54)
    flows[25] = np.nan
    months = record(flows, datetime(2003, 3, 1), "month")
    assert annual_runoff_m3(months) == {2004: 366 * 86400, 2006: 365 * 86400}
    assert list(annual_runoff_m3(months, 4)) == [2003, 2004, 2006]


def test_days_that_begin_at_eight_still_make_a_year():
    assert annual_runoff_m3(record(np.ones(365), datetime(2001, 1, 1, 8))) == {2001: 365 * 86400}


def test_the_typical_year_is_nearest_to_the_design_volume():
    runoff = {2001: 80.0, 2002: 120.0, 2003: 100.0}
    dry = typical_year(runoff, 80, cs_over_cv=0)
    assert (dry.year, dry.design_scale) == (2001, pytest.approx((100 - 0.8416 * 20) / 80, abs=1e-4))
    assert typical_year(runoff, 80, year=2003).runoff_m3 == 100
    for arguments, words in (((runoff, 100), "between"), (({2001: 1.0}, 50), "3 or more")):
        with pytest.raises(InputError, match=words):
            typical_year(*arguments)
