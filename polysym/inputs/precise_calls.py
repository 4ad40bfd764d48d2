"""Calling a user's function on mpmath numbers, and finding out if it works in float64 inside."""

import math
import numbers
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from types import FunctionType, ModuleType
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq

from polysym.core.errors import SampleError
from polysym.core.precision import Array, Ball, ball_array, mpmath_bits, to_mpmath, working_bits
from polysym.core.progress import tracked
from polysym.evaluate.balls import ball_value
from polysym.inputs.float_calls import joined
from polysym.inputs.text.decimals import exact_decimal

_ADVICE = "use mpmath's functions in it, give it as text or with SymPy, or leave out digits"
_FLOATS_ONLY = f"the integrand computes in float64, so it cannot give more digits; {_ADVICE}"
_PROBE_BITS = 200


def _ball(value: Any) -> Ball:
    if isinstance(value, mpmath.mpf):
        return arb(value)
    if isinstance(value, arb | acb):
        return value
    if isinstance(value, sp.Expr) and value.is_number:
        return ball_value(value)
    if isinstance(value, np.bool_):
        return arb(int(value))
    if isinstance(value, numbers.Rational):
        return arb(fmpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, type(mpmath.pi)):
        return arb(+value)
    if isinstance(value, numbers.Real | Decimal):
        if not math.isfinite(value):
            return arb("nan")
        rounded: list[str] = []
        exact = exact_decimal(str(value), rounded)
        if rounded and not isinstance(value, Decimal):
            raise SampleError(_FLOATS_ONLY)
        return _ball(exact)
    if isinstance(value, numbers.Complex):
        return acb(_ball(value.real), _ball(value.imag))
    raise SampleError(f"the integrand must return numbers, not {value!r:.60}")


def _sample(function: Callable[..., Any], *point: Any) -> Array:
    try:
        result = function(*point)
    except TypeError as error:
        if "ufunc" not in str(error):
            raise
        raise SampleError(f"NumPy's functions cannot take mpmath numbers; {_ADVICE}") from error
    values = np.array(result.tolist() if isinstance(result, mpmath.matrix) else result, object)
    return ball_array([_ball(value) for value in values.flat]).reshape(*values.shape, 1)


def call_precisely(function: Callable[..., Any], *axes: Array) -> Array:
    """Balls of shape (..., n) for the values at the balls' midpoints, at the working precision."""
    points = tracked(zip(*to_mpmath(axes), strict=True), "sampling", len(axes[0]), "points")
    with mpmath_bits(ctx.prec):
        return joined([_sample(function, *point) for point in points])


def refuse_hidden_floats(function: Callable[..., Any], axes: Sequence[Array], bits: int) -> None:
    """Raise SampleError if `function` rounds its arguments to float64 somewhere inside.

    The rounded part is a staircase: it adds to the slope over a step of 2^-32, and nothing to the
    slope over 2^-90. A smooth function's slopes differ less than those over 2^-25 and 2^-32.
    """
    with working_bits(bits + _PROBE_BITS):
        node = len(axes[0]) // 3
        # Head for the middle of the nodes, a little aslant, to leave any kink that the node is on.
        towards = [(sum(axis) / len(axis) - axis[node]).mid() for axis in axes]
        along = [d + (-1) ** i * towards[i - 1] / 7 for i, d in enumerate(towards)]
        steps = ball_array([arb(0), *(arb(2) ** -power for power in (25, 32, 90))])
        line = [axis[node] + d * (steps + 1 / 1021) for axis, d in zip(axes, along, strict=True)]
        values = call_precisely(function, *line).reshape(-1, 4)
        for start, *ends in values:
            coarse, middle, fine = (ball_array(ends) - start) / steps[1:]
            noise = (abs(start) + abs(middle)) * arb(2) ** -32
            if abs(middle - fine) > 100 * abs(coarse - middle) + noise:
                raise SampleError(_FLOATS_ONLY)


def inexact_constants(function: Callable[..., Any], args: tuple[Any, ...] = ()) -> tuple[str, ...]:
    """The floats that a function names, such as 0.1 or math.pi, that are not exact decimals."""
    if not isinstance(function, FunctionType):
        return _inexact(args)
    code = function.__code__
    named = [function.__globals__.get(name) for name in code.co_names]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it has no value yet
            named.append(cell.cell_contents)
    modules = [vars(value) for value in named if isinstance(value, ModuleType)]
    named += [module.get(name) for module in modules for name in code.co_names]
    return _inexact((*code.co_consts, *(function.__defaults__ or ()), *named, *args))


def _inexact(values: tuple[Any, ...]) -> tuple[str, ...]:
    return tuple(
        f"{value:.17g}"
        for value in values
        if isinstance(value, float) and math.isfinite(value) and Decimal(str(value)) != value
    )
