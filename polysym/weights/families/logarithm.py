"""log|z - a|, log|x - a|, and the logarithm of any other sinusoid."""

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.geometry.polar.harmonics import as_sinusoid
from polysym.geometry.polar.roots import has_no_root
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import Derived, Kernel, n
from polysym.weights.families.multipole import multipole


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """The Taylor series of log(1 - z), with |z| = 1 on circles where the sinusoid has zeros."""
    if not (cell.is_ring and isinstance(core, sp.log)):
        return None
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(core.args[0])]
    derived = []
    for base, exponent in factors:
        if (wave := as_sinusoid(base)) is None:
            return None
        if exponent.is_even and not _is_settled(wave.discriminant, cell):
            return None
        if exponent.is_even and cell.resolve(sp.sign(wave.discriminant)) == -1:
            size, decay = wave.amplitude / 2, sp.cos(n * sp.acos(-wave.mean / wave.amplitude))
        else:
            pole = multipole(wave, cell)
            size, decay = pole.scale, pole.ratio**n
        if exponent != 1 or len(factors) > 1:
            size = cell.resolve(sp.Abs(size))
        mean = ((0, 2 * sp.pi * sp.expand_log(sp.log(size)), sp.S.Zero),)
        even = -2 * sp.pi * decay / n
        kernel = Kernel("logarithm", even, phase=wave.phase, step=wave.frequency, exceptions=mean)
        derived.append((exponent, kernel))
    return derived


def _is_settled(discriminant: sp.Expr, cell: AnnularSector) -> bool:
    """Whether it is known that the sinusoid has zeros on all circles of the cell, or on none."""
    factors = (factor.as_base_exp() for factor in sp.Mul.make_args(discriminant))
    signed = sp.Mul(*(base for base, exponent in factors if not exponent.is_even))
    return signed.free_symbols <= {r} and has_no_root(signed, r, cell.low, cell.high)
