"""Functions with kinks or jumps, the parts of a complex number, and conditions.

On balls a condition is 1, 0, or a ball around both.
"""

import itertools
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball
from polysym.evaluate.functions.elementary import off_imaginary_tails
from polysym.evaluate.functions.record import NAN, ONE, UNPROVED, ZERO, Function, Operation
from polysym.evaluate.functions.series import Series, leading, real_only, unknown

_UNDECIDED = arb(0.5, 0.5)


def _step(value: Ball, at_zero: Ball) -> Ball:
    if not value.is_finite():
        return NAN
    if value.is_zero():
        return at_zero
    return ONE if value > 0 else ZERO if value < 0 else _UNDECIDED.union(at_zero)


def _equal(left: Ball, right: Ball) -> Ball:
    return ONE if left == right else ZERO if left != right else _UNDECIDED


def choose(condition: Ball, chosen: Ball, otherwise: Ball) -> Ball:
    """One of two balls, or their union if the condition is undecided."""
    if condition.is_exact():
        return otherwise if condition.is_zero() else chosen
    if not condition.is_finite():
        return NAN
    return acb(chosen).union(otherwise) if isinstance(otherwise, acb) else chosen.union(otherwise)


def _by_sign(z: Ball, negative: Ball, positive: Ball) -> Ball:
    if not z.is_finite():
        return UNPROVED
    return positive if z.real > 0 else negative if z.real < 0 else UNPROVED


def _whole_part(z: Ball, rounding: Callable[[arb], arb] = arb.floor) -> Ball:
    is_clear = z.is_finite() and not z.real.contains_integer()
    return rounding(z.real) if is_clear else UNPROVED


def _continued_angle(y: Ball, x: Ball) -> Ball:
    square = acb(x * x + y * y)
    if not (square.is_finite() and (square.real > 0 or not square.imag.contains(0))):
        return UNPROVED
    half_tangent = y / (square.sqrt() + x)
    is_clear = half_tangent.is_finite() and off_imaginary_tails(half_tangent)
    return 2 * half_tangent.atan() if is_clear else UNPROVED


def _absolute_series(u: Series) -> Series:
    start = leading(real_only(u))
    return u if start > 0 else -u if start < 0 else unknown()


def _folded(operation: Operation) -> Operation:
    return lambda *values: reduce(operation, values)


def _differences(*options: sp.Expr) -> list[sp.Expr]:
    return [first - second for first, second in itertools.combinations(options, 2)]


def _at_integers(u: sp.Expr) -> list[sp.Expr]:
    return [sp.sin(sp.pi * u)]


def _of_reals(name: str, balls: Operation, floats: Operation, **facts: Any) -> Function:
    return Function(name, balls, floats, needs_real=True, is_real="always", **facts)


def _comparison(name: str, floats: Operation, side: int, at_zero: Ball) -> Function:
    return _of_reals(
        name,
        lambda a, b: _step(a - b if side > 0 else b - a, at_zero),
        floats,
        signature="nn",
        continuation=lambda a, b: _by_sign(side * (a - b), ZERO, ONE),
        switches=_differences,
        is_step=True,
    )


def _equation(name: str, synonym: str, floats: Operation, if_different: Ball) -> Function:
    return Function(
        name,
        lambda a, b: 1 - _equal(a, b) if if_different == 1 else _equal(a, b),
        floats,
        synonyms=(synonym,),
        signature="nn",
        continuation=lambda a, b: _by_sign(a - b, if_different, if_different),
        switches=_differences,
        is_real="always",
        is_step=True,
    )


def _logical(name: str, signature: str, balls: Operation, floats: Operation) -> Function:
    synonyms = () if name == "ITE" else (f"logical_{name.lower()}",)
    return Function(
        name, balls, floats, None, synonyms, signature, continuation=balls, is_real="always"
    )


