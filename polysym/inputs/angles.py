"""The full turn over which the angle runs.

It is [0, 2π), unless a condition's bounds leave that: -pi/4 < phi < pi/4 is a whole sector. Then
phi is replaced by the angle on a turn that holds the bounds, which is a step function of phi plus
phi. So every later stage still sees [0, 2π) alone, and reading the result again changes nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.constants import constant_sign
from polysym.evaluate.floats import float_value
from polysym.evaluate.symbols import phi, r, x, y
from polysym.inputs.text import shortcuts

TURN = 2 * sp.pi
_CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


@lru_cache(maxsize=1024)
def is_plainly_periodic(node: sp.Basic) -> bool:
    """Whether the form of a formula shows that it is the same on every turn."""
    if not node.args:
        return node != phi
    if isinstance(node, (*_CIRCULAR, sp.exp)):
        slope = node.args[0].as_independent(phi, as_Add=True)[1].coeff(phi)
        turns = slope / sp.I if isinstance(node, sp.exp) else slope
        if slope != 0 and turns.is_Integer and not (node.args[0] - slope * phi).has(phi):
            return True
    return all(map(is_plainly_periodic, node.args))


def _angles_where(side: sp.Expr, value: sp.Expr) -> list[sp.Expr]:
    """The angles at which `side` has that value, if it holds phi once, under abs or squares."""
    if side == phi:
        return [value]
    if side.is_Add or side.is_Mul:
        rest, inner = side.as_independent(phi, as_Add=side.is_Add)
        if inner.func is side.func:
            return []
        return _angles_where(inner, value - rest if side.is_Add else value / rest)
    if side.is_Pow and side.exp == 2 and not value.has(x, y, r):  # r < phi^2 is a spiral
        side, value = sp.Abs(side.base, evaluate=False), sp.sqrt(value)
    if not isinstance(side, sp.Abs) or value.is_negative or value.has(sp.I):
        return []
    return [angle for end in (value, -value) for angle in _angles_where(side.args[0], end)]


@lru_cache(maxsize=256)
def bounds_on_angle(formula: sp.Expr) -> frozenset[sp.Expr]:
    """The angles at which the conditions and steps of a formula switch."""
    if is_plainly_periodic(formula):
        return frozenset()
    levels = [
        node.lhs - node.rhs if node.is_Relational else node.args[0]
        for node in formula.atoms(sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Heaviside, sp.sign)
    ]
    found = (_angles_where(level, sp.S.Zero) for level in levels if not is_plainly_periodic(level))
    return frozenset(angle for angles in found for angle in angles if not angle.has(sp.I))


def _at_most(low: sp.Expr, high: sp.Expr) -> bool:
    """Whether one constant is at most another."""
    return low == high or constant_sign(high / sp.pi - low / sp.pi) >= 0


def _ends(angles: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    """The least and the greatest of some constants."""
    low = high = angles[0]
    for angle in angles[1:]:
        low, high = low if _at_most(low, angle) else angle, angle if _at_most(high, angle) else high
    return low, high


def _choices(
    low: sp.Expr, high: sp.Expr, below: Callable[[Any, Any], Any]
) -> list[tuple[sp.Expr, Any]]:
    """Where the turn starts, and when, in order of preference. `below` is 1 where ≤ holds."""
    zero, pi = sp.S.Zero, sp.pi
    return [
        (zero, below(zero, low) * below(high, TURN)),
        (-pi, below(-pi, low) * below(high, pi)),
        # Bounds that are more than a turn apart enclose any turn between them.
        (-pi, below(low, -pi) * below(pi, high)),
        (zero, below(low, zero) * below(TURN, high)),
        # A lone bound out there, as in phi < 7, gives no reason to move.
        (zero, below(high, low)),
        (low, below(low, zero)),
        (high - TURN, 1),
    ]


@lru_cache(maxsize=256)
def _start_of_turn(bounds: frozenset[sp.Expr]) -> sp.Expr:
    """Where the turn that holds the bounds starts, as far as parameters let that be known."""
    numbers = [bound for bound in bounds if bound.is_number]
    others = bounds.difference(numbers)
    # Bounds such as ±a and -r are below zero, whatever a and r are.
    if any(bound.is_negative or -bound in others for bound in others):
        numbers.append(-sp.pi / 2)
    elif not numbers:
        middles = {(a + b) / 2 for a, b in combinations(others, 2) if a.has(x, y, r)}
        if len(middles) == 1 and (middle := middles.pop()).is_number:  # as in |phi - 1| < r
            return middle - sp.pi
    if not numbers:
        return sp.S.Zero
    return next(start for start, holds in _choices(*_ends(numbers), _at_most) if holds)


@lru_cache(maxsize=64)
def _angle(start: sp.Expr) -> sp.Expr:
    """The angle on the turn from `start`, in terms of that on [0, 2π)."""
    turns = sp.floor(start / TURN)
    cut = start - turns * TURN
    if not turns.is_number or turns < 0:
        return phi + (turns + 1) * TURN - TURN * sp.Heaviside(phi - cut, 1)
    return phi + turns * TURN + TURN * sp.Heaviside(cut - phi, 0)


def _on_turn(formula: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The formula with its angle on the turn from `start`."""
    if start == 0 or is_plainly_periodic(formula):
        return formula
    angle = _angle(start)

    def moved(node: sp.Basic) -> sp.Basic:
        if is_plainly_periodic(node):
            return node
        return angle if node == phi else shortcuts.rebuilt(node, list(map(moved, node.args)))

    return moved(formula)


