"""Gauss rules of Jacobi modes, and of sums of Jacobi terms, with no numerical integration."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import sympy as sp
from flint import arb, ctx

from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.evaluate.balls import accurate_value, ball_value
from polysym.evaluate.constants import constant_sign
from polysym.numerics.gauss.jacobi import beta_function, jacobi_rule
from polysym.numerics.gauss.recurrence import MomentPrecision, Recurrence
from polysym.numerics.gauss.solver import solve
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.weights.algebra.jacobi_form import JacobiForm
from polysym.weights.modes.mode import Mode

Interval = tuple[sp.Expr, sp.Expr]
_END = sp.Dummy("end")


def jacobi_parts(mode: Mode, N: int, bits: int) -> tuple[DefinitePart, ...] | None:
    """The definite parts of a real mode, or None if it is not a sum of Jacobi terms.

    It is None too if a part turns out not to be definite, as its zeros are only searched for.
    """
    forms, radius = mode.jacobi_sum, mode.weight.domain.radius
    if not forms:
        return None
    if len(forms) == 1:
        return (_scaled_jacobi_rule(forms[0], radius, N, bits),)
    signs = {constant_sign(form.constant) for form in forms}
    intervals: dict[int, list[Interval]] = {}
    if len(signs) == 1:
        intervals[signs.pop()] = [(sp.S.Zero, radius)]
    else:
        for segment in mode.segments:
            intervals.setdefault(segment.sign, []).append((segment.low, segment.high))
    parts, precision = [], MomentPrecision(N, bits)
    for sign in sorted(intervals, reverse=True):
        moments = partial(_moments, forms, radius, intervals[sign], sign, 2 * N + 1)
        if not precision.recurrence(moments, 8).is_positive:
            return None
        parts.append(DefinitePart(sign, *solve(partial(precision.recurrence, moments), bits), bits))
    square = accurate_value(radius**2, bits)
    return None if any(p.nodes[0] < 0 or p.nodes[-1] > square for p in parts) else tuple(parts)


def _scale(form: JacobiForm, radius: sp.Expr, bits: int) -> Ball:
    """The constant of the form once ρ is measured in units of R²."""
    power = sp.Pow(radius, 2 * (form.alpha + form.beta + 1), evaluate=False)
    return accurate_value(form.constant, bits) * accurate_value(power, bits)


def _scaled_jacobi_rule(form: JacobiForm, radius: sp.Expr, N: int, bits: int) -> DefinitePart:
    nodes, weights, recurrence = jacobi_rule(N, form.alpha, form.beta, bits)
    with working_bits(bits + 32):
        scale, square = _scale(form, radius, bits + 32), accurate_value(radius**2, bits + 32)
        b = np.append(recurrence.b[0] * abs(scale), recurrence.b[1:] * square**2)
        scaled = Recurrence(recurrence.a * square, b)
        return DefinitePart(
            1 if scale > 0 else -1, nodes * square, weights * abs(scale), scaled, bits
        )


def _moments(
    forms: Sequence[JacobiForm],
    radius: sp.Expr,
    intervals: Sequence[Interval],
    sign: int,
    count: int,
) -> Array:
    """The moments of `sign` times the measure on some intervals of r, at the working precision."""
    total = np.full(count, arb(0), dtype=object)
    for form in forms:
        scale = sign * _scale(form, radius, ctx.prec)
        for low, high in intervals:
            upper, lower = (_incomplete(form, end / radius, count) for end in (high, low))
            total += (upper - lower) * scale
    return total * ball_value(radius**2) ** np.arange(count).astype(object)


def _incomplete(form: JacobiForm, end: sp.Expr, count: int) -> Array:
    """The integrals of t^(alpha + n) (1 - t)^beta over 0 < t < end², for n < count."""
    if end == 0:
        return np.full(count, arb(0), dtype=object)
    p, q = (accurate_value(exponent + 1, ctx.prec) for exponent in (form.alpha, form.beta))
    t = ball_value(end**2)
    if end == 1:
        values, edge = [beta_function(form.alpha + 1, form.beta + 1, ctx.prec)], arb(0)
    else:
        # `ball_value` tells FLINT which of the parameters' differences are whole numbers.
        series = sp.hyper((form.alpha + 1, -form.beta), (form.alpha + 2,), _END)
        values, edge = [ball_value(series, {_END: t}) * t**p / p], t**p * (1 - t) ** q
    for n in range(count - 1):
        values.append(((p + n) * values[n] - edge) / (p + q + n))
        edge *= t
    return ball_array(values)
