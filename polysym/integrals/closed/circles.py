"""Round each circle first: only mode 0 of the product f w is left, to be integrated in r."""

import itertools

import sympy as sp

from polysym.symbolic.calculus.definite import closed_integral
from polysym.symbolic.calculus.elementary import total
from polysym.symbolic.domain import Domain
from polysym.symbolic.expansion import expansion_of
from polysym.symbolic.polar import to_polar
from polysym.symbolic.symbols import r


def by_circles(product: sp.Expr, domain: Domain, sympy_seconds: float) -> sp.Expr | None:
    """The integral of a real formula over a domain about the origin."""
    expansion = expansion_of(to_polar(product, domain.center), domain)
    if not expansion.is_closed:
        return None
    return total(
        closed_integral(r * expansion.transform(0, piece)[0], *ends, sympy_seconds=sympy_seconds)
        for piece, ends in enumerate(itertools.pairwise(expansion.breaks))
    )
