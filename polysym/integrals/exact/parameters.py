"""Symbols that carry what is known of the parameters, which those of users seldom do."""

from collections.abc import Iterable

import sympy as sp

from polysym.core.errors import InputError
from polysym.evaluate.symbols import COORDINATES
from polysym.geometry.domain import Domain

StandIns = dict[sp.Symbol, sp.Symbol]


class _Size(sp.Symbol):
    """The absolute value of a parameter whose sign does not matter."""


def stand_ins(f: sp.Expr, w: sp.Expr, domain: Domain) -> StandIns:
    """One real symbol for each name. It is positive for a radius, or if its sign cannot matter."""
    problem = sp.Tuple(f, w, domain.radius, domain.inner_radius, *domain.center)
    found: StandIns = {}
    for name, namesakes in sp.sift(problem.free_symbols - set(COORDINATES), str).items():
        ratios = [end / s for end in (domain.radius, domain.inner_radius) for s in namesakes]
        known = _best_known(namesakes).assumptions0
        is_radius = any(ratio.is_positive for ratio in ratios)
        is_even = problem.xreplace({s: -s for s in namesakes}) == problem
        kind = _Size if is_even and not known.keys() & {"positive", "negative"} else sp.Symbol
        fact = "positive" if is_radius or kind is _Size else "real"
        if known.get(fact) is False:
            raise InputError(f"the parameter {name} must be {fact}")
        found |= dict.fromkeys(namesakes, kind(name, **known | {fact: True}))
    return found


def in_users_symbols(formula: sp.Expr, real: StandIns) -> sp.Expr:
    """Undo `stand_ins`."""
    back = {}
    for stand_in, namesakes in sp.sift(real, real.get).items():
        own = _best_known(namesakes)
        is_size = isinstance(stand_in, _Size) and formula.xreplace({stand_in: -stand_in}) != formula
        back[stand_in] = sp.Abs(own) if is_size else own
        if is_size:
            powers = (p for p in formula.atoms(sp.Pow) if p.base == stand_in and p.exp.is_even)
            back |= {power: own**power.exp for power in powers}
    return formula.xreplace(back)


def as_real(symbols: Iterable[sp.Symbol]) -> tuple[StandIns, StandIns]:
    """A symbol for each name that is real, and otherwise as its user declared it; and back."""
    forth: StandIns = {}
    back: StandIns = {}
    for name, namesakes in sp.sift(symbols, str).items():
        own = _best_known(namesakes)
        real = sp.Symbol(name, **own.assumptions0 | {"real": True})
        forth |= dict.fromkeys(namesakes, real)
        back[real] = own
    return forth, back


def _best_known(namesakes: list[sp.Symbol]) -> sp.Symbol:
    """Of a symbol from text and a user's own with assumptions, the user's."""
    return max(namesakes, key=lambda symbol: (len(symbol.assumptions0), sp.srepr(symbol)))
