"""Each family gives the right coefficients, as SymPy itself evaluates the formulas."""

import numpy as np
import pytest
import sympy as sp
from circle_integrals import coefficients, formula

import polysym as ps
from polysym import r

k = sp.Symbol("k", integer=True)
ORDERS = (0, 1, 2, 7)

WEIGHTS = [
    # polynomials, and angular factors
    "(1 + x - y**3)*exp(-r)",
    "cos(3*phi + 1)**2*sin(phi)",
    "Abs(x + 2*y)",
    "sign(x)*r",
    "Abs(sin(3*phi + 1))",
    "Max(x, y)",
    "Min(cos(phi), 1/2)",
    "Piecewise((phi, phi < 1), (r*exp(phi), True))",
    "Max(cos(phi), 0)**(3/2)",
    "x*Abs(x - y)**(1/3)",
    "sqrt(Abs(sin(phi/2)))",
    "sqrt(1 + cos(phi))",
    "Abs(x)**(1/3)*sqrt(Abs(y))",
    "sqrt(Abs(x))*Heaviside(x - y)",
    "1/(Abs(x) + Abs(y))",
    "Abs(phi - 2)**(1/3)",
    # rational
    "(1 - r**2)/(1 - 2*r*cos(phi - 1) + r**2)",
    "1/(2 - x)",
    "x*y/(2 - x - y)**2",
    "1/(1 + x**2 + 2*y**2)**3",
    "1/((2 - x)*(3 + y))",
    "1/((2 - x)**2*(1 + y**2))",
    "1/(1 + x**4)",
    "1/(1 + (3*x - 4*y - 1)**2)",
    "1/(3 + x + y**2)",
    "1/(3 + x - y**2)",
    "1/((2 + cos(2*phi))*(3 + sin(phi)))",
    # Bessel
    "y*exp(x - 2*y)",
    "cos(3*x - 4*y + 1)",
    "exp(x)*sin(y + 1)",
    "exp(2*x)*cos(y)",
    "exp(x)*cos(x + y)",
    "exp(-4*((x - 1/3)**2 + (y - 1/5)**2))",
    "exp(-x**2 - 2*y**2)",
    "exp(I*(x + 2*y))",
    "(x + I*y)**3*exp(-2*I*phi)",
    # about a point inside, on and outside the circle
    "log((x - 1/2)**2 + (y + 1/4)**2)",
    "x*log((x - 3/5)**2 + (y - 4/5)**2)",
    "log(Abs(x + I*y - 2))",
    "((x - 1/3)**2 + (y - 1/4)**2)**(-1/2)",
    "1/Abs(1 - r*exp(I*phi))",
    "((x + 1)**2 + y**2)**(1/3)",
    "((x - 2)**2 + y**2)**(-2)",
    # cuts and kinks
    "Heaviside(x - 1/2)",
    "Abs(x - 1/3)",
    "sqrt(Abs(x + y - 1/2))",
    "log(Abs(y - 1/3))",
    "Heaviside(x - 1/2)*Heaviside(y - 1/4)",
    "Max(0, 1/4 - (x - 1/5)**2 - y**2)**2",
    "sqrt(1 - r**2)*Heaviside(1/25 - (x - 9/10)**2 - (y - 1/5)**2)",
    "x*Max(0, 1 - 2*r)**4",
]

WITH_PARAMETERS = [
    ("(1 - r**2)**a*Abs(y)", [{"a": "-1/3"}]),
    ("Abs(x)**p", [{"p": "3/4"}]),
    ("1/(1 + a*cos(phi))", [{"a": "1/2"}, {"a": "-4/5"}]),
    ("(1 - a**2)/(1 - 2*a*cos(phi - b) + a**2)", [{"a": "-1/2", "b": "2"}, {"a": "3", "b": "-1"}]),
    ("1/((a - x)*(3 + y))", [{"a": "2"}, {"a": "-5/4"}]),
    ("exp(a*x + b*y)", [{"a": "-1", "b": "2"}]),
    ("exp(a*x)*cos(b*y + 1)", [{"a": "1", "b": "-2"}, {"a": "2", "b": "2"}]),
    ("log((x - a)**2 + (y - b)**2)", [{"a": "-1/2", "b": "1/4"}, {"a": "2", "b": "0"}]),
    ("((x - a)**2 + y**2)**p", [{"a": "-1/2", "p": "-1/4"}]),
    ("log(Abs(x + I*y - a))", [{"a": "-1/2"}]),
    ("Abs(x - a)", [{"a": "1/2"}, {"a": "-2"}]),
    ("y*Heaviside(p**2 - (x - d)**2 - y**2)", [{"d": "-9/10", "p": "1/5"}, {"d": "1/4", "p": "1"}]),
    ("x*Heaviside(a - phi)", [{"a": "2"}, {"a": "7"}]),
    ("cos(a*phi)", [{"a": "5/2"}]),
]


