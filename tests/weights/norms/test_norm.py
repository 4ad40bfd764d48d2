import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import polysym as ps
from polysym.weights.fourier.orders import m
from polysym.weights.norms import divergence
from polysym.weights.norms.extrapolation import series_limit
from polysym.weights.norms.series import series_sum

root = sp.sqrt(sp.pi)
radial = sp.sqrt(2 * sp.pi)
ROOT = np.sqrt(np.pi)


def assert_right_in_its_digits(shown, truth, least):
    assert shown.is_Float
    digits = len(str(shown).partition("e")[0].replace(".", "").lstrip("0"))
    assert digits >= least
    unit = 10.0 ** (np.floor(np.log10(float(truth))) + 1 - digits)
    assert abs(float(str(shown)) - truth) <= unit + 4e-16 * truth


@pytest.mark.parametrize(
    ("weight", "K", "expected"),
    [
        ("0", None, 0),
        ("1", None, radial / 2),
        ("(1 + x)/r", None, radial + root / 2),
        ("|y|", None, (2 * sp.sqrt(2) + 2) / (3 * root)),
        ("|y|", 2, (2 * sp.sqrt(2) / 3 + sp.Rational(4, 9)) / root),
        ("-log(r)", None, radial / 4),
        ("2r - 1", None, radial / 4),
        ("exp(I phi)", None, root),
        ("(1 - r^2)/(1 - 2r cos(phi) + r^2)", 2, radial / 2 + 7 * root / 6),
        # The mean is 1/sqrt(3), and the terms fall off by the ratio 2 - sqrt(3).
        ("1/(2 + cos(phi))", None, (radial / 2 + root / (1 + sp.sqrt(3))) / sp.sqrt(3)),
        # Mode k has the mass 2 sqrt(pi) 2^-k/(k (k + 2)).
        ("log((x - 2)^2 + y^2)", None, radial * sp.log(2) + root * (sp.S(5) / 2 - 3 * sp.log(2))),
    ],
)
def test_exact_norms(weight, K, expected):
    norm = ps.Weight(weight).norm(K)
    assert not norm.has(sp.Float)
    assert abs(sp.N(norm - expected, 30, maxn=60)) < 1e-30


@pytest.mark.parametrize(
    "weight", ["|y|^(5/2)", "|x|^(7/2)", "|y|^3 log(r)", "|x y|^3", "x |y|^(3/2)"]
)
def test_the_whole_norm_is_just_above_a_long_partial_sum(weight):
    whole, partial = (float(ps.Weight(weight).norm(K)) for K in (None, 24))
    assert partial < whole < 1.01 * partial


def test_the_norm_of_a_cusp_telescopes():
    # From k = 2 on, the coefficients of sqrt|cos| alternate; at phi = pi/2 they add up to -mean.
    mean = mpmath.beta(0.75, 0.5) / mpmath.pi
    norm = ps.Weight("sqrt(|x|)").norm()
    assert not norm.has(sp.Float)
    assert float(norm) == pytest.approx(0.4 * mean * ROOT * (1 + np.sqrt(2)), rel=1e-14)


def test_parameters_and_radii_stay_symbolic():
    weight = ps.Weight("c*(R^2 - r^2)^a", radius="R")
    values = dict(zip(weight.parameters, (2, sp.S.Half, -3), strict=True))
    assert sp.simplify(weight.norm().subs(values) - 8 * radial) == 0
    with pytest.raises(ps.InputError, match="parameter a"):
        ps.Weight("1 - a r").norm()


@pytest.mark.parametrize(
    "weight",
    [
        "(1 - r^2)/(1 - 2r cos(phi) + r^2)",
        "Heaviside(x - 1/2)",
        "1 + 10^-40 sign(y)",
        "phi",
        "log(|x|)",
        "|x|^(-1/3)",
        "1/sqrt((x - 1/2)^2 + y^2)",
        "exp(x y) Heaviside(x - y^2)",
        "a^2 sign(y) + sign(y)",
    ],
)
@pytest.mark.filterwarnings("error")
def test_infinite_norms(weight):
    assert ps.Weight(weight).norm() is sp.oo


def test_an_infinite_norm_without_a_proof_says_so():
    with pytest.warns(RuntimeWarning, match="numerical evidence only"):
        assert ps.Weight("floor(3x)").norm() is sp.oo


@pytest.mark.parametrize(
    "weight", ["|y|", "phi (2pi - phi)", "sqrt(|x - 1/3|)", "1/((x - 1/2)^2 + y^2)^(1/4)"]
)
def test_no_proof_of_an_infinite_norm_for_a_finite_one(weight, monkeypatch):
    # The search is made to raise a false alarm everywhere, which the proofs must not confirm.
    monkeypatch.setattr(divergence, "_seems_discontinuous", lambda *_: True)
    monkeypatch.setattr(divergence, "diverges_at_zero", lambda _: True)
    found = divergence._of_real_weight.__wrapped__(ps.Weight(weight).polar, sp.S.Zero, sp.S.One)
    assert found == (True, False)


