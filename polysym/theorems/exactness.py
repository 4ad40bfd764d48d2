"""The exactness claim: the cubature of each r^(2s+k) cos(k phi) and sin(k phi), and its integral.

The integrals come from a quadrature of their own, and owe nothing to the Gauss rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.display import Math
from polysym.core.precision import Array, Ball, blurred, log2_size, matrix_product, power_rows
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi, r
from polysym.theorems import statements
from polysym.theorems.figures import nearest
from polysym.theorems.problem import ModeRule, Problem, mode_rules
from polysym.theorems.radial_integrals import radial_integrals, weight_modes
from polysym.theorems.report import Claim, Hypothesis, Statement
from polysym.theorems.rule_claims import definiteness
from polysym.theorems.trapezoid import Wave, trapezoid_weights, wave_height

_BITS = 90
_TOLERANCE_BITS = 70
_MOST_PAST_K = 100  # harmonics past K that are tried


@dataclass(frozen=True)
class _Trial:
    s: int
    wave: Wave
    cubature: Ball
    integral: Ball

    @property
    def name(self) -> str:
        k, l = self.wave
        degree, wave = 2 * self.s + k, sp.cos if l == 1 else sp.sin
        return str(r**degree * wave(k * phi)).replace("**", "^")


def _trials(problem: Problem, rules: Sequence[ModeRule], N: int, M: int, top: int) -> list[_Trial]:
    waves = [(k, l) for k in range(top + 1) for l in (1, 2) if k or l == 1]
    orders, radius = [k for k, _ in waves], ball_value(problem.weight.radius)

    def moments(radii: Array, shares: Array) -> Array:
        scaled = radii / radius
        factors = power_rows(arb(1), scaled, top + 1)[orders].T
        return matrix_product(power_rows(arb(1), scaled**2, 2 * N), shares * factors)

    coefficients = weight_modes(problem.weight, waves)
    mass = sum((rule.gauss_sum for rule in rules), arb(0))
    floor = mass * arb(2) ** -_BITS
    integrals = radial_integrals(coefficients, problem.weight, _BITS, floor=floor, combine=moments)
    harmonics = trapezoid_weights(waves, M) * (M / (2 * arb.pi()))
    overlaps = matrix_product(trapezoid_weights([rule.wave for rule in rules], M).T, harmonics)
    sums = np.full(integrals.shape, arb(0), dtype=object)
    for rule, row in zip(rules, overlaps, strict=True):
        sums = sums + moments(rule.radii, np.outer(rule.unit * rule.factors, row))
    tolerance = (mass + max(map(abs, integrals[0]), key=log2_size)) * arb(2) ** -_TOLERANCE_BITS
    trials = []
    for column, wave in enumerate(waves):
        for s in range(2 * N):
            scale = radius ** (2 * s + wave[0]) / wave_height(wave)
            pair = (blurred(table[s, column], tolerance) * scale for table in (sums, integrals))
            trials.append(_Trial(s, wave, *pair))
    return trials


def _statement(
    formula: Math, hypotheses: tuple[Hypothesis, ...], trials: Sequence[_Trial]
) -> Statement:
    """It shows the worst failure, or else the highest polynomial whose integral is not zero."""
    if not trials:
        return Statement(formula, hypotheses, None, None, None, "=")
    failures = [trial for trial in trials if not (trial.cubature - trial.integral).contains(0)]
    if failures:
        chosen = max(failures, key=lambda trial: log2_size(trial.cubature - trial.integral))
    else:
        chosen = max(trials, key=lambda t: (not t.integral.contains(0), 2 * t.s + t.wave[0]))
    count = f"{len(failures) or 'none'} of {len(trials)} fail, " if len(trials) > 1 else ""
    sides = nearest(chosen.cubature, None), nearest(chosen.integral, None)
    return Statement(formula, hypotheses, *sides, not failures, "=", f"{count}f = {chosen.name}")


def exactness(problem: Problem, N: int, M: int, K: int) -> tuple[Claim, Claim]:
    """The claims about the factor in front of the sum, and about the space of exactness."""
    rules, top = mode_rules(problem.weight, N, K), min(M - 1 - K, K + _MOST_PAST_K)
    trials = _trials(problem, rules, N, M, top) if M > K else []
    enough = Hypothesis("M > K", M > K)
    both = definiteness(rules), enough
    halved = [replace(trial, cubature=trial.cubature / 2) for trial in trials[:1]]
    factor = Claim(
        "normalization",
        _statement(statements.NORMALIZATION[0], both, halved),
        _statement(statements.NORMALIZATION[1], (enough,), trials[:1]),
    )
    lost = {
        wave
        for wave in {trial.wave for trial in trials}
        if wave[0] > K and not all(real.mode(*wave).is_zero for _, real in problem.weight.parts)
    }
    kept = [trial for trial in trials if trial.wave not in lost]
    space = Claim(
        "exactness",
        _statement(statements.EXACTNESS[0], both, trials),
        _statement(statements.EXACTNESS[1], (enough,), kept),
    )
    return factor, space
