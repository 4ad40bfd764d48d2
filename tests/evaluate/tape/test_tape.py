from functools import partial

import mpmath
import numpy as np
import pytest
import sympy as sp

from polysym.evaluate.symbols import x
from polysym.evaluate.tape.derivatives import derivative
from polysym.evaluate.tape.graph import AFFINE, Tape
from polysym.evaluate.tape.increments import Anchored, apply_anchored
from polysym.evaluate.tape.intervals import apply_to_intervals
from polysym.evaluate.tape.translation import Translator
from polysym.evaluate.tape.values import Plan
from polysym.inputs.reading import read_formula

SMOOTH = [
    "x^5 - 3x^2 + 1/(x + 2)",
    "sin(9x) exp(-x) + cos(x)^2",
    "tan(x) + atanh(x/2) + acot(x + 2)",
    "(x + 2)^x + log(3 + x)^1.3",
    "besselj(0, 5x) + erf(x) cosh(x)",
    "asin(x/2) + tanh(4x)",
]
ROUGH = ["|x - 0.2| + max(x, x^2, 0.3)", "floor(3x) + mod(x, 0.347) + sign(x)", "(x > 0) sqrt(x)"]
POINTS = np.linspace(-0.93, 0.91, 24)
OWNER = np.zeros(1, int)


def on_a_tape(text):
    tape = Tape()
    variable, formula = tape.variable("x", AFFINE), read_formula(text).expression
    return tape, variable, Translator(tape, {x: variable})(formula), formula


def run(tape, node, inputs, *arithmetic):
    with np.errstate(all="ignore"):
        return Plan(tape, [node], inputs, np.float64).run(OWNER, inputs, *arithmetic)[0]


def by_sympy(formula):
    return [float(formula.subs(x, sp.Float(point, 30))) for point in POINTS]


@pytest.mark.parametrize("text", SMOOTH + ROUGH)
def test_values_and_the_intervals_that_hold_them(text):
    tape, variable, node, formula = on_a_tape(text)
    values = run(tape, node, {variable: POINTS})
    assert values == pytest.approx(by_sympy(formula), rel=1e-13, abs=1e-14)
    low, high = run(tape, node, {variable: (POINTS - 0.03, POINTS + 0.05)}, apply_to_intervals)
    assert ((low <= values) & (values <= high)).all()
    assert text in ROUGH or np.median(high - low) < 1.5


@pytest.mark.parametrize("text", SMOOTH)
def test_derivatives(text):
    tape, variable, node, formula = on_a_tape(text)
    slope = derivative(tape, node, {variable: tape.one})
    assert run(tape, slope, {variable: POINTS}) == pytest.approx(
        by_sympy(formula.diff(x)), rel=1e-12
    )


@pytest.mark.parametrize(
    "text", ["sin(x) - 1/2", "exp(x) - x^3 - 2", "log(x) + sqrt(x)", "cos(x) - |x|"]
)
def test_a_level_keeps_its_digits_beside_a_root(text):
    tape, variable, node, formula = on_a_tape(text)
    function, step = sp.lambdify(x, formula, "mpmath"), np.array([1e-40, -1e-12, 1e-3])
    with mpmath.workdps(80):
        root = mpmath.findroot(function, (-1.5 if text.startswith("exp") else 0.5))
        truth = [float(function(root + each)) for each in step]
    base = np.array([float(root)])
    inputs = {variable: Anchored(base, 1e-15, step, base + step)}
    found = run(tape, node, inputs, partial(apply_anchored, eps=2.0**-52))
    assert found.value == pytest.approx(truth, rel=1e-13, abs=0)
