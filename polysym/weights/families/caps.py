"""Fractional powers of a sinusoid, between two of its zeros: sqrt|x|, |x - 1/3|^p.

Mehler's integral is NIST DLMF 14.12.1, and the Beta integral 5.12.5.
"""

import sympy as sp

from polysym.evaluate.constants import between
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import Sinusoid, as_sinusoid
from polysym.geometry.polar.identities import proved_zero
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import Derived, Kernel, n
from polysym.weights.families.power import recurrence


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """A Beta integral if the zeros are half a period apart, and Mehler's integral otherwise."""
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(core)]
    p = factors[0][1]
    if cell.is_ring or p.has(r, phi) or p.is_Integer or (p + 1).is_nonpositive:
        return None
    if any(exponent != p for _, exponent in factors):
        return None
    base = sp.Mul(*(base for base, _ in factors))
    # In sin(phi/2) the frequency is a fraction.
    rates = (node.args[0].diff(phi) for node in base.atoms(sp.cos, sp.sin))
    stretch = sp.ilcm(1, 1, *(rate.q for rate in rates if rate.is_Rational))
    stretched = base.xreplace({phi: stretch * phi})
    wave = as_sinusoid(stretched) if base.free_symbols <= {r, phi} else None
    generic = {r: between(cell.low, cell.high)}
    at_ends = (base.xreplace({phi: edge}) for edge in (cell.start, cell.end))
    if wave is None or not all(proved_zero(value, generic) for value in at_ends):
        return None
    middle = sp.expand((cell.start + cell.end) / 2)
    height = wave.amplitude * (-1 if cell.value_of(wave.amplitude) < 0 else 1)  # type: ignore[operator]
    frequency = sp.Rational(wave.frequency, stretch)
    order = n / frequency
    if wave.mean == 0:
        gammas = sp.gamma(1 + (p + order) / 2) * sp.gamma(1 + (p - order) / 2)
        even = sp.pi * sp.gamma(p + 1) / (2**p * gammas * frequency)
        return [(height**p, Kernel("Beta", even, phase=middle))]
    depth = 1 + wave.mean / height
    series = sp.hyper((sp.S.Half - order, sp.S.Half + order), (p + 3 * sp.S.Half,), depth / 2)
    even = sp.sqrt(2 * sp.pi) * sp.gamma(p + 1) / sp.gamma(p + 3 * sp.S.Half) / frequency
    even *= depth ** (p + sp.S.Half) * series
    steps = recurrence(Sinusoid(wave.mean, height, 1, 0), p) if frequency == 1 else None
    return [(height**p, Kernel("Mehler", even, phase=middle, recurrence=steps))]
