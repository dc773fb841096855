import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.arrays import distinct, quantile


@given(st.lists(st.integers(-5, 5)), st.sampled_from([float, int, "datetime64[s]"]))
def test_distinct_is_numpys_unique(values, kind):
    array = np.array(values, dtype=np.int64).astype(kind)
    np.testing.assert_array_equal(distinct(array), np.unique(array), strict=True)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1), st.floats(0, 1))
def test_quantile_is_numpys(values, share):
    assert quantile(np.array(values), share) == pytest.approx(np.quantile(values, share), abs=1e-6)
