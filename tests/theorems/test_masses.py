"""The numbers of the weight in the bounds, against values from NumPy and from closed forms."""

import math
import subprocess
import sys

import numpy as np
import pytest
from flint import arb

import polysym as ps
from polysym.core.precision import working_bits
from polysym.theorems.limits import BITS
from polysym.theorems.measures import envelope, masses
from polysym.theorems.measures.envelope import Envelope


@pytest.fixture(autouse=True)
def precision():
    with working_bits(BITS):
        yield


def sampled(function):
    """Masses by (k, l - 1), and the integral of |w|, by midpoint rules; right to three digits."""
    radii = (np.arange(600)[:, None] + 0.5) / 600
    angles = (np.arange(1024) + 0.5) * np.pi / 512
    values = function(radii * np.cos(angles), radii * np.sin(angles)) * radii * np.pi / 512 / 600
    sums = values @ np.exp(1j * np.outer(angles, np.arange(64))) / np.sqrt(np.pi)
    sums[:, 0] /= np.sqrt(2)
    return np.column_stack([abs(sums.real).sum(axis=0), abs(sums.imag).sum(axis=0)]), abs(
        values
    ).sum()


@pytest.mark.parametrize(
    ("text", "function", "slack"),
    [
        ("exp(sin(x + y^2))", lambda x, y: np.exp(np.sin(x + y * y)), 0.05),
        ("sin(3 x y)", lambda x, y: np.sin(3 * x * y), 0.2),
        (
            "exp(x) log(|r - 1/3|)",
            lambda x, y: np.exp(x) * np.log(abs(np.hypot(x, y) - 1 / 3)),
            0.1,
        ),
        ("exp(x) |y|/r", lambda x, y: np.exp(x) * abs(y) / np.hypot(x, y), 0.08),
        ("cos(3x) sign(x - y^2)", lambda x, y: np.cos(3 * x) * np.sign(x - y * y), 0.15),
        (
            "exp(y) log((x - 1/2)^2 + y^2)",
            lambda x, y: np.exp(y) * np.log((x - 0.5) ** 2 + y * y),
            1.5,
        ),
    ],
)
def test_the_envelope_of_a_weight_holds_its_masses(text, function, slack):
    bounds, (truth, modulus) = Envelope(ps.Weight(text)), sampled(function)
    assert 0.999 * modulus <= bounds.modulus <= (1 + slack) * modulus
    for k in (0, 1, 2, 7):
        for l in (1, 2):
            true = truth[k, l - 1]
            assert 0.999 * true - 1e-12 <= bounds.mass((k, l)) <= true + slack * modulus
    assert bounds.tail(5) >= truth[5:].sum()


@pytest.mark.parametrize(
    ("weight", "N", "expected", "slack"),
    [
        # These are the monic Legendre polynomials of an interval of length L: L^(2N+1) N!^4 over
        # (2N)! (2N+1)!. The measure of w = 1 is sqrt(pi/2) d rho.
        (ps.Weight(1), 40, 1, 1e-12),
        (ps.Weight(1, inner_radius="1/2"), 40, 0.75**81, 0.05),
        (ps.Weight("Heaviside(1/10 - r)"), 12, 0.01**25, 0.05),
    ],
)
def test_kappa_is_enclosed(weight, N, expected, slack):
    legendre = math.factorial(N) ** 4 / math.factorial(2 * N) / math.factorial(2 * N + 1)
    truth = expected * legendre * math.sqrt(math.pi / 2)
    (mode,) = masses.kept_modes(weight, N, 0)
    size = mode.inverse_kappa_squared(N)
    assert not size.doubt
    assert 1 - 1e-14 <= size.value / truth <= 1 + slack


def test_a_wrong_gauss_rule_cannot_lower_the_bound_of_kappa():
    (mode,) = masses.kept_modes(ps.Weight("-log(r)"), 3, 0)
    least = mode.rule.parts[0].norm_squared
    assert least < masses.proved_square_integral(mode.mode, [[arb(0.1), arb(0.4), arb(0.8)]])
    assert least < mode.inverse_kappa_squared(3).value < 1.05 * least


def test_a_weight_without_closed_modes_has_proved_bounds():
    budget = ps.error_budget("exp(x)", "exp(x) |y|", 2, 6, 1, max_seconds=0)
    for part in budget.parts:
        assert (part.proved, part.doubt) == (True, None)
        assert abs(part.actual) <= part.bound <= 50 * abs(part.actual)


def test_a_number_without_a_proof_is_named(monkeypatch):
    monkeypatch.setattr(envelope, "has_strip", lambda _: False)
    monkeypatch.setattr(Envelope, "_grid", None)
    monkeypatch.setattr(Envelope, "modulus", arb("inf"))
    budget = ps.error_budget("exp(x)", "exp(cos(x)/5)", 1, 4, 0, max_seconds=0)
    for part, words in zip(budget.parts, ("masses", "κ", "masses", "κ"), strict=True):
        assert not part.proved
        assert abs(part.actual) <= part.bound
        assert words in part.doubt or "dropped modes" in part.doubt
    assert "The radial bound is not proved: κ and the masses" in str(budget)
    assert budget.as_dict()["radial"]["doubt"] == budget.radial.doubt


def test_a_bound_does_not_depend_on_the_callers_precision():
    call = "ps.error_budget('x^6 + y', '1 - log(r) + x', 1, 5, 0)"
    script = f"import flint; flint.ctx.prec = 4; import polysym as ps; print({call}.as_dict())"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == str(ps.error_budget("x^6 + y", "1 - log(r) + x", 1, 5, 0).as_dict())
