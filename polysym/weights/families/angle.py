"""Fractional powers of the angle itself: sqrt(phi), |phi - pi|^p."""

import sympy as sp

from polysym.evaluate.deferred_parts import both_parts
from polysym.evaluate.symbols import phi, r
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import Derived, Kernel, n


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """An incomplete gamma function of the distance t from the zero of the base."""
    base, p = core.as_base_exp()
    slope = base.diff(phi)
    if cell.is_ring or base.free_symbols != {phi} or slope.has(phi) or p.has(r, phi):
        return None
    if p.is_integer or (p + 1).is_nonpositive or sp.Tuple(cell.start, cell.end).has(r):
        return None
    rate = -sp.I * n * sp.sign(slope)
    transform, mass = sp.S.Zero, sp.S.Zero
    for edge, side in ((cell.start, -sp.sign(slope)), (cell.end, sp.sign(slope))):
        if (t := sp.expand(base.xreplace({phi: edge}) / abs(slope))) != 0:
            transform += side * sp.lowergamma(p + 1, rate * t, evaluate=False) / rate ** (p + 1)
            mass += side * t ** (p + 1) / (p + 1)
    zero = -base.xreplace({phi: sp.S.Zero}) / slope
    kernel = Kernel("gamma", *both_parts(transform), zero, exceptions=((0, mass, sp.S.Zero),))
    return [(abs(slope) ** p, kernel)]