def assert_right(weight, expression, values=None):
    """On two circles, for whole k and for a symbolic k that is then given a value."""
    values = values or {}
    numbers = weight.subs(values)
    center = [float(c) for c in numbers.center]
    general = [weight.coefficient(k, l) for l in (1, 2)]
    assert not sp.Tuple(*general).has(sp.Integral)
    for share in (sp.Rational(21, 100), sp.Rational(83, 100)):
        radius = numbers.inner_radius + (numbers.radius - numbers.inner_radius) * share
        at = {sp.Symbol(name): sp.Rational(value) for name, value in values.items()} | {r: radius}
        expected = coefficients(expression.xreplace(at | {r: r}), float(radius), 7, center)
        tolerance = 1e-11 * np.abs(expected).max()
        for order in ORDERS:
            for l in (1, 2):
                for found in (
                    weight.coefficient(order, l),
                    general[l - 1].xreplace({k: sp.S(order)}),
                ):
                    value = complex(found.xreplace(at).evalf())
                    assert abs(value - expected[order, l - 1]) <= tolerance, (order, l, radius)


@pytest.mark.parametrize("text", WEIGHTS)
def test_on_the_unit_disc(text):
    assert_right(ps.Weight(text), formula(text))


@pytest.mark.parametrize(("text", "choices"), WITH_PARAMETERS, ids=[w for w, _ in WITH_PARAMETERS])
def test_with_parameters(text, choices):
    for values in choices:
        assert_right(ps.Weight(text), formula(text), values)


@pytest.mark.parametrize(
    ("text", "domain", "values"),
    [
        ("Abs(y)", {"center": (1, "1/2"), "radius": 2}, {}),
        ("1/(5 - x)", {"center": (1, -2), "radius": "5/2", "inner_radius": 1}, {}),
        ("log(x**2 + y**2)", {"center": ("1/3", "1/4"), "radius": "3/2"}, {}),
        ("exp(x)", {"center": ("a", "b"), "radius": "R"}, {"a": "1", "b": "2", "R": "3"}),
        ("Heaviside(x - R/2)", {"radius": "R"}, {"R": "3"}),
        ("log((x - 1/2)**2 + y**2)", {"radius": "R"}, {"R": "2"}),
    ],
)
def test_on_other_domains(text, domain, values):
    assert_right(ps.Weight(text, **domain), formula(text), values)


def test_the_kink_reads_as_in_the_paper():
    m = sp.Symbol("m", integer=True, positive=True)
    weight = ps.Weight("|y|")
    assert weight.coefficient(2 * m, 1) == -4 * r / (sp.sqrt(sp.pi) * (4 * m**2 - 1))
    assert weight.coefficient(2 * k + 1, 1) == 0
    assert weight.coefficient(k, 2) == 0


def test_a_symbol_without_assumptions_stands_for_a_whole_number():
    n = sp.Symbol("n")
    assert ps.Weight("|y|").coefficient(2 * n, 1).subs(n, 3) == -4 * r / (35 * sp.sqrt(sp.pi))


def test_the_kink_in_x_has_no_odd_mode_and_no_sine_mode():
    weight = ps.Weight("|x|")
    assert weight.coefficient(2 * k + 1, 1) == 0
    assert weight.coefficient(k, 2) == 0
    assert [(mode.k, mode.l) for mode in weight.modes(7)] == [(0, 1), (2, 1), (4, 1), (6, 1)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(1 - r^2)/(1 - 2r cos(phi) + r^2)", "2*sqrt(pi)*r**k"),
        ("exp(x) cos(y)", "sqrt(pi)*r**k/factorial(k)"),
        ("exp(x)", "2*sqrt(pi)*besseli(k, r)"),
        ("log|x|", "-2*sqrt(pi)*cos(pi*k/2)/k"),
        ("log((x - 1)^2 + y^2)", "-2*sqrt(pi)*r**k/k"),
    ],
)
def test_textbook_series_read_as_in_a_textbook(text, expected):
    positive = sp.Symbol("k", integer=True, positive=True)
    assert str(ps.Weight(text).coefficient(positive, 1)) == expected


@pytest.mark.parametrize("text", ["Abs(x - 1/3)", "1/(1 + x**4)", "x*exp(x + y)", "Max(x, y)"])
def test_formulas_can_be_lambdified(text):
    function = sp.lambdify((k, r), ps.Weight(text).coefficient(k, 1), "scipy")
    expected = coefficients(formula(text), 0.7, 6)[2:, 0]
    assert function(np.arange(2, 7), 0.7) == pytest.approx(expected, abs=1e-12)


def test_an_inert_real_part_survives_sympy():
    found = ps.Weight("exp(x) cos(x)").coefficient(3, 1)
    expected = coefficients(formula("exp(x)*cos(x)"), 0.5, 3)[3, 0]
    assert found.has(sp.re)
    assert sp.lambdify(r, found, "mpmath")(0.5) == pytest.approx(expected)
    assert float(sp.simplify(found).subs(r, 0.5)) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["|x|^(1/3) |y|^(1/2)", "sqrt(|x| + |y|)", "sqrt(phi)"])
def test_high_orders_are_sampled_as_accurately_as_low_ones(text):
    """Sampling takes a recurrence or a special function, and enclosing takes neither."""
    f = "r^60 cos(60 phi)"
    value, proved = ps.integrate(f, text, digits=20).value, ps.enclose(f, text, digits=20).value
    assert abs(value / proved - 1) < 1e-15
