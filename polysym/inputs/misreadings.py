"""Formulas that are well formed, but may not mean what their writer thinks.

Each gets an AmbiguityWarning. What only the text can show is in `text.second_readings`.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np
import sympy as sp

from polysym.evaluate.floats import approximately, float_value
from polysym.evaluate.symbols import coordinates, phi, y
from polysym.inputs.angles import as_written, bounds_on_angle, is_plainly_periodic
from polysym.inputs.cautions import warn_ambiguity
from polysym.inputs.text.names import coordinate_named

_RADIUS = "r for the distance from the centre"
_MEANT = {
    **dict.fromkeys(("rho", "varrho"), _RADIUS),
    **dict.fromkeys(("Phi", "Theta", "PHI", "THETA"), "phi or theta for an angle"),
    **{name: f"{name.lower()} for the coordinate" for name in "XYZ"},
    "z": "(x + I*y) for the complex point, or pass dim=3 for a ball",
}
# These are usual for parameters too, but not in a formula that has no coordinate at all.
_MEANT_ALONE = {
    **dict.fromkeys(("x1", "x_1", "x2", "x_2"), "x and y for the coordinates"),
    "r2": "r^2 for the square",
}
_RUN_TOGETHER = re.compile("(i?[A-Za-z])(x|y|z|r|phi|theta)").fullmatch
# Angles at every scale, so that a narrow peak about zero is seen.
_ANGLES = 2.9 * 0.61 ** np.arange(40)
_LONGEST_VECTOR = 3  # a longer list of numbers is hardly meant as a constant vector
_CUT = "the angle runs over [0, 2π)"
_OTHER_TURN = "write atan2(y, x), of the offsets from the centre, for an angle in (-π, π]"


def _likely_meaning(name: str, formulas: Sequence[sp.Expr], dim: int) -> str | None:
    """What to write if the parameter of that name was meant as a coordinate; None if unlikely."""
    if name in _MEANT and (name != "Z" or dim == 3):
        return _MEANT[name]
    if name in _MEANT_ALONE and not any(f.has(*coordinates(dim)) for f in formulas):
        return _MEANT_ALONE[name]
    parts = _RUN_TOGETHER(name)
    if not parts or (coordinate := coordinate_named(parts[2], dim)) is None:
        return None
    # In cos(kx*x) and in (x - cx)^2 the coordinate stands beside the parameter.
    groups = [names for formula in formulas for names in _argument_names(formula)]
    if any({name, coordinate.name} <= names for names in groups):
        return None
    if parts[1] == "d":
        return "the function alone, without differentials or the Jacobian"
    return f"{'*'.join(parts[1])}*{parts[2]} for the product"


def _argument_names(formula: sp.Basic) -> Iterator[set[str]]:
    """The symbols of the formula outside all functions, and those of each function's arguments."""
    yield {str(symbol) for symbol in _outside_functions(formula)}
    for function in formula.atoms(sp.Function):
        yield {str(symbol) for symbol in function.free_symbols}


def _outside_functions(node: sp.Basic) -> set[sp.Basic]:
    if isinstance(node, sp.Function):
        return set()
    return set().union(*map(_outside_functions, node.args)) if node.args else node.free_symbols


def advice_on_lookalikes(names: Sequence[str], formulas: Sequence[sp.Expr], dim: int = 2) -> str:
    """A clause for the message on parameters without values, if one looks like a coordinate."""
    meanings = filter(None, (_likely_meaning(name, formulas, dim) for name in names))
    return "".join(f", or write {meaning}" for meaning in list(meanings)[:1])


def warn_of_lookalikes(formulas: Sequence[sp.Expr], dim: int = 2) -> None:
    """Warn of parameters such as rho that look like coordinates."""
    symbols = set().union(*(formula.free_symbols for formula in formulas))
    for name in sorted(map(str, symbols.difference(coordinates(dim)))):
        if meaning := _likely_meaning(name, formulas, dim):
            warn_ambiguity(
                f"{name} is read as a constant; write {meaning}, or rename it, as in {name}_0, to "
                "keep it a parameter"
            )


