"""The error of dropping the modes past K.

If f has a continuous derivative of order 2p in phi, at most S in size, then

    |error| <= sqrt(2π) S (K + 1)^(-2p) × the norm of the modes past K.

The paper has the second derivative whatever p is, so that its bound tends to zero with p.
"""

import math
from collections.abc import Callable

from flint import arb

from polysym.core.display import Math
from polysym.core.precision import Ball, log2_size
from polysym.numerics.subdivision import INFINITE, Supremum, upper_end
from polysym.theorems.bound import (
    CALLABLE,
    Bound,
    bound_from,
    no_bound,
    not_smooth,
    with_best_order,
)
from polysym.theorems.integrand.continuation import best_width, has_strip, strip_bound
from polysym.theorems.integrand.derivatives import AngularSizes, likeliest
from polysym.theorems.limits import DERIVATIVE_SPLITS, MAX_ORDER, ORDERS_TAKEN_SINGLY, TAYLOR_ORDER
from polysym.theorems.measures.masses import (
    Size,
    largest_order_norm,
    mass,
    order_norm,
    proved_tail,
    tail,
    weighted_sum,
)
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim, Hypothesis
from polysym.theorems.statements import (
    ERROR_AT_MOST,
    MASS,
    error_at_most,
    error_within,
    finite_norm,
    smoothness_class,
    smoothness_in_phi,
    whole_norm,
)
from polysym.weights.norms.bounds import proved_norm
from polysym.weights.norms.divergence import divergence
from polysym.weights.weight import Weight

PRINTED = Math(
    "|error| ≤ √(2π) ‖∂²f/∂φ²‖ ‖w‖ / K^(2p)",
    ERROR_AT_MOST + r"\frac{\sqrt{2\pi}}{K^{2p}} \|\partial_\varphi^2 f\|_\infty \|w\|",
)
CORRECTED = Math(
    "|error| ≤ √(2π) ‖∂^(2p) f/∂φ^(2p)‖ Σ(k > K) ∫|w(k,l)| r dr / (K + 1)^(2p)",
    ERROR_AT_MOST + r"\frac{\sqrt{2\pi}}{(K+1)^{2p}} \|\partial_\varphi^{2p} f\|_\infty "
    rf"\sum_{{k \gt K}} {MASS}",
)


class _Dropped:
    """Bounds the sum, over the dropped orders k, of their norms times a factor that falls with k.

    The first `singly` orders are taken one by one, and the rest by the norm of their tail. Where
    the modes' formulas do not prove that norm, more are taken one by one; the integral of |w|
    then bounds each further order, and the factors are summed instead.
    """

    def __init__(self, weight: Weight, K: int, singly: int, *, needs_tail: bool = False) -> None:
        parts = (real for _, real in weight.parts)
        has_tail = needs_tail or all(proved_norm(w, K + 1 + singly).is_finite() for w in parts)
        self._each = INFINITE if has_tail else largest_order_norm(weight)
        self.is_termwise = self._each.is_finite()
        self._first = first = K + 1 + (ORDERS_TAKEN_SINGLY if self.is_termwise else singly)
        self._norms = {k: order_norm(weight, k) for k in range(K + 1, first)}
        self._tail = Size(proved_tail(weight, first)) if self.is_termwise else tail(weight, first)
        self.is_bounded = self.is_termwise or self._tail.value.is_finite()

    def weighted(self, factor: Callable[[int], Ball], sum_from: Callable[[int], Ball]) -> Size:
        head = [(factor(k), norm) for k, norm in self._norms.items()]
        rests = [(factor(self._first), self._tail)]
        rests += [(sum_from(self._first), Size(self._each))] if self.is_termwise else []
        sums = (weighted_sum([*head, rest]) for rest in rests)
        return min(sums, key=lambda size: upper_end(size.value))

    def by_powers(self, size: Ball, p: int) -> Size:
        """For coefficients of f that are at most sqrt(2π) size / k^(2p)."""
        scale = (2 * arb.pi()).sqrt() * size
        return self.weighted(
            lambda k: scale / arb(k) ** (2 * p), lambda k: scale * arb(2 * p).zeta(k)
        )

    def geometrically(self, size: Ball, width: float) -> Size:
        """For an f that is analytic and at most `size` for |Im phi| <= width."""

        def factor(k: int) -> Ball:
            return 2 * arb.pi().sqrt() * size * (-k * arb(width)).exp()

        return self.weighted(factor, lambda k: factor(k) / -arb(-width).expm1())


