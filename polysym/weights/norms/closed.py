"""The masses of modes in closed form: one at a time, or as formulas for all high orders."""

from functools import lru_cache
from typing import Any

import sympy as sp

from polysym.evaluate.constants import NumericConstant
from polysym.evaluate.symbols import r
from polysym.weights.calculus.antiderivatives import jacobi_integral, radial_integral
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.fourier.orders import Progression, m, residue_classes
from polysym.weights.modes.mode import Mode
from polysym.weights.norms.limits import MODES_SKIPPED
from polysym.weights.signs.profiles import carrier_of
from polysym.weights.signs.structure import common_carrier


def exact_mass(mode: Mode) -> sp.Expr | None:
    """The integral of |w_(k,l)| r dr, or None if no closed form is found and proved."""
    parts = [part.mode(mode.k, mode.l) for _, part in mode.weight.parts]
    if any(part.signs.formula_doubt for part in parts):
        return None
    present = [part for part in parts if not part.is_zero]
    if len(present) != 1:
        return None if present else sp.S.Zero
    mode = present[0]
    is_definite = mode.signs.is_definite_by_proof
    if is_definite:
        intervals: Any = [(*piece, 1) for piece in mode.pieces]
    else:
        segments = mode.signs.segments or ()
        intervals = [(s.low, s.high, mode.pieces[s.piece][2], s.sign) for s in segments]
    if not intervals or any(sp.Tuple(*interval).has(NumericConstant) for interval in intervals):
        return None
    total = sp.S.Zero
    for low, high, formula, sign in intervals:
        part = _signed_mass(low, high, formula, mode.weight.radius)
        if part is None:
            return None
        total += sign * part
    if not is_definite:
        return total if mode.signs.are_segments_proved else None
    if mode.sign is None:  # The sign is that of a parameter.
        return sp.Abs(total, evaluate=not total.has(sp.gamma))
    return mode.sign * total


def _signed_mass(low: sp.Expr, high: sp.Expr, formula: sp.Expr, radius: sp.Expr) -> sp.Expr | None:
    constant, radial = (formula * r).as_independent(r, as_Add=False)
    total = jacobi_integral(radial, low, high, radius)
    if total is None and not radial.has(m):
        total = radial_integral(radial, low, high)
    return None if total is None else constant * total


@lru_cache(maxsize=256)
def mass_formulas(
    expansion: Expansion, first: int
) -> tuple[int, list[tuple[Progression, sp.Expr]]] | None:
    """An order from `first` on, and the masses of all modes from there as formulas in m."""
    for skip in MODES_SKIPPED if expansion.is_closed and not expansion.doubt else ():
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
    parts = [_signed_mass(*piece, radius) for piece in modes.pieces]
    if None in parts:
        return None
    total = sp.Add(*parts)
    if any(_has_pole_at_an_order(power) for power in total.atoms(sp.Pow)):
        return None
    return carrier * total if carrier.is_Integer else sp.Abs(total, evaluate=False)


def _has_pole_at_an_order(power: sp.Pow) -> bool:
    base, exponent = power.args
    if not (exponent.is_negative and base.free_symbols == {m} and base.is_polynomial(m)):
        return False
    return any(root.is_Integer and root >= 0 for root in sp.roots(base, m))
