"""A sinusoid without zeros, written as scale |1 - ratio exp(i angle)|^2 with |ratio| < 1."""

from dataclasses import dataclass

import sympy as sp

from polysym.symbolic.harmonics import Sinusoid
from polysym.symbolic.layout import Cell
from polysym.symbolic.symbols import r


@dataclass(frozen=True)
class Multipole:
    """`gap` is scale (1 - ratio^2), the root of the discriminant with the sign of the mean."""

    scale: sp.Expr
    ratio: sp.Expr
    gap: sp.Expr


def multipole(wave: Sinusoid, cell: Cell) -> Multipole:
    """The form that holds on a ring. With parameters, it assumes that the wave has no zero."""
    mean = cell.value_of(wave.mean)
    squares, rest = sp.S.One, sp.S.One
    for base, exponent in (f.as_base_exp() for f in sp.Mul.make_args(wave.discriminant)):
        if exponent.is_even:
            squares *= cell.resolve(sp.Abs(base)) ** (exponent // 2)
        else:
            rest *= base**exponent
    gap = squares * sp.sqrt(sp.expand(rest))
    if mean is None and not wave.mean.is_positive:
        gap *= sp.sign(wave.mean)
    elif mean is not None and mean < 0:
        gap = -gap
    scale, ratio = (wave.mean + gap) / 2, -wave.amplitude / (wave.mean + gap)
    if gap.is_rational_function(r) and not gap.has(sp.Abs):
        scale, ratio = sp.factor(scale), sp.factor(ratio)
    return Multipole(scale, ratio, gap)
