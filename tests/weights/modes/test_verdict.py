import pickle

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import polysym as ps
from polysym import phi, r, x, y

POISSON = "(1 - r^2)/(1 - 2r cos(phi) + r^2)"


def by_quadrature(weight, k, l, radius):
    """The sign of a coefficient, from the typed formula."""
    polar = weight.expression.subs({x: r * sp.cos(phi), y: r * sp.sin(phi)}).subs(r, radius)
    integrand = sp.lambdify(phi, polar * (sp.cos, sp.sin)[l - 1](k * phi), "math")
    return mpmath.sign(mpmath.fp.quad(integrand, mpmath.fp.linspace(0, 2 * mpmath.fp.pi, 60)))


@pytest.mark.parametrize(
    ("weight", "positive"),
    [
        ("|y|", False),
        ("|x + 2y|", False),
        ("(1 + x)|y|", False),
        (POISSON, True),
        (f"(1 + x) {POISSON}", True),
        ("exp(x)", True),
        ("y exp(x)", True),
        ("exp(x - 2y)", False),
        ("cos(2x)", False),
        ("1/(2 + x)", False),
        ("log((x - 1/3)^2 + (y - 1/5)^2)", False),
        ("1/sqrt((x - 1/2)^2 + y^2)", True),
        ("exp(-4((x - 1/3)^2 + (y - 1/5)^2))", False),
        ("r exp(cos(phi) + sin(2 phi))", False),
        ("1/(1 + a cos(phi))", False),
        ("(1 - r^2)^a", True),
        ("exp(I phi)", False),
        ("0", True),
    ],
)
def test_proofs_for_every_k(weight, positive):
    verdict = ps.Weight(weight).pseudo_definite()
    assert (verdict.holds, verdict.proved, verdict.witness) == (True, True, None)
    assert verdict.positive == positive
    assert verdict


@pytest.mark.parametrize(
    "weight",
    [
        "r - 9999/10000",
        "cos(8r)",
        "(3r^3 - 2r) sin(phi)",
        "cos(5x)",
        "Heaviside(x - 1/2)",
        "(1 - 3x) exp(x)",
    ],
)
def test_a_witness_has_the_signs_that_it_claims(weight):
    weight = ps.Weight(weight)
    verdict = weight.pseudo_definite()
    assert (verdict.holds, verdict.proved, bool(verdict)) == (False, True, False)
    mode, positive_at, negative_at = verdict.witness
    assert 0 < positive_at < 1 and 0 < negative_at < 1
    assert by_quadrature(weight, mode.k, mode.l, positive_at) == 1
    assert by_quadrature(weight, mode.k, mode.l, negative_at) == -1


def test_only_the_modes_up_to_K_count():
    weight = ps.Weight("1 + (r - 1/2) r^40 cos(40 phi)")
    assert weight.pseudo_definite(39).holds
    assert weight.pseudo_definite(40).witness.mode == weight.mode(40, 1)


def test_a_first_change_at_a_high_mode_is_found():
    # sin(k acos(0.9999/r)) first changes sign when k acos(0.9999) > pi, at k = 223.
    weight = ps.Weight("Heaviside(x - 0.9999)")
    assert weight.pseudo_definite(8).holds
    assert weight.pseudo_definite().witness.mode.k >= 223


def test_numbers_prove_nothing():
    weight = ps.Weight("exp(cos(x y))")
    checked, everything = weight.pseudo_definite(8), weight.pseudo_definite()
    assert (checked.holds, checked.proved) == (True, False)
    assert (everything.holds, everything.proved) == (None, False)
    assert "not proved" in str(checked)


def test_assumptions_on_a_parameter_decide():
    a = sp.Symbol("a", positive=True)
    assert ps.Weight(1 + a * r**2).pseudo_definite().proved
    assert ps.Weight(a * (2 * r - 1)).pseudo_definite().holds is False
    for undecided in (1 - a * r**2, "1 + a r^2", "a*(2r - 1)"):
        verdict = ps.Weight(undecided).pseudo_definite()
        assert verdict.holds is None
        assert verdict.reason.endswith("depend on a")


def test_the_domain_decides():
    assert ps.Weight("r - 1/2", inner_radius="1/2").pseudo_definite().holds
    assert ps.Weight("1 - r^2", radius=2).pseudo_definite().holds is False
    assert ps.Weight("sqrt(R^2 - r^2)", radius="R").pseudo_definite().proved
    assert ps.Weight("x^2 + y^2 - 4", center=(3, 0)).pseudo_definite().positive


def test_a_verdict_pickles_and_cannot_be_changed():
    verdict = ps.Weight("cos(8r)").pseudo_definite()
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    with pytest.raises(AttributeError):
        verdict.holds = True


@pytest.mark.parametrize("K", [-1, 2.5, "3"])
def test_a_bad_K_is_refused(K):
    with pytest.raises(ps.PolysymError, match="K must"):
        ps.Weight("1").pseudo_definite(K)


cores = st.sampled_from(
    ["exp(2x)", "|y|", POISSON, "1/(3/2 - y)", "log((x - 1/2)^2 + y^2)", "cos(2y)"]
)
factors = st.sampled_from(["1", "1 + x", "1 - x", "2 - y", "x y", "1 - 2x", "x - r^2", "x^2"])


@settings(max_examples=12)
@given(cores, factors)
def test_a_proof_for_every_k_holds_for_each_k(core, factor):
    weight = ps.Weight(f"({factor}) ({core})")
    verdict = weight.pseudo_definite(40)
    if verdict.holds:
        for k in (0, 1, 2, 3, 8, 21):
            for l in (1, 2):
                radii = (sp.Rational(j, 23) for j in range(1, 23, 3))
                values = [weight.coefficient(k, l).subs(r, radius).evalf(20) for radius in radii]
                assert min(values) * max(values) > -1e-60
    else:
        mode, positive_at, negative_at = verdict.witness
        assert mode.coefficient.subs(r, positive_at) > 0 > mode.coefficient.subs(r, negative_at)


@pytest.mark.parametrize(
    ("weight", "function"),
    [
        (
            "sign(exp(r) - 4/(1 + 10^10 (r - 1/3)^2))",
            lambda t: mpmath.exp(t) - 4 / (1 + 10**10 * (t - 1 / 3) ** 2),
        ),
        (
            "(atan(tan(r + 1)) + pi/2 - 1/1000) Abs(cos(phi))",
            lambda t: mpmath.atan(mpmath.tan(t + 1)) + mpmath.pi / 2 - 0.001,
        ),
    ],
)
def test_a_thin_ring_of_the_other_sign_is_found(weight, function):
    verdict = ps.Weight(weight).pseudo_definite()
    assert (verdict.holds, verdict.proved) == (False, True)
    _, positive_at, negative_at = verdict.witness
    assert function(float(positive_at)) > 0 > function(float(negative_at))


def test_a_kink_that_may_have_been_missed_is_carried_as_a_doubt():
    # The level touches zero at the root of cos(r) = r, which no interval search can settle.
    weight = ps.Weight("2 + sign(cosh(cos(r) - r) - 1)")
    verdict = weight.pseudo_definite()
    assert (verdict.holds, verdict.proved, weight.mode(0).proved) == (True, False, False)
    assert "kink" in verdict.reason