SWITCHING = (
    Function(
        "Abs",
        abs,
        np.abs,
        _absolute_series,
        synonyms=("abs", "fabs", "absolute"),
        continuation=lambda z: _by_sign(z, -z, z),
        switches=lambda u: [u],
        is_real="always",
        parity=1,
        sign="nonnegative",
    ),
    Function(
        "sign",
        operator.methodcaller("sgn"),
        np.sign,
        synonyms=("sgn",),
        continuation=lambda z: _by_sign(z, -ONE, ONE),
        switches=lambda u: [u],
        parity=-1,
        sign="of its argument",
        is_step=True,
    ),
    _of_reals(
        "Heaviside",
        _step,
        np.heaviside,
        synonyms=("heaviside",),
        signature="nn?",
        continuation=lambda z, at_zero: _by_sign(z, ZERO, ONE),
        switches=lambda u, at_zero: [u],
        sign="nonnegative",
        is_step=True,
    ),
    _of_reals(
        "Max",
        _folded(arb.max),
        _folded(np.maximum),
        synonyms=("max", "maximum", "fmax"),
        signature="nn+",
        continuation=_folded(lambda a, b: _by_sign(a - b, b, a)),
        switches=_differences,
    ),
    _of_reals(
        "Min",
        _folded(arb.min),
        _folded(np.minimum),
        synonyms=("min", "minimum", "fmin"),
        signature="nn+",
        continuation=_folded(lambda a, b: _by_sign(a - b, a, b)),
        switches=_differences,
    ),
    _of_reals(
        "floor", arb.floor, np.floor, continuation=_whole_part, switches=_at_integers, is_step=True
    ),
    _of_reals(
        "ceiling",
        arb.ceil,
        np.ceil,
        synonyms=("ceil",),
        continuation=lambda z: _whole_part(z, arb.ceil),
        switches=_at_integers,
        is_step=True,
    ),
    _of_reals(
        "frac",
        lambda a: a - a.floor(),
        lambda a: a - np.floor(a),
        continuation=lambda z: z - _whole_part(z),
        switches=_at_integers,
        sign="nonnegative",
    ),
    _of_reals(
        "Mod",
        lambda a, b: a - b * (a / b).floor(),
        np.mod,
        synonyms=("mod",),
        signature="nn",
        continuation=lambda a, b: a - b * _whole_part(a / b),
        switches=lambda a, b: _at_integers(a / b),
    ),
    _of_reals(
        "atan2",
        arb.atan2,
        lambda y, x: np.arctan2(y + 0.0, x + 0.0),  # adding 0.0 clears the sign of a zero
        synonyms=("arctan2",),
        signature="nn",
        continuation=_continued_angle,
        poles=lambda y, x: [y, x],
    ),
    Function(
        "re",
        operator.attrgetter("real"),
        np.real,
        synonyms=("Re", "real"),
        continuation=lambda z: z,
        is_real="always",
    ),
    Function(
        "im",
        operator.attrgetter("imag"),
        np.imag,
        synonyms=("Im", "imag"),
        continuation=lambda z: 0 * z,
        is_real="always",
    ),
    Function(
        "conjugate",
        lambda z: z.conjugate() if isinstance(z, acb) else z,
        np.conjugate,
        synonyms=("conj",),
        continuation=lambda z: z,
    ),
    Function(
        "arg",
        lambda z: acb(z).arg(),
        lambda z: np.angle(z + 0.0),
        synonyms=("angle",),
        continuation=lambda z: _by_sign(z, arb.pi(), ZERO),
        is_real="always",
    ),
    _comparison("StrictGreaterThan", np.greater, 1, ZERO),
    _comparison("GreaterThan", np.greater_equal, 1, ONE),
    _comparison("StrictLessThan", np.less, -1, ZERO),
    _comparison("LessThan", np.less_equal, -1, ONE),
    _equation("Equality", "Eq", np.equal, ZERO),
    _equation("Unequality", "Ne", np.not_equal, ONE),
    _logical("And", "cc+", _folded(operator.mul), _folded(np.logical_and)),
    _logical("Or", "cc+", _folded(lambda a, b: 1 - (1 - a) * (1 - b)), _folded(np.logical_or)),
    _logical("Not", "c", lambda condition: 1 - condition, np.logical_not),
    _logical("ITE", "ccc", choose, np.where),
)
