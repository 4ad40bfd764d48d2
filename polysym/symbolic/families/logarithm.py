"""log|z - a|, and the logarithm of any other sinusoid without zeros."""

import sympy as sp

from polysym.symbolic.families.multipole import multipole
from polysym.symbolic.harmonics import as_sinusoid
from polysym.symbolic.kernel import Derived, Kernel, n
from polysym.symbolic.layout import Cell


def derive(core: sp.Expr, cell: Cell) -> Derived | None:
    """The Taylor series of log(1 - z)."""
    if not (cell.is_ring and isinstance(core, sp.log)):
        return None
    base, exponent = core.args[0].as_base_exp()
    wave = as_sinusoid(base)
    if wave is None:
        return None
    pole = multipole(wave, cell)
    size = pole.scale if exponent == 1 else cell.resolve(sp.Abs(pole.scale))
    mean = ((0, 2 * sp.pi * sp.expand_log(sp.log(size)), sp.S.Zero),)
    even = -2 * sp.pi * pole.ratio**n / n
    kernel = Kernel("logarithm", even, phase=wave.phase, step=wave.frequency, exceptions=mean)
    return [(exponent, kernel)]
