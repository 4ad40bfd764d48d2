"""Products of powers of |cos| and |sin| on a quadrant: |x|^p |y|^q."""

from functools import cache

import sympy as sp

from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import as_sinusoid
from polysym.geometry.rings.partition import AnnularSector
from polysym.weights.families.kernel import Derived, Kernel, Pair, n


def derive(core: sp.Expr, cell: AnnularSector) -> Derived | None:
    """Expand (cos + i sin)^n by the binomial theorem; each term is a Beta integral."""
    if cell.end - cell.start != sp.pi / 2 or cell.start.has(r):
        return None
    scale, powers = sp.S.One, [sp.S.Zero, sp.S.Zero]
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(core)):
        wave = as_sinusoid(base)
        if wave is None or wave.mean != 0 or wave.frequency != 1 or exponent.has(r, phi):
            return None
        quarter_turns = 2 * (cell.start - wave.phase) / sp.pi
        if not quarter_turns.is_Integer:
            return None
        scale *= sp.Abs(wave.amplitude) ** exponent
        powers[quarter_turns % 2] += exponent
    if any((power + 1).is_nonpositive for power in powers):
        return None
    a, b = ((power + 1) / 2 for power in powers)

    def beta(cosines: sp.Expr, sines: sp.Expr) -> sp.Expr:
        first, second = a + cosines / 2, b + sines / 2
        return sp.gamma(first) * sp.gamma(second) / sp.gamma(first + second) / 2

    def side(order: int, shift: int) -> sp.Expr:
        """The terms with sin^shift, sin^(shift + 2), ..., as a multiple of the first."""
        total, term = sp.S.Zero, sp.binomial(order, shift)
        for sines in range(shift, order + 1, 2):
            total, left = total + term, sp.S(order - sines)
            if left > 1:
                term *= -left * (left - 1) / ((sines + 1) * (sines + 2))
                term *= (2 * b + sines) / (2 * a + left - 2)
        return total * beta(sp.S(order - shift), sp.S(shift)) if total != 0 else total

    @cache
    def at_order(order: int) -> Pair:
        return side(order, 0), side(order, 1)

    j = sp.Symbol("j", integer=True)
    even, odd = (
        sp.Sum((-1) ** j * sp.binomial(n, i) * beta(n - i, i), (j, 0, sp.floor((n - i) / 2 + j)))
        for i in (2 * j, 2 * j + 1)
    )
    # The derivative of cos^(2 a) sin^(2 b) exp(i (n - 2) t) integrates to zero.
    last = 2 * (a + b) + n - 2
    ascent = 4 * (a - b) / last, (n - 2 - 2 * (a + b)) / last, sp.S.Zero
    return [(scale, Kernel("Beta", even, odd, phase=cell.start, at_order=at_order, ascent=ascent))]
