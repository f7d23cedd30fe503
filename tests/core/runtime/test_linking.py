import numpy as np
from numba.core.caching import NullCache

from corc_core.runtime.jit import allocating, entry, step


@step
def scaled(value, factor, negated):
    return -value * factor if negated else value * factor


@entry
def with_constants(value):
    return scaled(value, 2, False), scaled(value, 3, True), scaled(value, 2**40, False), scaled(value, 0.5, False)


@allocating
def squares(count):
    return np.array([number * number for number in range(count)]) * 2 + 1


@entry
def sum_of_squares(count):
    return squares(count).sum()


def compiled_afresh(kernel):
    kernel.compiled._cache = NullCache()
    return kernel


def test_a_helper_is_compiled_for_each_type_but_not_for_each_constant():
    assert compiled_afresh(with_constants)(7) == (14, -21, 7 * 2**40, 3.5)
    assert sorted(str(factor) for _, factor, _ in scaled.signatures) == ["float64", "int64"]


def test_a_helper_that_may_allocate_has_comprehensions_and_whole_arrays():
    assert compiled_afresh(sum_of_squares)(4) == 1 + 3 + 9 + 19