def warn_of_angle(formulas: Sequence[sp.Expr]) -> None:
    """Warn if the factors of an integrand seem to expect another range of the angle."""
    if varying := tuple(f for f in formulas if not is_plainly_periodic(f)):
        for doubt in _doubts_on_angle(varying):
            warn_ambiguity(doubt)


@lru_cache(maxsize=256)
def _doubts_on_angle(formulas: tuple[sp.Expr, ...]) -> tuple[str, ...]:
    written, starts = zip(*map(as_written, formulas), strict=True)
    own = list(map(bounds_on_angle, written))
    bounds = frozenset().union(*own)
    numbers = [[approximately(bound) for bound in each if bound.is_number] for each in own]
    if abs(farthest := max(chain(*numbers), key=abs, default=0)) > 4.001 * np.pi:
        return (
            f"the bound {farthest:g} on the angle is read in radians; write 45° or "
            "45*pi/180 for degrees, or a bound between -2π and 4π to keep radians",
        )
    if any(len(each) > 2 and np.ptp(each) > 2.001 * np.pi for each in numbers):
        return (
            "no full turn holds all the bounds on the angle, so some of them are never reached; "
            "write them all within one turn, such as [0, 2π] or [-π, π]",
        )
    if any(start != 0 for start in starts):
        return ()
    if bounds == {sp.S.Zero}:
        return (f"{_CUT}, so it is never negative; {_OTHER_TURN}, or drop the comparison with 0",)
    if not bounds and any(map(_is_even_with_a_seam, formulas)):
        return (
            f"{_CUT}, so only the half with phi > 0 of this even formula is seen; {_OTHER_TURN}, "
            "or multiply by (phi <= 2*pi) to keep this",
        )
    return ()


def _is_even_with_a_seam(formula: sp.Expr) -> bool:
    """Whether samples show the formula, or its factors that hold a bare angle, even in it but
    different on the next turn.
    """
    bare = sp.Mul(*(part for part in sp.Mul.make_args(formula) if not is_plainly_periodic(part)))
    # Parameters are whole numbers here, so that cos(m phi) is periodic.
    others = sorted(formula.free_symbols - {phi}, key=str)
    fixed = {
        symbol: 0.31 + 0.07 * index if symbol in coordinates(3) else 3.0
        for index, symbol in enumerate(others)
    }
    mirrored = {symbol: -value if symbol == y else value for symbol, value in fixed.items()}
    for part, reflection in ((bare, fixed), (formula, mirrored)):
        ahead = float_value(part, {**fixed, phi: _ANGLES})
        behind, a_turn_on = float_value(part, {**reflection, phi: [-_ANGLES, 2 * np.pi - _ANGLES]})
        if _agree(ahead, behind) and not _agree(behind, a_turn_on):
            return True
    return False


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    size = np.median(np.abs(np.nan_to_num(first, posinf=0, neginf=0)))
    return bool(np.allclose(first, second, 1e-4, 1e-6 * size, equal_nan=True))


def warn_of_samples(source: Any) -> None:
    """Warn if an integrand is an array of plain numbers, which is likely to hold samples."""
    if isinstance(source, list | tuple) and len(source) > _LONGEST_VECTOR:
        with suppress(ValueError):  # a ragged list is refused later
            source = np.array(source) if isinstance(source[0], Number | list | tuple) else None
    if isinstance(source, np.ndarray) and source.dtype.kind in "biufc" and source.size > 1:
        warn_ambiguity(
            "an array of numbers is read as that many constant integrands, not as samples; write "
            "samples @ rule.weights for values at a rule's nodes, Profile or Image for data on a "
            "grid, or array * integrate(1, w) to keep this"
        )
