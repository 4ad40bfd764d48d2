"""The modes of weights on balls, against SciPy's spherical harmonics and closed forms."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.special import roots_legendre, sph_harm_y

import polysym as ps

pytestmark = pytest.mark.filterwarnings("error")


def ball(w, **options):
    return ps.Weight(w, dim=3, **options)


def projection(w, k, l, radius, lowest=-1.0):
    """The integral of w Y(k,l) over the directions with cos(theta) > lowest."""
    u, weights = roots_legendre(60)
    u, weights = lowest + (1 - lowest) * (u + 1) / 2, weights * (1 - lowest) / 2
    theta, phi, m = np.arccos(u)[:, None], np.arange(64) * np.pi / 32, l // 2
    wave = sph_harm_y(k, m, theta, phi) * ((-1) ** m * np.sqrt(2) if m else 1)
    place = radius * np.sin(theta) * np.cos(phi), radius * np.sin(theta) * np.sin(phi)
    values = w(*place, radius * u[:, None]) * (wave.imag if l > 1 and l % 2 else wave.real)
    return weights @ values.sum(axis=1) * np.pi / 32


@pytest.mark.parametrize(
    ("text", "w", "lowest"),
    [
        ("(1 + z + x y - y^3)/r", lambda x, y, z: (1 + z + x * y - y**3) / 0.7, -1),
        (
            "x/sqrt((x - 0.1)^2 + (y + 0.2)^2 + (z - 0.2)^2)",
            lambda x, y, z: x / np.sqrt((x - 0.1) ** 2 + (y + 0.2) ** 2 + (z - 0.2) ** 2),
            -1,
        ),
        (
            "1/sqrt(x^2 + y^2 + (z + 2)^2)",
            lambda x, y, z: (x * x + y * y + (z + 2) ** 2) ** -0.5,
            -1,
        ),
        ("y (z > 0.35)", lambda x, y, z: y, 0.5),
        ("exp(y - 2x) + cos(1 - z)", lambda x, y, z: np.exp(y - 2 * x) + np.cos(1 - z), -1),
        ("1/(3 + z)", lambda x, y, z: 1 / (3 + z), -1),
        ("exp(x y + z)", lambda x, y, z: np.exp(x * y + z), -1),
        ("sin(theta) exp(i phi)", lambda x, y, z: (x + 1j * y) / 0.7, -1),
    ],
)
def test_coefficients(text, w, lowest):
    weight = ball(text)
    for k, l in [(0, 1), (1, 1), (1, 2), (1, 3), (2, 5), (3, 3)]:
        value = complex(weight.coefficient(k, l).subs(ps.r, sp.Rational(7, 10)).evalf())
        assert value == pytest.approx(projection(w, k, l, 0.7, lowest), abs=1e-13), (k, l)


def test_a_radial_function_times_a_polynomial():
    weight = ball("(1 + z)/r^2")
    assert [(mode.k, mode.l) for mode in weight.modes(10**6)] == [(0, 1), (1, 1)]
    assert weight.coefficient(0, 1) == 2 * sp.sqrt(sp.pi) / ps.r**2
    form = weight.mode(0).jacobi
    assert (form.constant, form.alpha, form.beta) == (sp.sqrt(sp.pi), -sp.S.Half, 0)
    assert sp.expand(weight.norm() - sp.sqrt(sp.pi) * (2 + 1 / sp.sqrt(3))) == 0
    verdict = weight.pseudo_definite()
    assert (verdict.holds, verdict.proved, verdict.positive) == (True, True, True)
    assert "spherical harmonics" in weight._repr_html_()


def test_a_change_of_sign_has_a_witness():
    verdict = ball("1 + x y (r - 1/2)").pseudo_definite()
    assert (verdict.holds, verdict.proved) == (False, True)
    mode, positive, negative = verdict.witness
    assert (mode.k, mode.l, mode.sign_changes) == (2, 5, (sp.S.Half,))
    assert negative < sp.S.Half < positive


def test_the_coulomb_kernel_is_pseudo_definite_for_every_k():
    weight = ball("1/sqrt(x^2 + y^2 + (z - a)^2)").subs(a="1/2")
    assert repr(weight.pseudo_definite()) == "Pseudo-positive for every k (proved)."
    assert weight.mode(7).is_closed
    assert not ball("1/sqrt(x^2 + y^2 + (z + 1/2)^2)").pseudo_definite().positive
    assert not ball("(r - 1/2)/sqrt(x^2 + y^2 + (z - 1/3)^2)").pseudo_definite()


def test_nothing_is_proved_of_a_fit():
    weight = ball("exp(x y z)")
    mode, verdict = weight.mode(2, 1), weight.pseudo_definite(4)
    assert not (weight.mode(0).is_closed or weight.mode(0).proved or verdict.proved)
    assert mode.is_zero and verdict.holds
    with pytest.raises(ps.InputError, match="with digits"):
        ps.gauss_rule(weight.mode(0), 2, digits=30)
    with pytest.raises(ps.InputError, match="no axis of symmetry"):
        ball("|x y|").modes(1)


def test_a_ball_stays_a_ball():
    weight = ball("a z cos(theta)", center=(1, 2, 3), inner_radius="1/2")
    copies = pickle.loads(pickle.dumps(weight)), ps.Weight(weight), weight * 1, 1 * weight
    assert all(copy == weight and copy.dim == 3 for copy in copies)
    assert (weight.subs(a=1) * "theta").expression == ps.z * sp.cos(ps.theta) * ps.theta
    assert repr(weight).endswith("on the shell 1/2 < r < 1 about (1, 2, 3)>")
    mode = ball("z").mode(1)
    assert pickle.loads(pickle.dumps(mode)).coefficient == mode.coefficient
    with pytest.raises(ps.InputError, match="at most 5"):
        weight.mode(2, 6)
