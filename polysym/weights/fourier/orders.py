"""The coefficients of all high modes at once, as formulas in a whole number m >= 0."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from polysym.weights.algebra.jacobi_form import Piece
from polysym.weights.fourier.coefficients import piece_formula
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.fourier.limits import MAX_PERIOD

m = sp.Symbol("m_", integer=True, nonnegative=True)


class Progression(NamedTuple):
    """The modes (k, l) with k = first + step m, and their formula on each piece."""

    first: int
    step: int
    l: int
    pieces: tuple[Piece, ...]


def progression(expansion: Expansion, first: int, step: int, l: int) -> Progression:
    """The formulas of a closed expansion; `first` is at least 1, and its `first_regular`."""
    ends = expansion.breaks
    formulas = (piece_formula(expansion, i, first + step * m, l) for i in range(len(ends) - 1))
    return Progression(
        first, step, l, tuple(zip(ends, ends[1:], map(_reduced, formulas), strict=False))
    )


def residue_classes(expansion: Expansion, first: int) -> Iterator[Progression]:
    """Progressions that cover all k >= first, each free of whatever is periodic in k."""
    for l in (1, 2):
        step = _period(progression(expansion, first, 1, l))
        for offset in range(step):
            yield progression(expansion, first + offset, step, l)


def _reduced(formula: sp.Expr) -> sp.Expr:
    """Let SymPy take whole turns out of the angles."""
    waves = [wave for wave in formula.atoms(sp.sin, sp.cos) if wave.has(m)]
    return formula.xreplace(
        {wave: wave.func(sp.expand_mul(wave.args[0], deep=False).expand()) for wave in waves}
    )


def _period(modes: Progression) -> int:
    formulas = sp.Tuple(*(formula for _, _, formula in modes.pieces))
    periods = [int(remainder.args[1]) for remainder in formulas.atoms(sp.Mod) if remainder.has(m)]
    periods += [
        2 for power in formulas.atoms(sp.Pow) if power.base.is_negative and power.exp.has(m)
    ]
    for wave in formulas.atoms(sp.sin, sp.cos):
        half_turns = wave.args[0].coeff(sp.pi * m)
        periods += [(half_turns / 2).q] if half_turns.is_Rational else []
    period = math.lcm(*periods)
    return period if period <= MAX_PERIOD else 1
