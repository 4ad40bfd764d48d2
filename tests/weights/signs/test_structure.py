import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from radial_formulas import formulas

from polysym.evaluate.symbols import r
from polysym.weights.signs.structure import sign_carrier

a = sp.Symbol("a", real=True)
p = sp.Symbol("p", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
half, tiny = sp.S.Half, sp.Rational(1, 10**30)


def carrier(formula):
    return sign_carrier(formula, sp.S.Zero, sp.S.One)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (sp.expand((3 * r - 1) ** 2 * (1 - r) ** 3), 1),
        (r**2 - r + half**2 + tiny, 1),
        (r - 1 - tiny, -1),
        (sp.log(r) * sp.sqrt(1 - r**2), -1),
        (1 + sp.cos(8 * r), 1),
        (sp.exp(-1) - sp.exp(-(r**2)), -1),
        (sp.acos(r) - r * sp.sqrt(1 - r**2), 1),
        (sp.besselj(n, 2 * r), 1),
        (sp.besseli(n, r) - sp.besseli(n + 2, r), 1),
        (sp.hyper((-half, n - half), (n + 1,), r**2), 1),
        ((-r) ** n, (-1) ** n),
        (a * r + a, a),
        (r / sp.gamma(5 * half**2 - 2 * n), sp.gamma(5 * half**2 - 2 * n)),
        (1 + p * (1 - r**2) ** a, 1),
        ((n + 1) * r**n - n * r ** (n + 1), 1),
    ],
)
def test_proofs(formula, expected):
    assert carrier(formula) == expected


@pytest.mark.parametrize(
    "formula",
    [
        r - 1 + tiny,
        r**2 - r + half**2 - tiny,
        1 + sp.cos(8 * r) - tiny,
        sp.exp(r) - 1 - tiny,
        1 + tiny * sp.log(r),
        1 - 2 * sp.exp(-(10**12) * (r - sp.Rational(3, 7)) ** 2),
        sp.besselj(0, sp.Rational(241, 100) * r),
        sp.besselj(n, 3 * r),
        sp.hyper((-2, 3), (half,), r),
        sp.atan(sp.tan(r + 1)) + sp.pi / 2 - sp.Rational(1, 1000),
        sp.exp(sp.I * sp.pi * r) + sp.exp(-sp.I * sp.pi * r),
        sp.Heaviside(sp.Max(0, r - half), -1),
        1 + a * r,
        1 - p * r,
        (r - half) ** n,
        (r - half) ** a,
        n * r**n - (n + 1) * r ** (n + 1),
    ],
)
def test_no_proof_of_what_is_false(formula):
    assert carrier(formula) is None


@settings(max_examples=60)
@given(formulas)
def test_a_proof_is_never_contradicted_by_samples(formula):
    near = np.geomspace(1e-9, 0.5, 500)
    values = sp.lambdify(r, formula, "scipy")(
        np.concatenate([near, 1 - near, np.linspace(0.01, 0.99, 999)])
    )
    sign = carrier(formula)
    assert sign is None or (int(sign) * values).min() > -1e-9
    if np.abs(values).min() > 0.05 and np.ptp(np.sign(values)) == 0 and np.abs(values).max() < 9:
        assert sign is not None or formula.has(sp.log, sp.acosh)
