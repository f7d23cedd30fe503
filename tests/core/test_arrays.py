import numpy as np
import pytest

from corc_core.arrays import distinct_in_order, first_alike, repeated_at


@pytest.mark.parametrize("size", [0, 1, 2, 40, 3000])
@pytest.mark.parametrize("span", [1, 30, 2**31])
def test_distinct_and_repeated_values_are_those_that_python_finds(size, span):
    values = np.random.default_rng(size).integers(-1, span, size).astype(np.int32)
    listed = values.tolist()
    distinct, positions = distinct_in_order(values)
    assert distinct.tolist() == list(dict.fromkeys(listed))
    assert distinct[positions].tolist() == listed
    assert repeated_at(values).tolist() == [at for at, value in enumerate(listed) if listed.count(value) > 1]


def test_rows_are_alike_only_if_both_numbers_are():
    """The first two have the same mixture, which is what finds the suspects."""
    pairs = np.array([[np.pi, 0], [0, 1], [5, 5], [0, 1], [np.pi, 0], [0.0, 0], [-0.0, 0], [0, 1]])
    assert first_alike(pairs).tolist() == [0, 1, 2, 1, 0, 5, 5, 1]
    assert first_alike(pairs[:3]).tolist() == [0, 1, 2]
