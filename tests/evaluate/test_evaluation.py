"""Programs in floats and in balls, against SymPy's own evaluation."""

import numpy as np
import pytest
import sympy as sp
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from polysym import FormulaError, x, y
from polysym.core.precision import mpmath_bits, to_mpmath, working_bits
from polysym.evaluate.balls import accurate_value, ball_value
from polysym.evaluate.floats import approximately, float_arithmetic, float_value
from polysym.evaluate.program import Program
from polysym.inputs.reading import read_formula

FORMULAS = [
    *(f"bessel{kind}(1/3, x)" for kind in "jyik"),
    "acosh(1/x)", "acot(y)", "atan2(y, x)", "sign(y)", "|y|^(5/2)", "x^y", "y^-3", "cbrt(y)",
    "Max(x, y, 0)", "Min(x, y)", "Mod(y, x)", "frac(y)", "factorial(x)", "1/gamma(y)",
    "beta(x, 1/3)", "betainc(1/2, 1/3, 0, x)", "digamma(x)", "polygamma(2, x)", "zeta(x)",
    "lowergamma(1/3, x)", "uppergamma(1/3, x)", "expint(2, x)", "polylog(2, x)", "LambertW(x)",
    "elliptic_k(x)", "elliptic_e(x)", "hyp2f1(1/3, 2/3, 1, x)", "hyp1f1(1/3, 2, y)",
    "exp(I x)/(y + I)", "|x + I y|", "arg(y + I x)", "re(1/(x + I y))", "sqrt(y + I x)",
    "besselj(1, x + I)", "erf(I x)", "log(y + I)", "Heaviside(y) + Heaviside(x)",
    "x if (x > 0) & (y >= 0) else y", "(x < 0) | (y <= 0)", "EulerGamma + Catalan x",
]  # fmt: skip


@pytest.mark.parametrize("text", FORMULAS)
def test_every_function_agrees_with_sympy(text):
    expression = read_formula(text).expression
    point = {x: 0.375, y: -1.25}
    truth = expression.subs({name: sp.Rational(value) for name, value in point.items()}).evalf(60)
    with working_bits(200), mpmath_bits(200):
        ball = ball_value(expression, {name: arb(value) for name, value in point.items()})
        assert abs(sp.sympify(to_mpmath(ball)) - truth) < 1e-50
    floats = float_value(expression, {name: np.full(2, value) for name, value in point.items()})
    assert floats == pytest.approx([complex(truth)] * 2, rel=1e-14, abs=0)


@given(
    st.sampled_from(["x^2 - x^3", "|x| Heaviside(x)", "sign(x)", "1 if x > 0 else x", "Max(x, 0)"]),
    st.integers(-8, 8),
    st.integers(-4, 4),
)
def test_a_wide_ball_holds_every_value_within_it(text, middle, offset):
    expression = read_formula(text).expression
    value = expression.subs(x, sp.Rational(middle + offset, 8))
    with working_bits(64):
        assert ball_value(expression, {x: arb(middle / 8, 0.5)}).contains(float(value))


@pytest.mark.parametrize("expression", [sp.sqrt(x), sp.log(x), sp.acosh(x), x ** sp.Rational(1, 3)])
def test_leaving_the_reals_gives_nan(expression):
    assert np.isnan(float_value(expression, {x: -1.0}))
    assert not ball_value(expression, {x: arb(-1)}).is_finite()


@pytest.mark.parametrize("text", ["Heaviside(x) sqrt(x)", "sqrt(x) if x > 0 else 0"])
def test_a_branch_that_is_not_taken_may_be_undefined(text):
    expression = read_formula(text).expression
    assert float_value(expression, {x: [-1.0, 4.0]}).tolist() == [0, 2]
    assert ball_value(expression, {x: arb(-1)}) == 0


def test_constants_survive_cancellation():
    tiny = sp.exp(sp.Rational(1, 10**60)) - 1
    assert approximately(tiny) == pytest.approx(1e-60, rel=1e-15, abs=0)
    assert accurate_value(tiny, 300).rel_accuracy_bits() >= 300
    assert float_value(tiny * x, {x: 2.0}) == pytest.approx(2e-60, rel=1e-15, abs=0)


def test_a_shared_subexpression_is_computed_once():
    calls = []

    def counting(node):
        operation = float_arithmetic(node)
        return lambda *values: calls.append(node) or operation(*values)

    values = Program([sp.sin(x) + 1, sp.sin(x) ** 2, x], [x]).run(counting, 0.5)
    assert values == pytest.approx([np.sin(0.5) + 1, np.sin(0.5) ** 2, 0.5])
    assert calls.count(sp.sin(x)) == 1


def test_a_parameter_without_a_value_is_named():
    with pytest.raises(FormulaError, match="parameter a "):
        float_value(sp.Symbol("a") * x, {x: 1.0})
