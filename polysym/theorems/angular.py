"""Bounds on the error of taking the Fourier coefficients of f from M angles.

If the weight is pseudo-definite, and the derivative of f Y_(k,l) of order 2D + 1 in phi is
continuous and at most S_(k,l) in size, then

    |error| <= 4π zeta(2D + 1) M^-(2D + 1) × the sum of S_(k,l) ∫ |w_(k,l)| r dr.
"""

from collections.abc import Sequence

from flint import arb

from polysym.core.precision import Ball
from polysym.theorems.angular_sizes import TAYLOR_ORDER, AngularSizes
from polysym.theorems.continuation import has_strip
from polysym.theorems.estimates import (
    CALLABLE,
    Estimate,
    estimate,
    not_smooth,
    sign_change,
    with_best_order,
)
from polysym.theorems.problem import ModeRule, Problem, mode_rules, signed_masses
from polysym.theorems.suprema import Supremum, best_width
from polysym.theorems.trapezoid import aliasing, effective_angles, trapezoid_error, wave_height

_SPLITS = 3000  # shared among the modes


def trapezoid_constant(M: int, D: int) -> Ball:
    """The trapezoidal rule's error is at most this times the derivative of order 2D + 1."""
    return 4 * arb.pi() * arb(2 * D + 1).zeta() / arb(M) ** (2 * D + 1)


def mode_derivatives(sizes: AngularSizes, rules: Sequence[ModeRule], D: int) -> list[Supremum]:
    """S_(k,l) for each mode."""
    splits = min(1000, max(50, _SPLITS // max(len(rules), 1)))
    return [sizes.derivative(2 * D + 1, rule.wave, splits) for rule in rules]


def angular_bound(problem: Problem, N: int, M: int, K: int, D: int | None = None) -> Estimate:
    """The theorem's bound of order `D`; for None, the least bound over D and the other methods."""
    rules = mode_rules(problem.weight, N, K)
    if not rules:
        return Estimate(arb(0), "no mode is kept", order=D)
    if failed := sign_change(rules):
        return failed
    if (sizes := problem.sizes) is None:
        return CALLABLE
    # The proof bounds each Gauss sum by its mass, so the larger of the two is safe.
    masses = [
        abs(m).max(rule.gauss_sum) for m, rule in zip(signed_masses(rules), rules, strict=True)
    ]

    def weighted(values: Sequence[Ball]) -> Ball:
        return sum(value * mass for value, mass in zip(values, masses, strict=True))

    def at_order(order: int) -> Estimate:
        suprema = [each.upper for each in mode_derivatives(sizes, rules, order)]
        bound = trapezoid_constant(M, order) * weighted(suprema)
        return estimate(bound, f"theorem, D = {order}", not_smooth(2 * order + 1), order)

    if D is not None:
        return at_order(D)
    rivals = []
    if sizes.amplitudes is not None:
        bound = weighted([_aliased(sizes.amplitudes, rule, M) for rule in rules])
        rivals.append(estimate(bound, "harmonics of f", not_smooth(3)))
    elif has_strip(sizes.f):
        pairs = [(rule.wave, effective_angles(sizes.f, rule.wave, M)) for rule in rules]
        bound, width = best_width(
            lambda s: weighted([trapezoid_error(sizes.f, *pair, s) for pair in pairs])
        )
        rivals.append(estimate(bound, f"geometric, strip {width:.2g}", not_smooth(3)))
    attained = [sizes.guesses(rule.wave) for rule in rules]
    guesses = [
        trapezoid_constant(M, order) * weighted([each[2 * order + 1] for each in attained])
        for order in range(1, int(min(sizes.smoothness, TAYLOR_ORDER) + 1) // 2)
    ]
    return with_best_order(at_order, guesses, rivals)


def _aliased(amplitudes: dict[tuple[int, int], Ball], rule: ModeRule, M: int) -> Ball:
    """Only the harmonics of f that the M angles confuse with Y add to the error."""
    counts = {n: abs(aliasing(n, rule.wave, M)) for n, l in amplitudes if l == rule.mode.l}
    total = sum(count * amplitudes[n, rule.mode.l] for n, count in counts.items() if count)
    return arb.pi() * wave_height(rule.wave) * total
