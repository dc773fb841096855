"""How good a front is. Points are scores: energy negated, peak level, peak release."""

import moocore
import numpy as np


def points_of(result):
    return np.array([schedule.objectives for schedule in result.schedules]).reshape(-1, 3) * (-1, 1, 1)


def read_front(path):
    """A CSV file with a header line and the three objectives, or None if there is no such file."""
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2) * (-1, 1, 1) if path and path.is_file() else None


def joint_front(fronts):
    return moocore.filter_dominated(np.vstack(fronts))


def energy_ratio(points, reference):
    return points[:, 0].min(initial=0) / reference[:, 0].min()


def hypervolume_ratio(points, reference):
    """With the reference scaled to the unit cube and the corner at 1.1. A flat objective gets a least span."""
    richest = reference[reference[:, 0].argmin()]
    spans = np.maximum(np.ptp(reference, axis=0), [-1e-3 * richest[0], 0.1, 0.02 * richest[2]])

    def volume(rows):
        return moocore.hypervolume((rows - reference.min(axis=0)) / spans, ref=[1.1] * 3) if len(rows) else 0.0

    return volume(points) / volume(reference)
