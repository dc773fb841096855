"""Array types and helpers. Kernels take them from here, since their cache is keyed on all that they import."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


# numpy's `unique`, `median` and `quantile` import its masked arrays, which costs a command a thirtieth of a search.
def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Sorted. There must be no NaN."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def quantile(values: Floats, share: float) -> float:
    """Of at least one value, and no NaN."""
    return float(np.interp(share * (len(values) - 1), np.arange(len(values)), np.sort(values)))
