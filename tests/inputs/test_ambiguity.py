"""Input with a second reading gets a warning, its advice works, and ordinary input is quiet."""

import functools
import math

import mpmath
import numpy as np
import pytest
import sympy as sp

import polysym as ps
from polysym.inputs.reading import read_formula
from polysym.integrals.problem import read_problem

pytestmark = pytest.mark.filterwarnings("error")
RULE = ps.midpoint_rule(3, 8)


def doubt(cause):
    return pytest.warns(ps.AmbiguityWarning, match=cause)


@pytest.mark.parametrize(
    ("text", "cause", "same"),
    [
        ("(1-r^2)^3/2", r"\^\(3/2\)", "((1-r^2)^3)/2"),
        ("(1-r**2)**-1/4", r"\^\(-1/4\)", "((1-r^2)^-1)/4"),
        ("r^5/3", r"r\^\(5/3\)", "(r^5)/3"),
        ("max(0,5, r)", r"write 0\.5", "max(0, 5, r)"),
        ("min(r-0,5,x)", r"write 0\.5", "min(r-0, 5, x)"),
        ("log(r+1,5)", r"write 1\.5", "log(r+1, 5)"),
        (r"1 - \|x\|^2", "write r for", "1 - |x|^2"),
        ("I0(1 - r^2)", r"I0\*", "besseli(0, 1 - r^2)"),
        ("I(r < 1/2)", "imaginary unit", "I*(r < 1/2)"),
        ("E(r)", "elliptic_e", "E*(r)"),
    ],
)
def test_text_with_a_second_reading(text, cause, same):
    for _ in range(2):  # the second time it comes from the cache
        with doubt(cause) as caught:
            assert read_formula(text).expression == read_formula(same).expression
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("exp(-theta^2/0.1)", "atan2"),
        ("exp(-theta^2/1e-9) (2 + sin(theta) + y)", "atan2"),
        ("cos(theta/2)", "atan2"),
        ("theta sin(theta)", "atan2"),
        ("max(0, 1 - |theta|/a)", "atan2"),
        ("theta > 0", "never negative"),
        ("0 < theta < 45", "radians"),
        ("|theta| < 1 or 5 < theta < 6", "no full turn"),
    ],
)
def test_a_formula_that_expects_another_range_of_the_angle(text, cause):
    with doubt(cause):
        read_problem(text)


def test_the_advice_on_an_even_formula_works():
    whole = math.sqrt(0.1 * math.pi) / 2
    with doubt("atan2"):
        weight = ps.Weight("exp(-theta^2/0.1)")
    assert ps.integrate("exp(-atan2(y, x)^2/0.1)").value == pytest.approx(whole)
    assert ps.integrate("exp(-phi^2/0.1) * (phi <= 2*pi)").value == pytest.approx(whole / 2)
    assert ps.integrate(1, weight).value == pytest.approx(whole / 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 - rho^2", "write r for"),
        ("1 - ρ", "write r for"),
        ("z^2", r"x \+ I\*y"),
        ("X^2 + y", "write x for"),
        ("x cos(kx)", r"k\*x"),
        ("exp(ikr)", r"i\*k\*r"),
        ("x1^2 + x2^2", "x and y"),
    ],
)
def test_a_parameter_that_looks_like_a_coordinate(text, cause):
    with doubt(cause):
        ps.Weight(text)
    with pytest.raises(ps.FormulaError, match=cause):
        ps.integrate(text)


def test_exact_warns_of_a_lookalike_unless_it_has_a_value():
    with doubt("rho is read as a constant"):
        assert ps.exact("rho") == sp.pi * sp.Symbol("rho")
    assert ps.exact("rho", params={"rho": 2}) == 2 * sp.pi


@pytest.mark.parametrize(
    "text",
    ["x^2/2", "x^3/2 + r^4/4", "(x - 1)^2/9", "(1 - r)^3 / 2", "10^-3/2", "phi", "phi (2pi - phi)",
     "cos(m phi)", "cos(theta/2)^2", "|sin(theta/2)|", "exp(-(theta - pi)^2)", "0 < theta < 1",
     "theta^2 (theta < 1)", "max(0,x)", "max(0,1-r)", "max(0,2x,y)", "clip(r,0,1)", "log(r+1,2)",
     "Heaviside(r-1,0)", "Rational(1,2)", "besselj(0,5r)", "cos(kx*x)", "(x - cx)^2/sx^2",
     "R^2 - r^2", "rho_0 r", "I0(2r)", "I0 exp(-r)", "I(x + y)", "(x - x1)^2"],
)  # fmt: skip
def test_ordinary_formulas_are_quiet(text):
    assert ps.Weight(text).expression == read_problem(text).formulas[0]


