"""An integrand and a weight, read and checked, with what is known of each."""

from functools import lru_cache
from numbers import Real
from typing import Any

import sympy as sp

from polysym.core.arguments import require_memory, whole_number
from polysym.core.errors import InputError
from polysym.evaluate.ramps import with_ramps
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.inputs.integrand import Integrand
from polysym.rules.limits import MAX_MOMENT_NODES
from polysym.rules.polyharmonic import checked_sizes
from polysym.theorems.integrand.continuation import PolarFormula
from polysym.theorems.integrand.derivatives import AngularSizes
from polysym.theorems.limits import MAX_ORDER
from polysym.weights.moments.support import last_order
from polysym.weights.weight import Weight, as_weight


@lru_cache(maxsize=16)
def _sizes_of(formula: sp.Expr, domain: Domain) -> AngularSizes:
    forms = (to_polar(form, domain.center) for form in (formula, with_ramps(formula)))
    polar, smoothed = (PolarFormula(form, domain.inner_radius, domain.radius) for form in forms)
    return AngularSizes(polar, smoothed)


class Problem:
    """The integral of f w. `polar` and `sizes` are None for a callable, which has no formula."""

    def __init__(self, f: Any, w: Any) -> None:
        self.weight = as_weight(w, "the analysis by the paper's theorems")
        self.f, self.integrand = f, Integrand(f)
        self.weight.require_numbers()
        self.weight.require_formula("a theorem's bound")
        self.formula = self.integrand.expression
        if isinstance(self.formula, tuple):
            raise InputError("the theorems take one integrand; call this for each component")
        self.sizes = None if self.formula is None else _sizes_of(self.formula, self.weight.domain)
        self.polar = None if self.sizes is None else self.sizes.f

    def drops_modes(self, K: int) -> bool:
        """Whether the weight has a mode past K."""
        return last_order(self.weight) > K


def read_sizes(N: Any, M: Any, K: Any) -> tuple[int, int, int]:
    """Validate the sizes of a cubature that is to be worked out in balls."""
    N, M, K = checked_sizes(whole_number("N", N, 1, MAX_MOMENT_NODES), M, K)
    require_memory(N * M, 100)
    return N, M, K


def checked_order(name: str, order: Any) -> int | None:
    """Validate a smoothness order, where None leaves the choice open."""
    return None if order is None else whole_number(name, order, 1, MAX_ORDER)


def checked_seconds(seconds: Any) -> float:
    """Validate a time allowance."""
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(f"max_seconds must be a number that is at least 0, not {seconds!r:.60}")
    return float(seconds)


def heading(title: str, f: sp.Expr | None, weight: Weight, sizes: Any = None) -> tuple[Any, ...]:
    """The first line of a display."""
    integrand = ("a callable f",) if f is None else ("f = ", f)
    ending = f", (N, M, K) = {sizes}" if sizes else ""
    return f"{title} for ", *integrand, ", w = ", weight.expression, f" on {weight.domain}{ending}"
