"""Piecewise linear curves."""

import numpy as np
from numpy.typing import ArrayLike

from core.model.case import Curve, Floats, Station


def read_held(curve: Curve, x: ArrayLike) -> Floats:
    """Read a curve that holds its end values."""
    xs, ys = np.transpose(curve)
    return np.interp(np.asarray(x, dtype=np.float64), xs, ys)


def read_extended(curve: Curve, x: ArrayLike) -> Floats:
    """Read a curve that goes on along its end segments."""
    at = np.asarray(x, dtype=np.float64)
    xs, ys = np.transpose(curve)
    inside = np.interp(at, xs, ys)
    if len(xs) == 1:
        return inside
    slopes = np.diff(ys) / np.diff(xs)
    return inside + slopes[0] * np.minimum(at - xs[0], 0) + slopes[-1] * np.maximum(at - xs[-1], 0)


def storage_at(station: Station, level_m: ArrayLike) -> Floats:
    assert station.level_storage is not None
    return read_extended(station.level_storage, level_m)


def level_at(station: Station, storage_m3: ArrayLike) -> Floats:
    assert station.level_storage is not None
    return read_extended(tuple((storage, level) for level, storage in station.level_storage), storage_m3)