def on_own_turn(formula: sp.Expr) -> sp.Expr:
    """The formula with its angle on a turn that holds the bounds of its conditions."""
    return _on_turn(formula, _start_of_turn(bounds_on_angle(formula)))


@lru_cache(maxsize=256)
def as_written(formula: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What `on_own_turn` was given to make this formula, and the start of the turn it chose."""
    for step in () if is_plainly_periodic(formula) else formula.atoms(sp.Heaviside):
        if step.args[1] in (0, 1) and step.args[0].coeff(phi) in (1, -1):
            written = formula.xreplace({step: sp.S.Zero})
            start = _start_of_turn(bounds_on_angle(written))
            if start != 0 and _angle(start).has(step):
                return written, start
    return formula, sp.S.Zero


def on_one_turn(
    formulas: Sequence[sp.Expr], swept: Mapping[sp.Symbol, Array] | None = None
) -> list[sp.Expr]:
    """Formulas that have been read apart, such as f and w, with the same angle in all.

    One whose own bounds do not lie on the others' turn keeps its turn. `swept` holds arrays of
    values for parameters in the bounds; the turn may then differ from one value to the next.
    """
    written, starts = zip(*map(as_written, formulas), strict=True)
    bounds = frozenset().union(*map(bounds_on_angle, written))
    if swept and any(bound.has(*swept) for bound in bounds):
        start = _start_in_sweep([b for b in bounds if b.free_symbols <= set(swept)], dict(swept))
        if start != 0:
            return [_on_turn(formula, start) for formula in written]
    start = next((start for start in starts if start != 0), sp.S.Zero)
    return [
        _on_turn(formula, start) if own == 0 and _holds(start, formula) else formula
        for formula, own in zip(formulas, starts, strict=True)
    ]


def _start_in_sweep(bounds: list[sp.Expr], swept: dict[sp.Symbol, Array]) -> sp.Expr:
    """The start of the turn as a formula in the parameters, with only the cases that occur."""
    start, undecided = sp.S.Zero, sp.S.One
    if not bounds:
        return start
    is_left = np.ones(np.shape(next(iter(swept.values()))), bool)
    choices = _choices(sp.Min(*bounds), sp.Max(*bounds), lambda a, b: sp.Heaviside(b - a, 1))
    for choice, holds in choices:
        chosen = is_left & (float_value(sp.S(holds), swept) > 0)
        is_left &= ~chosen
        if not is_left.any():
            return start + undecided * choice
        if chosen.any():
            start, undecided = start + undecided * holds * choice, undecided * (1 - holds)
    return start


def _holds(start: sp.Expr, formula: sp.Expr) -> bool:
    numbers = (bound for bound in bounds_on_angle(formula) if bound.is_number)
    return start != 0 and all(_at_most(start, b) and _at_most(b, start + TURN) for b in numbers)
