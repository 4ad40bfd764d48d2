"""A sinusoid without zeros, written as scale |1 - ratio exp(i angle)|^2 with |ratio| < 1."""

from dataclasses import dataclass

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.geometry.polar.harmonics import Sinusoid
from polysym.geometry.polar.roots import has_no_root
from polysym.geometry.rings.partition import AnnularSector


@dataclass(frozen=True)
class Multipole:
    """`gap` is scale (1 - ratio^2), the root of the discriminant with the sign of the mean."""

    scale: sp.Expr
    ratio: sp.Expr
    gap: sp.Expr


def multipole(wave: Sinusoid, cell: AnnularSector) -> Multipole:
    """The form that holds on a ring. With parameters, it assumes that the wave has no zero."""
    side = _side(wave.mean, cell)
    known, unknown, rest = sp.S.One, sp.S.One, sp.S.One
    for base, exponent in (f.as_base_exp() for f in sp.Mul.make_args(wave.discriminant)):
        if not exponent.is_even:
            rest *= base**exponent
        elif base.free_symbols - {r} or not has_no_root(base, r, cell.low, cell.high):
            unknown *= base ** (exponent // 2)
        else:
            known *= cell.resolve(sp.Abs(base)) ** (exponent // 2)
    root = known * sp.sqrt(sp.factor_terms(sp.expand(rest)))
    gap = side * root * sp.Abs(sp.expand(unknown))
    if unknown != 1 and side == 1 and rest.is_number:  # as for |z - a|^2, with Max(a^2, r^2)
        options = (sp.factor((wave.mean + way * root * unknown) / 2) for way in (1, -1))
        scale = sp.Max(*options)
        return Multipole(scale, -wave.amplitude / (2 * scale), gap)
    scale, ratio = (wave.mean + gap) / 2, -wave.amplitude / (wave.mean + gap)
    if gap.is_rational_function(r) and not gap.has(sp.Abs):
        return Multipole(sp.factor(scale), sp.factor(ratio), gap)
    return Multipole(scale, sp.factor_terms(ratio), gap)


def _side(mean: sp.Expr, cell: AnnularSector) -> sp.Expr:
    """The sign of the mean, for real parameters."""
    value = cell.value_of(mean)
    if value is not None and has_no_root(mean, r, cell.low, cell.high):
        return sp.S(-1 if value < 0 else 1)
    real = mean.xreplace({s: sp.Dummy(real=True) for s in mean.free_symbols if not s.is_real})
    return sp.S.One if real.is_nonnegative else sp.sign(mean)
