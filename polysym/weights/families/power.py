"""Powers of a sinusoid without zeros: |z - a|^p, the Poisson kernel, 1/(2 - x)."""

import sympy as sp

from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import Sinusoid, as_sinusoid
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import Derived, Kernel, Pair, n
from polysym.weights.families.multipole import multipole


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """Multiply the binomial series of (1 - z)^p and of its conjugate."""
    base, p = core.as_base_exp()
    wave = as_sinusoid(base) if cell.is_ring and not p.has(r, phi) else None
    if wave is None or (p.is_Integer and p > 0):
        return None
    pole = multipole(wave, cell)
    leading = 2 * sp.pi * pole.ratio**n
    if p.is_Integer:
        even = leading * _pole_factor(-int(p), wave.mean, pole.gap)
        return [(sp.S.One, Kernel("rational", even, phase=wave.phase, step=wave.frequency))]
    if pole.ratio**2 == 1:  # the wave touches zero, and the series has Gauss's sum
        even = leading * pole.scale**p * sp.rf(-p, n) * sp.gamma(2 * p + 1) / sp.gamma(p + 1)
        even /= sp.gamma(n + p + 1)
        return [(sp.S.One, Kernel("Beta", even, phase=wave.phase, step=wave.frequency))]
    series = sp.hyper((-p, n - p), (n + 1,), pole.ratio**2)
    even = leading * pole.scale**p * sp.rf(-p, n) / sp.factorial(n) * series
    kernel = Kernel(
        "power", even, phase=wave.phase, step=wave.frequency, recurrence=recurrence(wave, p)
    )
    return [(sp.S.One, kernel)]


def recurrence(wave: Sinusoid, p: sp.Expr) -> Pair:
    """For g = (a + h cos)^p, from comparing coefficients in (a + h cos) g' = -p h sin g."""
    return -2 * n * wave.mean / wave.amplitude / (n - 1 - p), -(n + 1 + p) / (n - 1 - p)


def _pole_factor(order: int, mean: sp.Expr, gap: sp.Expr) -> sp.Expr:
    """It is 1/gap for a simple pole, and each derivative by the mean raises the order by one."""
    a, g = sp.Dummy(), sp.Dummy()
    factor = 1 / g
    for m in range(1, order):  # the derivative of gap is mean/gap, and that of ratio is -ratio/gap
        factor = sp.expand((n * factor / g - factor.diff(a) - factor.diff(g) * a / g) / m)
    return sp.factor_terms(sp.together(factor)).xreplace({a: mean, g: gap})