def _may_drop_modes(problem: Problem, K: int) -> bool:
    return problem.drops_modes(K) or any(real.expansion.doubt for _, real in problem.weight.parts)


def truncation_bound(
    problem: Problem, K: int, p: int | None = None, *, theorem_only: bool = False
) -> Bound:
    """The theorem's bound of order `p`; for None, the least bound over p and the other methods.

    With `theorem_only`, the norm of the tail is used even if it is only estimated.
    """
    if not _may_drop_modes(problem, K):
        return Bound(arb(0), "no mode is dropped", order=p)
    if (found := divergence(problem.weight)).is_seen:
        grounds = "" if found.is_proved else ", by numerical evidence only"
        return no_bound(f"the norm of the weight is infinite{grounds}")
    if (sizes := problem.sizes) is None:
        return CALLABLE
    dropped = _Dropped(problem.weight, K, 0, needs_tail=theorem_only)
    if not dropped.is_bounded:
        return no_bound("the norm of the weight has no known bound")

    def at_order(order: int) -> Bound:
        size = dropped.by_powers(sizes.derivative(2 * order, None, DERIVATIVE_SPLITS).upper, order)
        method = f"theorem, p = {order}" + ", mode by mode" * dropped.is_termwise
        return bound_from(size, method, not_smooth(2 * order), order)

    if p is not None:
        return at_order(p)
    attained, top = sizes.guesses(None), int(min(sizes.smoothness, TAYLOR_ORDER)) // 2
    guesses = [dropped.by_powers(attained[2 * order], order).value for order in range(1, top + 1)]
    return with_best_order(at_order, guesses, _other_bounds(problem.weight, sizes, K))


def _other_bounds(weight: Weight, sizes: AngularSizes, K: int) -> list[Bound]:
    if sizes.amplitudes is not None:
        size = weighted_sum(
            (arb.pi().sqrt() * amplitude, mass(real.mode(k, l)))
            for (k, l), amplitude in sizes.amplitudes.items()
            for _, real in weight.parts
            if k > K
        )
        return [bound_from(size, "harmonics of f", not_smooth(2))]
    if not has_strip(sizes.f):
        return []
    dropped = _Dropped(weight, K, ORDERS_TAKEN_SINGLY)

    def at_width(width: float) -> Size:
        return dropped.geometrically(strip_bound(sizes.f, width), width)

    if not (width := best_width(lambda width: at_width(width).value)[1]):
        return []
    return [bound_from(at_width(width), f"geometric, strip {width:.2g}", not_smooth(2))]


def truncation_claim(problem: Problem, K: int, p: int | None, error: Ball) -> Claim:
    """Both versions at the order p. Left out, it is the first at which the printed one fails."""
    norm, second = whole_norm(problem), Supremum(arb(0), INFINITE)
    if problem.sizes:
        second = problem.sizes.derivative(2, None, DERIVATIVE_SPLITS)
    factor = (2 * arb.pi()).sqrt() * norm
    if p is None:
        p = 1
        excess = log2_size(factor * second.upper) - log2_size(arb(error.abs_lower()))
        if K > 1 and math.isfinite(excess):
            first = max(1, math.floor(excess / (2 * math.log2(K))) + 1)
            p = first if first <= MAX_ORDER and smoothness_class(problem, 2 * first).holds else 1
    factor /= arb(K) ** (2 * p)
    needs: tuple[Hypothesis, ...] = (
        finite_norm(problem, norm),
        smoothness_class(problem, 2 * p),
        Hypothesis("K ≥ 1", K >= 1),
    )
    right, note = factor * second.lower.union(second.upper), f"p = {p}"
    printed = error_at_most(PRINTED, needs, error, right, factor * likeliest(second), note)
    needs = ()
    if _may_drop_modes(problem, K):
        rest = tail(problem.weight, K + 1).value
        needs = finite_norm(problem, rest, K + 1), smoothness_in_phi(problem, 2 * p)
    bound = truncation_bound(problem, K, p, theorem_only=True)
    return Claim("truncation", printed, error_within(CORRECTED, needs, error, bound, note))
