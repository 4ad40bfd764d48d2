"""What the three error estimates share: their result, and the choice of a smoothness order."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from polysym.core.precision import Ball, log2_size
from polysym.geometry.charts.bounds import INFINITE
from polysym.theorems.problem import ModeRule
from polysym.theorems.suprema import upper_end

_ORDERS_TRIED = 3


@dataclass(frozen=True)
class Estimate:
    """An upper bound, how it was found, and if it is infinite, why.

    `proved` is False if it rests on a norm of the weight that is known only numerically.
    """

    bound: Ball
    method: str
    reason: str | None = None
    order: int | None = None
    proved: bool = True


def estimate(
    bound: Ball, method: str, reason: str, order: int | None = None, proved: bool = True
) -> Estimate:
    """The Estimate of a ball's upper end; `reason` applies if that is not finite."""
    if bound.is_finite():
        return Estimate(upper_end(bound), method, None, order, proved)
    return Estimate(INFINITE, method, reason, order)


def failure(reason: str) -> Estimate:
    """No bound, for this reason."""
    return Estimate(INFINITE, "none", reason)


CALLABLE = failure("f is a callable, whose derivatives cannot be bounded; give it as a formula")


def least(estimates: Iterable[Estimate]) -> Estimate:
    """The smallest estimate, and of equal ones the first."""
    return min(estimates, key=lambda each: each.bound)


def with_best_order(
    at_order: Callable[[int], Estimate], guesses: Sequence[Ball], rivals: Sequence[Estimate] = ()
) -> Estimate:
    """The least of `rivals` and of a theorem's bounds; guesses[i] is below that of order i + 1."""
    found = list(rivals)
    ranked = sorted(enumerate(guesses, 1), key=lambda pair: log2_size(pair[1]))
    for order, guess in ranked[:_ORDERS_TRIED]:
        if found and guess >= least(found).bound:
            break
        found.append(at_order(order))
    if not found or not least(found).bound.is_finite():
        return at_order(1)
    return least(found)


def sign_change(rules: Sequence[ModeRule]) -> Estimate | None:
    """The failure of the hypothesis that the weight is pseudo-definite, if it fails."""
    for rule in rules:
        if len({part.factor for part in rule.parts}) > 1:
            return failure(f"the weight is not pseudo-definite: its mode {rule.wave} changes sign")
    return None


def not_smooth(order: int) -> str:
    """The reason for a failing hypothesis on the derivatives in phi."""
    return f"f is not proved to have a bounded continuous derivative of order {order} in φ"
