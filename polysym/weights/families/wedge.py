"""A power of a linear form, between any two rays: sqrt(|x| + |y|), 1/Max(|x|, |y|)."""

import sympy as sp

from polysym.evaluate.deferred_parts import both_parts
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import as_sinusoid
from polysym.geometry.polar.ordering import recognised
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import Derived, Kernel, n

_LOWEST_POWER = -3  # below it, the recurrence would divide by zero


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """With z = exp(i t), (2 cos t)^p is z^-p (1 + z^2)^p: an incomplete Beta integral."""
    base, p = core.as_base_exp()
    if cell.is_ring or sp.Tuple(cell.start, cell.end).free_symbols or p.has(r, phi):
        return None
    wave = as_sinusoid(base)
    if wave is None or wave.mean != 0 or wave.frequency != 1 or wave.phase.free_symbols:
        return None
    if p.is_integer is not False and p.is_number and not _LOWEST_POWER <= p < 0:
        return None
    half_turns = round(approximately(((cell.start + cell.end) / 2 - wave.phase) / sp.pi))
    crest = wave.phase + half_turns * sp.pi
    start, end = (recognised(edge - crest) for edge in (cell.start, cell.end))

    def primitive(t: sp.Expr) -> sp.Expr:
        half = (n - p) / 2
        series = sp.hyper((-p, half), (half + 1,), -sp.exp(2 * sp.I * t))
        return sp.exp(sp.I * (n - p) * t) * series / (sp.I * (n - p) * 2**p)

    def boundary(t: sp.Expr) -> sp.Expr:
        return 0 if sp.cos(t) == 0 else sp.cos(t) ** (p + 1) * sp.exp(sp.I * (n - 1) * t)

    # From the derivative of cos^(p + 1) exp(i (n - 1) t).
    rest = -2 * sp.I * (boundary(end) - boundary(start))
    ascent = (p + 2 - n) / (n + p), sp.S.Zero, rest / (n + p)
    kernel = Kernel("wedge", *both_parts(primitive(end) - primitive(start)), crest, ascent=ascent)
    return [((wave.amplitude * (-1) ** (half_turns % 2)) ** p, kernel)]