@pytest.mark.parametrize("name", ["E", "e", "I"])
def test_a_constant_is_no_parameter(name):
    meaning = "imaginary unit" if name == "I" else "Euler's number"
    with pytest.raises(ps.InputError, match=meaning):
        ps.integrate(f"{name} x", params={name: 2})
    with pytest.raises(ps.InputError, match=meaning):
        ps.Weight(f"{name} x").subs({name: 2})


def test_samples_are_not_an_integrand():
    for samples in (np.ones(len(RULE)), [1.0] * 5):
        with doubt("samples @ rule.weights"):
            assert RULE(samples) == pytest.approx([math.pi] * len(samples))
    with doubt("not as samples"):
        ps.integrate(np.ones((2, 2)))
    assert RULE([1, 2]) == pytest.approx([math.pi, 2 * math.pi])


def passing_on(function):
    return functools.wraps(function)(lambda *values: function(*values))


class Polar:
    def __call__(self, phi, r):
        return r * np.sin(phi) ** 2


@pytest.mark.parametrize(
    "f",
    [
        lambda r, theta: r * np.sin(theta) ** 2,
        lambda theta, r, k=2: r * math.sin(theta) ** k,
        lambda y, x: (y - 2) ** 2 / np.hypot(x - 1, y - 2),
        lambda x, y, r: (y - 2) ** 2 / r,
        lambda r: r / 2,
        np.vectorize(lambda r, phi: r * math.sin(phi) ** 2),
        passing_on(lambda r, phi: r * np.sin(phi) ** 2),
        functools.partial(lambda k, r, phi: r * np.sin(phi) ** k, 2),
        Polar(),
        sp.Lambda((ps.phi, ps.r), ps.r * sp.sin(ps.phi) ** 2),
    ],
)
def test_a_callable_gets_the_coordinates_that_it_names(f):
    assert ps.integrate(f, center=(1, 2)).value == pytest.approx(math.pi / 3, rel=1e-11)


def test_names_bind_with_args_with_digits_and_on_many_discs():
    assert ps.integrate(lambda r, k: r**k, args=(2,)).value == pytest.approx(math.pi / 2)
    precise = ps.integrate(lambda y, x: mpmath.mpf(y) ** 2 * (1 + x), center=(2, 0), digits=25)
    with mpmath.workdps(30):
        assert abs(precise.value - 3 * mpmath.pi / 4) < 1e-24
    moved = ps.grid_rule(1, 2).over(lambda r: r**2, [(5, 5), (0, 1)], [1, 2])
    assert moved == pytest.approx([math.pi / 2, 8 * math.pi])


def test_names_that_only_look_like_coordinates():
    with doubt("look polar"):
        assert RULE(lambda r, t: r**2) == pytest.approx(RULE("x^2"))
    with doubt("in that order"):
        assert RULE(lambda Y, X: Y**2 * (2 + X)) == pytest.approx(RULE("x^2 (2 + y)"))
    assert RULE(lambda u, v, r=3: u**2 * r) == pytest.approx(RULE("3x^2"))
    for f in (lambda x: np.sum(x**2), lambda x: x[0]):
        with pytest.raises(ps.InputTypeError, match="for a point"):
            RULE(f)


@pytest.mark.parametrize("name", ["u", "width", "I0", "gamma", "K"])
def test_a_name_with_a_value_is_a_factor_before_a_bracket(name):
    assert ps.exact(f"{name}(1 - r^2)", params={name: 4}) == 2 * sp.pi
    assert ps.exact(1, f"1 - {name} (1 - r^2)", params={name: 4}) == -sp.pi


def test_a_parameter_may_share_its_name_with_a_function():
    assert ps.exact("gamma * gamma(4)", params={"gamma": 2}) == 12 * sp.pi
