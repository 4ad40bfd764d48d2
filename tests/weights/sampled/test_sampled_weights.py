"""The rules, modes, files and pictures of weights that are callables or data."""

import io
import json
import math
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from scipy.special import beta, iv

import polysym as ps

HALF = ps.Weight(ps.Image([[0, 1]], (-1, 1, -1, 1)))
CONE = ps.Weight(ps.Profile([0, 0.4, 1], [0, 0.4, 1], "linear"))
EXPONENTIAL = ps.Weight(lambda x, y: np.exp(x))
NOISE = ps.Weight(ps.Image(np.random.default_rng(0).random((5, 5))), center=(2, 2.1), radius=2)


def on_half_disc(m, n, power=0):
    """The integral of x^m y^n r^power over x > 0, for an even n."""
    return beta((m + 1) / 2, (n + 1) / 2) / (m + n + power + 2)


RULES = {
    "grid": lambda w: ps.grid_rule(w, 7),
    "polyharmonic": lambda w: ps.polyharmonic_rule(w, 3, 15, 7),
}


@pytest.mark.parametrize("build", RULES.values(), ids=RULES)
@pytest.mark.parametrize(
    ("w", "f", "expected"),
    [
        (HALF, "x^3 y^4", on_half_disc(3, 4)),
        (HALF * "1/r", "x^5 y^2", on_half_disc(5, 2, -1)),
        (CONE, "x^4 y^2", 2 * on_half_disc(4, 2, 1)),
        (lambda x, y: x - 2j * y, "x^3 y^2 + y", 2 * on_half_disc(4, 2) - 0.5j * math.pi),
        (ps.Weight(lambda x, y: x * x) * "1/r", "y^6", 2 * on_half_disc(2, 6, -1)),
        (lambda r: 1 - 2 * r * r, "r^6", 2 * math.pi * (1 / 8 - 2 / 10)),
    ],
)
def test_a_rule_is_exact_to_its_degree(build, w, f, expected):
    assert build(w)(f) == pytest.approx(expected, rel=1e-12)


def test_a_callable_that_jumps_has_its_rules_and_modes():
    cap = ps.Weight(lambda x, y: x > 0.3)
    # The integral of x over the cap is two thirds of the cube of half its chord.
    for rule in (ps.grid_rule(cap, 3), ps.polyharmonic_rule(cap, 1, 3, 1)):
        assert rule("x + y") == pytest.approx(2 / 3 * 0.91**1.5, rel=1e-11)
    assert [(mode.k, mode.l) for mode in cap.modes(1)] == [(0, 1), (1, 1)]
    value = cap.coefficient(1).subs(ps.r, 0.5)
    assert float(value) == pytest.approx(1.6 / math.sqrt(math.pi), rel=1e-11)


def test_rules_for_a_rough_image_agree_with_integrate():
    f = "(x - 1)^2 * (y - 3)"
    expected = ps.integrate(f, NOISE).value
    for rule in (*(build(NOISE) for build in RULES.values()), ps.hybrid_rule(NOISE, 2, 9, 4, 6)):
        assert rule(f) == pytest.approx(expected, rel=1e-12)
        assert np.hypot(*rule.offsets).max() < 2


def test_a_definite_mode_gets_its_own_gauss_rule():
    nodes, weights = ps.gauss_rule(ps.Weight(lambda x, y: 1.0).mode(0), 5)
    points, shares = np.polynomial.legendre.leggauss(5)
    assert nodes == pytest.approx((1 + points) / 2, abs=1e-13)
    assert weights == pytest.approx(shares * math.sqrt(2 * math.pi) / 4, abs=1e-13)


def test_a_formula_follows_the_same_protocol():
    weight = ps.Weight("|y - 2| x", center=(1, 2))
    dx, dy, masses, _ = weight.measure(4)
    assert masses @ (dx * dy) ** 2 == pytest.approx(2 * beta(1.5, 2) / 7, rel=1e-12)
    assert weight.values([0, 0.5], -0.5).tolist() == [0.5, 0.75]
    assert weight.cuts.formula == weight.expression and HALF.cuts.knots.x.tolist() == [-1, 0, 1]