def test_a_jump_along_a_circle_about_the_centre_is_harmless():
    assert ps.Weight("Heaviside(1/2 - r)").norm() == radial / 8


@pytest.mark.parametrize("scale", ["1", "10^-400"])
def test_a_geometric_tail(scale):
    masses = [mpmath.quad(lambda t, k=k: t * mpmath.besseli(k, t), [0, 1]) for k in range(16)]
    truth = float(ROOT * (np.sqrt(2) * masses[0] + 2 * sum(masses[1:])))
    shown = ps.Weight(f"{scale} exp(x)").norm()
    assert_right_in_its_digits(sp.Float(str(shown).partition("e")[0], ""), truth, 13)


def test_modes_that_change_sign():
    def mass(k):
        marks = [0, *(zero / 7 for zero in special.jn_zeros(k, 2) if zero < 7), 1]
        nodes, weights = special.roots_sh_legendre(30)
        points = np.outer(np.diff(marks), nodes) + np.array(marks[:-1])[:, None]
        return np.abs((special.jv(k, 7 * points) * points) @ weights) @ np.diff(marks)

    truth = ROOT * (np.sqrt(2) * mass(0) + 2 * sum(map(mass, range(2, 40, 2))))
    assert_right_in_its_digits(ps.Weight("cos(7x)").norm(), truth, 11)


def test_a_slow_irregular_tail():
    count = 2_000_000
    j, turn = np.arange(1.0, count), np.arctan2(-1, 2)
    sizes = (np.abs(np.cos(2 * j * turn)) + np.abs(np.sin(2 * j * turn))) / (4 * j**2 - 1)
    truth = np.sqrt(5) / 3 / ROOT * (2 * np.sqrt(2) + 4 * (sizes.sum() + 1 / np.pi / count))
    assert_right_in_its_digits(ps.Weight("|x + 2y|").norm(), truth, 5)


def test_a_weight_with_no_closed_form():
    nodes, weights = special.roots_sh_legendre(30)
    angles = np.arange(128) * np.pi / 64
    spectrum = np.fft.rfft(np.exp(np.cos(np.outer(nodes**2, np.sin(2 * angles)) / 2))).real / 64
    masses = np.abs((weights * nodes) @ spectrum[:, :32:4]) * ROOT
    truth = masses[0] / np.sqrt(2) + masses[1:].sum()
    assert_right_in_its_digits(ps.Weight("exp(cos(x y))").norm(), truth, 13)


def test_a_complex_mode_counts_by_its_modulus():
    assert_right_in_its_digits(ps.Weight("exp(5 I r^2)").norm(), np.sqrt(np.pi / 2), 13)


def test_a_lone_high_harmonic_is_not_missed():
    extra = ps.Weight("exp(x) + cos(70 phi)").norm() - ps.Weight("exp(x)").norm()
    assert float(extra) == pytest.approx(ROOT / 2, rel=1e-11)


@given(st.floats(1.3, 6), st.floats(0, 3), st.floats(0.1, 3), st.sampled_from([64, 256, 4096]))
def test_the_error_of_an_extrapolated_sum_covers_the_truth(power, shift, turn, count):
    k = np.arange(count)
    total, error = series_limit((1 + np.cos(turn * k) / 2) / (k + 1 + shift) ** power)
    wave = mpmath.fp.quad(
        lambda t: (t ** (power - 1) * np.exp(-(1 + shift) * t) / (1 - np.exp(1j * turn - t))).real,
        [0, 1e-6, 1e-3, 0.1, 1, 10, 100],
    )
    truth = special.zeta(power, 1 + shift) + wave / special.gamma(power) / 2
    assert abs(total - truth) <= error + 1e-13 * truth


def test_no_sum_is_made_up_for_a_series_that_diverges():
    assert series_limit(1 / np.arange(1.0, 4096))[1] == np.inf


@pytest.mark.parametrize(
    "term",
    [
        1 / ((2 * m + 1) ** 2 * (m + 3)),
        1 / ((3 * m + 1) * (4 * m + 7)),
        (m**2 + 1) / sp.S(3) ** m,
        (m + 5) / (sp.S(2) ** (2 * m + 1) * (m + 2) ** 2),
        sp.gamma(m + sp.S.Half) / sp.gamma(m + sp.Rational(7, 2)),
    ],
)
def test_series_in_closed_form(term):
    expected = mpmath.nsum(sp.lambdify(m, term, "mpmath"), [0, mpmath.inf])
    assert float(series_sum(term)) == pytest.approx(float(expected), rel=1e-12)
