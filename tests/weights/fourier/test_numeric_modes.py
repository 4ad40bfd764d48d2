"""Weights with no closed form, and the fall-back from a derivation that fails its check."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import mpmath
import pytest

import polysym as ps
from polysym.core.time_limit import within
from polysym.numerics.tanh_sinh import integral
from polysym.weights.families import exponential
from polysym.weights.fourier import expansion

mp = mpmath.mp.clone()
mp.dps = 25


def over_chords(inner, cuts=(-1, 1)):
    """A disc integral from `inner(x, h)`, the integral over |y| < h."""
    return mp.quad(lambda x: inner(x, mp.sqrt(1 - x * x)), cuts)


MEETING = mp.sqrt((mp.sqrt(5) - 1) / 2)  # of the parabola y = x^2 and the rim


@pytest.mark.parametrize(
    ("w", "truth"),
    [
        ("|y| exp(x)", lambda: over_chords(lambda x, h: h * h * mp.exp(x))),
        (
            "Piecewise((exp(x), y > 0), (1, True))",
            lambda: over_chords(lambda x, h: h * mp.exp(x) + h),
        ),
        (
            "tanh(4x - 1)",
            lambda: over_chords(lambda x, h: 2 * h * mp.tanh(4 * x - 1), [-1, 0.25, 1]),
        ),
        ("y > x^2", lambda: over_chords(lambda x, h: h - x * x, [-MEETING, MEETING])),
        (
            "exp(sqrt(|cos(phi)|))",
            lambda: 2 * mp.quad(lambda t: mp.exp(mp.sqrt(mp.sin(t))), [0, mp.pi / 2]),
        ),
    ],
)
def test_masses_against_one_dimensional_integrals(w, truth):
    assert abs(ps.grid_rule(w, 0, digits=18)(1) - truth()) < 1e-18


def test_a_formula_that_fails_its_check_is_not_used(monkeypatch):
    derive = exponential.derive

    def wrong(core, cell):
        return [(scale, replace(k, even=k.even * 1001 / 1000)) for scale, k in derive(core, cell)]

    monkeypatch.setattr(exponential, "derive", wrong)
    w = ps.Weight("exp(17x/13)")
    assert not w.mode(1, 1).is_closed
    a = mp.mpf(17) / 13
    assert abs(ps.integrate(1, w).value - 2 * mp.pi * mp.besseli(1, a) / a) < 1e-14


def test_a_derivation_that_hangs_falls_back_in_a_thread(monkeypatch):
    def endless(core, cell):
        while True:
            time.process_time()

    monkeypatch.setattr(exponential, "derive", endless)
    monkeypatch.setattr(expansion, "DERIVATION_SECONDS", 0.2)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(ps.integrate, 1, "exp(19x/13)").result()
    a = mp.mpf(19) / 13
    assert abs(result.value - 2 * mp.pi * mp.besseli(1, a) / a) < 1e-14


def test_budgets_nest():
    def endless():
        while True:
            time.process_time()

    assert within(5, lambda: within(0.05, endless, "inner"), "outer") == "inner"
    assert within(0.05, lambda: within(5, endless, "inner"), "outer") == "outer"


def test_tanh_sinh_with_singular_ends():
    from flint import arb

    value = integral(
        lambda t: (t - 1) ** arb(-0.875) * (2 - t) ** arb(-0.5), lambda: (arb(1), arb(2)), 70
    )
    assert abs(mp.mpf(value.mid().str(25, radius=False)) - mp.beta(0.125, 0.5)) < 1e-19


def test_the_zero_modes_of_a_high_symmetry_are_seen():
    assert [(m.k, m.l) for m in ps.Weight("exp(sin(r cos(64 phi)))").modes(3)] == [(0, 1)]
