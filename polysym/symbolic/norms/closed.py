"""Masses and their infinite sums in closed form."""

from functools import lru_cache
from typing import Any

import sympy as sp

from polysym.symbolic.antiderivatives import jacobi_integral, radial_integral
from polysym.symbolic.constants import NumericConstant
from polysym.symbolic.expansion import Expansion
from polysym.symbolic.mode import Mode
from polysym.symbolic.orders import Progression, m, residue_classes
from polysym.symbolic.signs.monomials import gathered
from polysym.symbolic.signs.profiles import carrier_of, with_real_symbols
from polysym.symbolic.signs.structure import common_carrier
from polysym.symbolic.symbols import r

# Skipping a few modes gets past orders at which a power of r integrates to a logarithm.
_SKIPS = (0, 4, 16)


def exact_mass(mode: Mode) -> sp.Expr | None:
    """The integral of |w_(k,l)| r dr, or None if no closed form is found."""
    parts = [part.mode(mode.k, mode.l) for _, part in mode.weight.parts]
    present = [part for part in parts if not part.is_zero]
    if len(present) != 1:
        return None if present else sp.S.Zero
    mode = present[0]
    if not mode.is_closed or mode.signs.is_definite is None:
        return None
    if mode.signs.is_definite:
        stretches: Any = [(*piece, 1) for piece in mode.pieces]
    else:
        segments = mode.signs.segments or ()
        stretches = [(s.low, s.high, mode.pieces[s.piece][2], s.sign) for s in segments]
    if not stretches or any(sp.Tuple(*stretch).has(NumericConstant) for stretch in stretches):
        return None
    total = sp.S.Zero
    for low, high, formula, sign in stretches:
        part = jacobi_integral(formula * r, low, high, mode.weight.radius)
        part = radial_integral(formula * r, low, high) if part is None else part
        if part is None:
            return None
        total += sign * part
    if mode.signs.is_definite:
        return sp.Abs(total) if mode.sign is None else mode.sign * total
    return total


@lru_cache(maxsize=256)
def mass_formulas(
    expansion: Expansion, first: int
) -> tuple[int, list[tuple[Progression, sp.Expr]]] | None:
    """An order from `first` on, and the masses of all modes from there as formulas in m."""
    for skip in _SKIPS if expansion.is_closed else ():
        start = max(first, expansion.first_regular, 1) + skip
        masses = []
        for modes in residue_classes(expansion, start):
            if (mass := _mass_formula(modes)) is None:
                break
            masses += [(modes, mass)] if mass != 0 else []
        else:
            return start, masses
    return None


def _mass_formula(modes: Progression) -> sp.Expr | None:
    carrier = common_carrier(carrier_of(*piece) for piece in modes.pieces)
    if carrier is None:
        return None
    radius = modes.pieces[-1][1]
    parts = [jacobi_integral(formula * r, low, high, radius) for low, high, formula in modes.pieces]
    if None in parts:
        return None
    total = sp.Add(*parts)
    divisors = (power.base for power in total.atoms(sp.Pow) if power.exp.is_negative)
    for divisor in divisors:
        if divisor.free_symbols == {m} and divisor.is_polynomial(m):
            if any(root.is_Integer and root >= 0 for root in sp.roots(divisor, m)):
                return None
    return carrier * total if carrier.is_Integer else sp.Abs(total, evaluate=False)


def series_sum(term: sp.Expr) -> sp.Expr | None:
    """The sum over m >= 0 of terms >= 0 made of rational functions and powers q^m, or None."""
    pairs = []
    for part in sp.Add.make_args(_distributed(term)):
        powers, rest = sp.sift(sp.Mul.make_args(part), _is_exponential, binary=True)
        ratio = sp.Mul(*(power.base ** power.exp.diff(m) for power in powers))
        pairs.append((ratio, sp.Mul(*rest, *(power.xreplace({m: sp.S.Zero}) for power in powers))))
    sums = []
    for ratio, factor in gathered(pairs).items():
        if ratio.has(m) or not factor.is_rational_function(m) or not ratio.is_number:
            return None
        sums.append(_rational_series(ratio, factor))
    return None if None in sums else sp.Add(*sums)


def _is_exponential(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.has(m) and not factor.base.has(m))


def _distributed(term: sp.Expr) -> sp.Expr:
    if term.is_rational_function(m) or not (term.is_Add or term.is_Mul):
        return term
    if term.is_Add:
        return sp.Add(*map(_distributed, term.args))
    products = [sp.S.One]
    for factor in map(_distributed, term.args):
        parts = [factor] if factor.is_rational_function(m) else sp.Add.make_args(factor)
        products = [product * part for product in products for part in parts]
    return sp.Add(*products)


def _rational_series(ratio: sp.Expr, factor: sp.Expr) -> sp.Expr | None:
    """The sum of ratio^m factor(m), by partial fractions."""
    top, bottom = sp.fraction(sp.cancel(sp.together(factor)))
    decay = sp.degree(bottom, m) - sp.degree(top, m)
    if top == 0:
        return sp.S.Zero
    if ratio == 1 and decay < 2:
        return sp.oo if with_real_symbols(sp.LC(top, m)).is_zero is False else None
    poles = sp.roots(bottom, m)
    if (
        decay < 1
        or sum(poles.values()) != sp.degree(bottom, m)
        or not (ratio == 1 or abs(ratio) < 1)
    ):
        return None
    total = sp.S.Zero
    for pole, order in poles.items():
        if not (pole.is_Rational and pole < 0) or (ratio != 1 and not pole.is_Integer):
            return None
        regular = sp.cancel(top * (m - pole) ** order / bottom)
        for power in range(order, 0, -1):
            weight = regular.xreplace({m: pole}) / sp.factorial(order - power)
            total += weight * _shifted_series(ratio, power, -pole)
            regular = regular.diff(m)
    return sp.expand(total)


def _shifted_series(ratio: sp.Expr, power: int, shift: sp.Rational) -> sp.Expr:
    """The sum of ratio^m/(m + shift)^power, less the harmonic series where it diverges."""
    start = shift - sp.ceiling(shift) + 1
    skipped = sp.Add(*(ratio**j / (start + j) ** power for j in range(shift - start)))
    if ratio != 1:
        whole = (-sp.log(1 - ratio) if power == 1 else sp.polylog(power, ratio)) / ratio
    elif power == 1:
        whole = -sp.expand_func(sp.digamma(start)) - sp.EulerGamma
    else:
        whole = (2**power - 1) * sp.zeta(power) if start == sp.S.Half else sp.zeta(power, start)
    return (whole - skipped) / ratio ** (shift - start)
