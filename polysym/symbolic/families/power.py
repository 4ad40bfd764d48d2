"""Powers of a sinusoid without zeros: |z - a|^p, the Poisson kernel, 1/(2 - x)."""

import sympy as sp

from polysym.symbolic.families.multipole import multipole
from polysym.symbolic.harmonics import Sinusoid, as_sinusoid
from polysym.symbolic.kernel import Derived, Kernel, Pair, n
from polysym.symbolic.layout import Cell
from polysym.symbolic.symbols import phi, r


def derive(core: sp.Expr, cell: Cell) -> Derived | None:
    """Multiply the binomial series of (1 - z)^p and of its conjugate."""
    base, p = core.as_base_exp()
    wave = as_sinusoid(base) if cell.is_ring and not p.has(r, phi) else None
    if wave is None or (p.is_Integer and p > 0):
        return None
    pole = multipole(wave, cell)
    leading = 2 * sp.pi * pole.ratio**n
    if p.is_Integer:
        order = -int(p)
        even = leading * pole.scale ** (order - 1) * pole.gap ** (1 - 2 * order)
        even *= _pole_polynomial(order, pole.ratio**2)
        return [(sp.S.One, Kernel("rational", even, phase=wave.phase, step=wave.frequency))]
    series = sp.hyper((-p, n - p), (n + 1,), pole.ratio**2)
    even = leading * pole.scale**p * sp.rf(-p, n) / sp.factorial(n) * series
    kernel = Kernel(
        "power", even, phase=wave.phase, step=wave.frequency, recurrence=recurrence(wave, p)
    )
    return [(sp.S.One, kernel)]


def recurrence(wave: Sinusoid, p: sp.Expr) -> Pair:
    """For g = (a + h cos)^p, from comparing coefficients in (a + h cos) g' = -p h sin g."""
    return -2 * n * wave.mean / wave.amplitude / (n - 1 - p), -(n + 1 + p) / (n - 1 - p)


def _pole_polynomial(order: int, square: sp.Expr) -> sp.Expr:
    """What Euler's transformation leaves of the series when p = -order: a finite sum."""
    return sp.Add(
        *(
            sp.binomial(order - 1 + j, j)
            * sp.Mul(*(n + order - 1 - i for i in range(order - 1 - j)))
            / sp.factorial(order - 1 - j)
            * square**j
            * (1 - square) ** (order - 1 - j)
            for j in range(order)
        )
    )
