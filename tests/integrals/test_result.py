"""A Result unpacks, and stands for its value."""

import math
import operator
import pickle

import mpmath
import numpy as np
import pytest

import polysym as ps

SINGLE = ps.Result(2.5, 1e-15, 10)
MANY = ps.Result(np.array([1.25, -2.5]), np.array([1e-15, 2e-15]), 20)
BINARY = "add sub mul truediv floordiv mod lt le gt ge eq ne"


def test_it_unpacks_as_scipys_results_do():
    value, error = SINGLE
    assert (value, error) == (SINGLE[0], SINGLE[1]) == (2.5, 1e-15)
    assert [each.tolist() for each in MANY] == [[1.25, -2.5], [1e-15, 2e-15]]
    with pytest.raises(ps.InputTypeError, match=r"\.value\[i\]"):
        MANY[0]


@pytest.mark.parametrize("name", BINARY.split())
@pytest.mark.parametrize("other", [2, 2.5, np.float64(3), np.array([1.0, 4.0])])
@pytest.mark.parametrize("result", [SINGLE, MANY])
def test_arithmetic_is_that_of_the_value(name, other, result):
    operation = getattr(operator, name)
    assert np.array_equal(operation(result, other), operation(result.value, other))
    assert np.array_equal(operation(other, result), operation(other, result.value))


def test_functions_take_it_for_its_value():
    assert (SINGLE**2, 4**SINGLE, -SINGLE, SINGLE * SINGLE) == (6.25, 32, -2.5, 6.25)
    assert (round(SINGLE), int(SINGLE), math.ceil(SINGLE), math.sqrt(SINGLE * 10)) == (2, 2, 3, 5)
    assert sum([SINGLE, SINGLE]) == 5 and hash(SINGLE) == hash(2.5)
    assert round(ps.Result(1.26 + 2.04j, 0.0, 1), 1) == 1.3 + 2j
    assert np.array([SINGLE, SINGLE]).tolist() == [2.5, 2.5]
    assert np.abs(MANY).tolist() == abs(MANY).tolist() == [1.25, 2.5]
    assert round(MANY, 1).tolist() == np.round(MANY, 1).tolist() == [1.2, -2.5]
    assert (np.sum(MANY), np.max(MANY), np.shape(MANY), MANY @ [2, 1]) == (-1.25, 1.25, (2,), 0)
    assert np.isclose(SINGLE, 2.5) and np.real(SINGLE) == 2.5
    assert ps.integrate("a", radius=SINGLE, params={"a": SINGLE}) == pytest.approx(math.pi * 2.5**3)


def test_its_digits_survive_rounding_and_mpmath():
    result = ps.integrate(-1, digits=40)
    rounded = round(result, 30)
    with mpmath.workdps(50):
        assert abs(rounded - mpmath.mpf("-3.141592653589793238462643383280")) < 1e-39
        assert abs(mpmath.sin(result)) < 1e-39
        assert abs(mpmath.pi + result) < 1e-39


def test_its_arrays_stay_read_only_in_a_pickle():
    copy = pickle.loads(pickle.dumps(MANY))
    assert copy == MANY and not copy.value.flags.writeable
