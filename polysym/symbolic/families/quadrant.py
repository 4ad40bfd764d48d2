"""Products of powers of |cos| and |sin| on a quadrant: |x|^p |y|^q."""

from functools import cache

import sympy as sp

from polysym.symbolic.harmonics import as_sinusoid
from polysym.symbolic.kernel import Derived, Kernel, Pair, n
from polysym.symbolic.layout import Cell
from polysym.symbolic.symbols import phi, r


def derive(core: sp.Expr, cell: Cell) -> Derived | None:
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

    def term(order: sp.Expr, sines: sp.Expr) -> sp.Expr:
        first, second = a + (order - sines) / 2, b + sines / 2
        beta = sp.gamma(first) * sp.gamma(second) / sp.gamma(first + second)
        return sp.binomial(order, sines) * beta / 2

    @cache
    def at_order(order: int) -> Pair:
        terms = [(-1) ** (j // 2) * term(sp.S(order), sp.S(j)) for j in range(order + 1)]
        return sp.Add(*terms[::2]), sp.Add(*terms[1::2])

    j = sp.Symbol("j", integer=True)
    even, odd = (
        sp.Sum((-1) ** j * term(n, 2 * j + shift), (j, 0, sp.floor((n - shift) / 2)))
        for shift in (0, 1)
    )
    return [(scale, Kernel("Beta", even, odd, phase=cell.start, at_order=at_order))]
