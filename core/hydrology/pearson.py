"""The Pearson III distribution. Frequencies are chances of being exceeded, in percent: 90 is a dry year."""

import math
from statistics import NormalDist

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from core.model.case import Floats

_NORMAL = NormalDist()
_NEARLY_NORMAL_CS = 0.02


class Pearson3(Struct, frozen=True, kw_only=True):
    mean: float
    cv: float
    cs: float

    def quantile(self, percent: float) -> float:
        """The value that is exceeded in `percent` of the years."""
        return self.mean * (1 + self.cv * frequency_factor(self.cs, percent))


def fit_moments(values: ArrayLike, cs_over_cv: float | None = None) -> Pearson3:
    """Unbiased moments of three or more values with a positive mean. Cs is the sample's, or a multiple of Cv."""
    sample = np.asarray(values, dtype=np.float64)
    count, mean, deviation = len(sample), float(sample.mean()), float(sample.std(ddof=1))
    cv = deviation / mean
    if cs_over_cv is not None or cv < 1e-12:
        return Pearson3(mean=mean, cv=cv, cs=cv * (cs_over_cv or 0.0))
    cs = count * float((((sample - mean) / deviation) ** 3).sum()) / ((count - 1) * (count - 2))
    return Pearson3(mean=mean, cv=cv, cs=cs)


def plotting_positions(values: ArrayLike) -> Floats:
    """Each value's empirical frequency m / (n + 1), in percent, where m is 1 for the largest."""
    ranks = np.argsort(np.argsort(-np.asarray(values, dtype=np.float64), kind="stable")) + 1
    return 100 * ranks / (len(ranks) + 1)


def paper_x(percents: ArrayLike) -> Floats:
    """Where frequencies lie on probability paper: 50% at 0, wet years to the left, a normal law a straight line."""
    return np.vectorize(_NORMAL.inv_cdf, otypes=[float])(np.asarray(percents) / 100)


def frequency_factor(cs: float, percent: float) -> float:
    """The tables' Φ: how many standard deviations the quantile lies above the mean."""
    if cs < 0:
        return -frequency_factor(-cs, 100 - percent)
    below = 1 - percent / 100
    if cs < _NEARLY_NORMAL_CS:
        z, k = _NORMAL.inv_cdf(below), cs / 6
        return z + (z * z - 1) * k + (z**3 - 7 * z) * k * k / 4
    shape = 4 / cs**2
    return (_gamma_quantile(shape, below) - shape) * cs / 2


def _gamma_quantile(shape: float, below: float) -> float:
    """Bisection on log x, which also finds the tiny quantiles of a strong skew."""
    low, high = -700.0, math.log(shape + 12 * math.sqrt(shape) + 40)
    for _step in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _gamma_below(shape, math.exp(middle)) < below else (low, middle)
    return math.exp(high)


def _gamma_below(shape: float, x: float) -> float:
    """The regularised lower incomplete gamma function, by its power series, whose terms are all positive."""
    count = int(max(x - shape, 0) + 10 * math.sqrt(x) + 40)
    terms = np.cumprod(x / (shape + np.arange(1, count)))
    return math.exp(shape * math.log(x) - x - math.lgamma(shape + 1)) * (1 + float(terms.sum()))
