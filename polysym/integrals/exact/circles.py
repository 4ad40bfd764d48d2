"""Round each circle first: only mode 0 of the product f w is left, to be integrated in r."""

import itertools

import sympy as sp

from polysym.evaluate.deferred_parts import im, re
from polysym.evaluate.symbols import r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.weights.calculus.definite import closed_integral
from polysym.weights.calculus.elementary import total
from polysym.weights.calculus.switches import joined
from polysym.weights.fourier.expansion import expansion_of


def by_circles(product: sp.Expr, domain: Domain, sympy_seconds: float = 0) -> sp.Expr | None:
    """The integral of a real formula over a domain about the origin."""
    expansion = expansion_of(to_polar(product, domain.center), domain)
    if not expansion.is_closed:
        return None
    ends = enumerate(itertools.pairwise(expansion.breaks))
    pieces = [(r * expansion.transform(0, piece)[0], low, high) for piece, (low, high) in ends]
    # A break at a peak spoils a Beta integral; one at a singularity is needed.
    for partition in dict.fromkeys((tuple(pieces), tuple(joined(pieces)))):
        found = total(_radial_integral(*piece, sympy_seconds) for piece in partition)
        if found is not None:
            return found
    return None


def _radial_integral(mode: sp.Expr, low: sp.Expr, high: sp.Expr, seconds: float) -> sp.Expr | None:
    """The mode is linear in its real and imaginary parts, so they can be taken afterwards."""
    parts = {part: part.args[0] for part in mode.atoms(re) if part.has(r)}
    parts |= {part: -sp.I * part.args[0] for part in mode.atoms(im) if part.has(r)}
    found = closed_integral(mode.xreplace(parts), low, high, sympy_seconds=seconds)
    return re(found) if parts and found is not None else found
