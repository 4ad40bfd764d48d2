"""A part of a formula counts as real only where it is."""

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import polysym as ps
from polysym.core.precision import working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.complex_parts import with_principal_values

BRANCHED = [sp.sqrt, sp.cbrt, sp.log, sp.asin, sp.acos, sp.acosh, sp.atanh]


@pytest.mark.parametrize("method", [ps.integrate, ps.enclose, ps.exact])
@pytest.mark.parametrize(
    ("f", "expected"),
    [
        ("Abs(sqrt(1-4*r^2)+I*r)^2", 10.0004263965178),
        ("im(acosh(x))", mpmath.pi**2 / 2),
        ("sqrt(x)*conjugate(sqrt(x))", 4 / 3),
    ],
)
def test_an_imaginary_part_that_no_unit_shows_is_kept(method, f, expected):
    result = method(f)
    assert complex(getattr(result, "value", result)) == pytest.approx(float(expected), rel=1e-13)


@given(
    st.sampled_from([sp.re, sp.im, sp.arg, sp.Abs, sp.conjugate]),
    st.sampled_from(BRANCHED),
    st.sampled_from([lambda u: u + sp.I, lambda u: (2 + sp.I) * u, lambda u: u * u + sp.I * u]),
    st.integers(-20, 20),
)
def test_the_cases_have_the_principal_value(view, branched, outer, step):
    formula, place = view(outer(branched(ps.x)), evaluate=False), sp.Rational(2 * step + 1, 14)
    if abs(place) != 1:
        with working_bits(80):
            found = ball_value(with_principal_values(formula), {ps.x: ball_value(place)})
        expected = complex(view(outer(branched(place).evalf(30))).evalf(30))
        assert complex(found) == pytest.approx(expected, abs=1e-12)


def test_an_unknown_imaginary_part_is_refused():
    with pytest.raises(ps.FormulaError, match="may not be real"):
        ps.integrate("im(besselk(0, x))")
