"""Exactness on r^(2s+k) Y_(k,l), for s <= 2N - 1 and k <= M - 1 - K.

The paper omits that k <= K is needed too, unless that mode of the weight is zero. And it has the
factor 1/2 twice, so that even the constant is missed. The check compares each cubature with an
integral from a quadrature of its own, which owes nothing to the Gauss rules.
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
from polysym.theorems.actual.radial_integrals import radial_integrals, weight_modes
from polysym.theorems.figures import nearest
from polysym.theorems.integrand.trapezoid import Harmonic, harmonic_height, trapezoid_weights
from polysym.theorems.limits import MOST_PAST_K
from polysym.theorems.measures.mode_rules import ModeRule, mode_rules
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim, Hypothesis, Statement
from polysym.theorems.statements import definiteness

PRINTED_FACTOR = Math("(π/M) Σ λ Y(0,1) = ∫ w", r"\frac{\pi}{M} \sum \lambda\,Y_{(0,1)} = \int w")
CORRECTED_FACTOR = Math(
    "(2π/M) Σ λ Y(0,1) = ∫ w", r"\frac{2\pi}{M} \sum \lambda\,Y_{(0,1)} = \int w"
)
PRINTED = Math(
    "Q(f) = ∫ f w for f = r^(2s+k) Y(k,l), s ≤ 2N - 1, k ≤ M - 1 - K",
    r"Q(f) = \int f w \text{ for } f = r^{2s+k} Y_{(k,l)},\ s \le 2N - 1,\ k \le M - 1 - K",
)
CORRECTED = Math(
    PRINTED.text + ", and k ≤ K or w(k,l) = 0",
    PRINTED.latex + r", \text{ and } k \le K \text{ or } w_{(k,l)} = 0",
)
_BITS = 90
_TOLERANCE_BITS = 70


@dataclass(frozen=True)
class _Trial:
    s: int
    harmonic: Harmonic
    cubature: Ball
    integral: Ball

    @property
    def name(self) -> str:
        k, l = self.harmonic
        degree, function = 2 * self.s + k, sp.cos if l == 1 else sp.sin
        return str(r**degree * function(k * phi)).replace("**", "^")


def _trials(problem: Problem, rules: Sequence[ModeRule], N: int, M: int, top: int) -> list[_Trial]:
    harmonics = [(k, l) for k in range(top + 1) for l in (1, 2) if k or l == 1]
    orders, radius = [k for k, _ in harmonics], ball_value(problem.weight.radius)

    def moments(radii: Array, shares: Array) -> Array:
        scaled = radii / radius
        factors = power_rows(arb(1), scaled, top + 1)[orders].T
        return matrix_product(power_rows(arb(1), scaled**2, 2 * N), shares * factors)

    coefficients = weight_modes(problem.weight, harmonics)
    mass = sum((rule.gauss_sum for rule in rules), arb(0))
    floor = mass * arb(2) ** -_BITS
    integrals = radial_integrals(coefficients, problem.weight, _BITS, floor=floor, combine=moments)
    values = trapezoid_weights(harmonics, M) * (M / (2 * arb.pi()))
    overlaps = matrix_product(trapezoid_weights([rule.harmonic for rule in rules], M).T, values)
    sums = np.full(integrals.shape, arb(0), dtype=object)
    for rule, row in zip(rules, overlaps, strict=True):
        sums = sums + moments(rule.radii, np.outer(rule.unit * rule.factors, row))
    tolerance = (mass + max(map(abs, integrals[0]), key=log2_size)) * arb(2) ** -_TOLERANCE_BITS
    trials = []
    for column, harmonic in enumerate(harmonics):
        for s in range(2 * N):
            scale = radius ** (2 * s + harmonic[0]) / harmonic_height(harmonic)
            pair = (blurred(table[s, column], tolerance) * scale for table in (sums, integrals))
            trials.append(_Trial(s, harmonic, *pair))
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
        chosen = max(trials, key=lambda t: (not t.integral.contains(0), 2 * t.s + t.harmonic[0]))
    count = f"{len(failures) or 'none'} of {len(trials)} fail, " if len(trials) > 1 else ""
    sides = nearest(chosen.cubature, None), nearest(chosen.integral, None)
    return Statement(formula, hypotheses, *sides, not failures, "=", f"{count}f = {chosen.name}")


def exactness_claims(problem: Problem, N: int, M: int, K: int) -> tuple[Claim, Claim]:
    """The claims about the factor in front of the sum, and about the space of exactness."""
    rules, top = mode_rules(problem.weight, N, K), min(M - 1 - K, K + MOST_PAST_K)
    trials = _trials(problem, rules, N, M, top) if M > K else []
    enough = Hypothesis("M > K", M > K)
    both = definiteness(rules), enough
    halved = [replace(trial, cubature=trial.cubature / 2) for trial in trials[:1]]
    factor = Claim(
        "normalization",
        _statement(PRINTED_FACTOR, both, halved),
        _statement(CORRECTED_FACTOR, (enough,), trials[:1]),
    )
    lost = {
        harmonic
        for harmonic in {trial.harmonic for trial in trials}
        if harmonic[0] > K
        and not all(real.mode(*harmonic).is_zero for _, real in problem.weight.parts)
    }
    kept = [trial for trial in trials if trial.harmonic not in lost]
    space = Claim(
        "exactness",
        _statement(PRINTED, both, trials),
        _statement(CORRECTED, (enough,), kept),
    )
    return factor, space
