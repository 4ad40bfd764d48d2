"""The Enclosure value."""

import dataclasses
import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st

import polysym as ps
from polysym import Enclosure


def exactly(number):
    mantissa, exponent = number.man_exp
    return abs(int(mantissa)) * Fraction(2) ** int(exponent) * (-1 if number < 0 else 1)


@given(middle=st.floats(-1e30, 1e30), relative=st.floats(1e-25, 3), digits=st.integers(1, 30))
def test_ends_and_their_text_are_rounded_outwards(middle, relative, digits):
    radius = abs(middle) * relative
    enclosure = Enclosure.around(arb(middle, radius), digits, 0)
    data = json.loads(json.dumps(enclosure.as_dict()))
    assert (
        Fraction(data["lower"]) <= exactly(enclosure.lower) <= Fraction(middle) - Fraction(radius)
    )
    assert (
        Fraction(data["upper"]) >= exactly(enclosure.upper) >= Fraction(middle) + Fraction(radius)
    )
    assert str(enclosure).split()[-4:] == ["lower", data["lower"], "upper", data["upper"]]
    assert exactly(enclosure.value) + exactly(enclosure.radius) >= exactly(enclosure.upper)
    assert exactly(enclosure.value) - exactly(enclosure.radius) <= exactly(enclosure.lower)


def test_containment_takes_numbers_of_every_kind():
    enclosure = Enclosure(mpmath.mpf(-0.5), mpmath.mpf(3.25))
    inside = [3, -0.5, np.float64(3.25), Fraction(13, 4), "pi", sp.E, mpmath.mpf(1), 1 + 0j]
    outside = [4, "13/4 + 10^-50", 1j, float("nan"), float("inf"), mpmath.mpf(-0.51)]
    assert all(number in enclosure for number in inside)
    assert not any(number in enclosure for number in outside)
    assert Enclosure(mpmath.mpf(0), mpmath.mpf(1)) in enclosure
    assert Enclosure(mpmath.mpf(0), mpmath.mpf(4)) not in enclosure
    with pytest.raises(ps.InputError, match="only a number"):
        assert "x" in enclosure


def test_a_result_counts_within_its_own_error():
    enclosure = ps.enclose("x^2", digits=30)
    assert ps.Result(np.pi / 4, 1e-15, 1) in enclosure
    assert ps.Result(np.pi / 4, 1e-20, 1) not in enclosure
    assert float(enclosure) == np.pi / 4


def test_complex_enclosure_has_two_parts():
    enclosure = Enclosure.around(acb(arb(2, 1e-11), arb(-3, 1e-7)), 10, 7)
    assert enclosure.is_complex and not enclosure.real.is_complex
    assert 2 - 3j in enclosure and 2 + 3j not in enclosure and 2 not in enclosure
    assert (enclosure.real.digits, enclosure.imag.digits, enclosure.digits) == (10, 7, 7)
    assert str(enclosure).splitlines()[3] == "imaginary lower  -3.000000101"
    assert enclosure.as_dict()["upper"]["imag"] == "-2.999999899"


def test_it_is_an_immutable_value_that_pickles_and_displays():
    enclosure = ps.enclose("10^-20", digits=40)
    assert pickle.loads(pickle.dumps(enclosure)) == enclosure
    assert "3.14159265358979323846264338327950288419" in repr(enclosure)
    assert "e-20</td>" in enclosure._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        enclosure.lower = 0
