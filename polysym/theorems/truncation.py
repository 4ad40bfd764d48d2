"""Bounds on the error of dropping the modes past K.

If f has a continuous derivative of order 2p in phi, at most S in size, then

    |error| <= sqrt(2π) S (K + 1)^(-2p) × the norm of the modes past K.
"""

from flint import arb

from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.theorems.angular_sizes import TAYLOR_ORDER, AngularSizes
from polysym.theorems.continuation import has_strip, strip_bound
from polysym.theorems.estimates import (
    CALLABLE,
    Estimate,
    estimate,
    failure,
    not_smooth,
    with_best_order,
)
from polysym.theorems.problem import Problem
from polysym.theorems.suprema import best_width
from polysym.weights.norms.bounds import mass_bound

SPLITS = 1000
_SINGLY = 8


def truncation_bound(problem: Problem, K: int, p: int | None = None) -> Estimate:
    """The theorem's bound of order `p`; for None, the least bound over p and the other methods."""
    if not problem.drops_modes(K):
        return Estimate(arb(0), "no mode is dropped", order=p)
    tail, proved = problem.norm(K + 1)
    if not tail.is_finite():
        return failure(
            f"the norm of the weight {'is infinite' if proved else 'has no known bound'}"
        )
    if (sizes := problem.sizes) is None:
        return CALLABLE

    def factor(order: int) -> Ball:
        return (2 * arb.pi()).sqrt() * tail / arb(K + 1) ** (2 * order)

    def at_order(order: int) -> Estimate:
        bound = factor(order) * sizes.derivative(2 * order, None, SPLITS).upper
        return estimate(bound, f"theorem, p = {order}", not_smooth(2 * order), order, proved)

    if p is not None:
        return at_order(p)
    attained, top = sizes.guesses(None), int(min(sizes.smoothness, TAYLOR_ORDER)) // 2
    guesses = [factor(order) * attained[2 * order] for order in range(1, top + 1)]
    rivals = _other_bounds(problem, sizes, K)
    return with_best_order(at_order, guesses, rivals)


def _other_bounds(problem: Problem, sizes: AngularSizes, K: int) -> list[Estimate]:
    if sizes.amplitudes is not None:
        pairs = [
            (size, mass_bound(mode))
            for (k, l), size in sizes.amplitudes.items()
            for _, real in problem.weight.parts
            if k > K and not (mode := real.mode(k, l)).is_zero
        ]
        bound = arb.pi().sqrt() * sum(size * ball_value(mass.value) for size, mass in pairs)
        is_proved = all(mass.proved for _, mass in pairs)
        return [estimate(bound, "harmonics of f", not_smooth(2), proved=is_proved)]
    if not has_strip(sizes.f):
        return []
    # The coefficients of f fall so fast that the first few modes are best taken one by one.
    groups = [(k, k) for k in range(K + 1, K + 1 + _SINGLY)] + [(K + 1 + _SINGLY, None)]
    norms = [(first, *problem.norm(first, last)) for first, last in groups]
    bound, width = best_width(
        lambda s: strip_bound(sizes.f, s) * sum(norm * (-k * arb(s)).exp() for k, norm, _ in norms)
    )
    method, proved = f"geometric, strip {width:.2g}", all(proved for _, _, proved in norms)
    return [estimate(2 * arb.pi().sqrt() * bound, method, not_smooth(2), proved=proved)]
