import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from polysym.evaluate.symbols import r
from polysym.weights.algebra.jacobi_form import JacobiForm, jacobi_sum, jacobi_terms

a = sp.Symbol("a", real=True)
R = sp.Symbol("R", positive=True)
half, one, zero = sp.S.Half, sp.S.One, sp.S.Zero
mu = sp.sqrt(1 - r**2)


@pytest.mark.parametrize(
    ("expression", "radius", "term"),
    [
        (sp.S(3), 1, (3, 0, 0)),
        (sp.pi / r, 1, (sp.pi, -1, 0)),
        (sp.sqrt(1 - r) * sp.sqrt(1 + r), 1, (1, 0, half)),
        ((1 - r**2) ** a, 1, (1, 0, a)),
        (mu**a * r**a, 1, (1, a, a / 2)),
        ((1 - r**2) ** a - r**2 * (1 - r**2) ** a, 1, (1, 0, a + 1)),
        (sp.expand(r * (4 - r**2) ** 7), 2, (1, 1, 7)),
        (sp.expand((1 - r**2) ** 40), 1, (1, 0, 40)),
        (r**2 - 1, 1, (-1, 0, 1)),
        (sp.sqrt(1 - r**2 / 9), 3, (one / 3, 0, half)),
        (sp.sqrt(1 - r**2 / R**2), R, (1 / R, 0, half)),
        (sp.sqrt(2 - r**2), sp.sqrt(2), (1, 0, half)),
        (sp.sqrt(1 / r**2 - 1), 1, (1, -1, half)),
        (1 / mu - mu, 1, (1, 2, -half)),
        (sp.Abs(r**2 - 1) ** 3, 1, (1, 0, 3)),
        ((1 - r**2) ** 100000, 1, (1, 0, 100000)),
    ],
)
def test_single_terms(expression, radius, term):
    assert jacobi_terms(expression, sp.S(radius)) == (term,)


@pytest.mark.parametrize(
    "expression",
    [sp.sqrt(1 - r), sp.sqrt(1 - r**4), sp.exp(-(r**2)), mu * sp.log(mu), 1 / (2 - r), 2**r],
)
def test_other_kinds(expression):
    assert jacobi_terms(expression, one) is None


def test_the_radius_is_that_of_the_domain():
    assert jacobi_terms(mu, half) is None
    assert len(jacobi_terms(1 - r**2, half)) == 2


def test_the_form_is_that_of_the_measure_in_rho():
    assert jacobi_sum([(zero, one, 6 * r * mu)], 3) == (JacobiForm(3, 2, half),)
    assert jacobi_sum([(zero, half, r), (half, one, r)], 0) == (JacobiForm(half, half, 0),)
    assert jacobi_sum([(zero, one, zero)], 0) == ()


def test_sums_and_what_is_not_one():
    assert len(jacobi_sum([(zero, one, sp.sqrt((1 - r) / (1 + r)))], 0)) == 2
    assert len(jacobi_sum([(zero, one, 1 + (1 - r**2) ** 1000)], 0)) == 2
    assert jacobi_sum([(zero, one, 1 / (1 + r))], 0) is None  # its terms would have beta = -1
    assert jacobi_sum([(half, one, r)], 0) is None
    assert jacobi_sum([(zero, half, r), (half, one, zero)], 0) is None


exponents = st.sampled_from([-half, zero, one / 3, half, one, 2 * one, 5 * half])
triples = st.tuples(st.integers(-3, 3), exponents, exponents)


@settings(max_examples=40)
@given(st.lists(triples, min_size=1, max_size=3), st.integers(1, 2), st.integers(1, 3))
def test_the_terms_add_up_to_the_formula(parts, power, radius):
    formula = sum(c * r**p * (radius - r) ** q * (radius + r) ** (q + 1) for c, p, q in parts)
    formula = sp.S(formula) ** power
    terms = jacobi_terms(formula, sp.S(radius))
    total = sum(c * r**p * (radius**2 - r**2) ** q for c, p, q in terms)
    assert abs(sp.N((total - formula).subs(r, sp.Rational(5, 7)), 30, maxn=60)) < 1e-30