def test_a_radial_table_adds_no_mode():
    assert len(ps.polyharmonic_rule(CONE, 4, 9, 10**9)) == 36
    assert CONE.pseudo_definite().holds


def test_coefficients_are_numerical_functions_of_r():
    coefficient = EXPONENTIAL.coefficient(2, 1)
    expected = 2 * math.sqrt(math.pi) * iv(2, np.array([0.5, 0.9]))
    assert float(coefficient.subs(ps.r, sp.S.Half)) == pytest.approx(expected[0], rel=1e-12)
    assert sp.lambdify(ps.r, coefficient)([0.5, 0.9]) == pytest.approx(expected, rel=1e-12)


def test_modes_are_found_and_never_proved():
    modes = HALF.modes(3)
    assert [(m.k, m.l, m.sign, m.proved) for m in modes] == [
        (0, 1, 1, False),
        (1, 1, 1, False),
        (3, 1, -1, False),
    ]
    assert isinstance(modes[0], ps.Mode) and modes[0].jacobi is None and not modes[0].is_closed
    verdict = HALF.pseudo_definite(3)
    assert verdict.holds and not verdict.proved and not verdict.positive
    assert HALF.pseudo_definite().holds is None
    assert pickle.loads(pickle.dumps(modes)) == modes
    assert "numerically" in str(modes[0]) + modes._repr_html_() and "image" in str(HALF)


def test_a_change_of_sign_is_found():
    weight = ps.Weight(lambda r: np.cos(5 * r))
    assert list(map(float, weight.mode(0).sign_changes)) == pytest.approx(
        [0.1 * np.pi, 0.3 * np.pi]
    )
    verdict = weight.pseudo_definite()
    assert verdict.holds is False and not verdict.proved
    assert math.cos(5 * verdict.witness.negative_at) < 0 < math.cos(5 * verdict.witness.positive_at)


def test_a_rule_saves_and_loads_without_its_source_and_says_so(tmp_path):
    rule = ps.grid_rule(EXPONENTIAL * CONE * "1 + y", 3)
    rule.save(text := io.StringIO())
    document = json.loads(text.getvalue())
    assert document["weight_factors_not_saved"] == ["callable", "profile"]
    (path := tmp_path / "rule.json").write_text(text.getvalue())
    for copy in (ps.load_rule(path), pickle.loads(pickle.dumps(rule))):
        assert copy == rule and copy.weight == rule.weight
    assert "callable(x, y)" in repr(rule)


def test_a_rule_takes_them_as_integrands():
    rule = ps.grid_rule(ps.Weight(1, center=(5, 5)), 8)
    square = ps.Profile([0, 0.5, 1], [0, 0.25, 1])
    assert rule(square) == pytest.approx(math.pi / 2)
    assert rule(ps.Weight(square) * "y") == pytest.approx(2.5 * math.pi)
    assert rule(ps.Image(np.full((11, 11), 2))) == pytest.approx(2 * math.pi)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ps.grid_rule(HALF, 2, digits=20),
        lambda: ps.polyharmonic_rule(EXPONENTIAL, 2, 3, 1, digits=20),
        lambda: ps.gauss_rule(CONE.mode(0), 2, digits=20),
        lambda: ps.error_budget("x", HALF, 2, 5, 1),
        HALF.norm,
    ],
)
def test_what_needs_a_formula_says_so(call):
    with pytest.raises(ps.InputTypeError, match="needs a weight that is a formula"):
        call()


def test_a_rule_names_the_missing_pixel():
    with pytest.raises(ps.SampleError, match=r"data\[0, 1\] is NaN"):
        ps.grid_rule(ps.Image([[1, np.nan]], (-1, 1, -1, 1)), 2)


def test_the_pictures_show_the_values():
    plt.switch_backend("agg")
    picture = ps.plot.weight(HALF).images[0].get_array()
    assert (picture[240, 100], picture[240, 380]) == (0, 1)
    first = ps.plot.modes(CONE).lines[0]
    assert first.get_ydata() == pytest.approx(math.sqrt(2 * math.pi) * first.get_xdata())
    rules = [ps.grid_rule(HALF, 2), ps.midpoint_rule(4, 8)]
    assert len(ps.plot.convergence("exp(x)", HALF, rules).lines) >= 2
    plt.close("all")
