"""A bound of one part of the error, and the choice of the order of smoothness that is best."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from polysym.core.precision import Ball, log2_size
from polysym.numerics.subdivision import INFINITE, upper_end
from polysym.theorems.limits import ORDERS_TRIED
from polysym.theorems.measures.masses import Size


@dataclass(frozen=True)
class Bound:
    """An upper bound and how it was found.

    `reason` says why it is infinite. `doubt` names a number in it that is not proved.
    """

    value: Ball
    method: str
    reason: str | None = None
    order: int | None = None
    doubt: str = ""


def bound_from(size: Size, method: str, reason: str, order: int | None = None) -> Bound:
    """The upper end of a size as a Bound; `reason` applies if that is not finite."""
    if size.value.is_finite():
        return Bound(upper_end(size.value), method, None, order, size.doubt)
    return Bound(INFINITE, method, reason, order)


def no_bound(reason: str) -> Bound:
    """The infinite bound, for this reason."""
    return Bound(INFINITE, "none", reason)


CALLABLE = no_bound("f is a callable, whose derivatives cannot be bounded; give it as a formula")


def least(bounds: Iterable[Bound]) -> Bound:
    """The smallest finite bound that is proved, or else the smallest; of equal ones the first."""
    return min(bounds, key=lambda each: (bool(each.reason), bool(each.doubt), each.value))


def with_best_order(
    at_order: Callable[[int], Bound], guesses: Sequence[Ball], rivals: Sequence[Bound] = ()
) -> Bound:
    """The least of `rivals` and of a theorem's bounds; guesses[i] is below that of order i + 1."""
    found = list(rivals)
    ranked = sorted(enumerate(guesses, 1), key=lambda pair: log2_size(pair[1]))
    for order, guess in ranked[:ORDERS_TRIED]:
        if found and guess >= least(found).value:
            break
        found.append(at_order(order))
    return at_order(1) if not found or least(found).reason else least(found)


def not_smooth(order: int) -> str:
    """The reason for a failing hypothesis on the derivatives in phi."""
    return f"f is not proved to have a bounded continuous derivative of order {order} in φ"
