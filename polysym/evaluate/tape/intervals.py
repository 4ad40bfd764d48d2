"""Interval arithmetic on arrays, to find where a node may vanish.

It guides a search and proves nothing: nothing is rounded outwards, and a special function is
sampled. An interval is a pair of arrays, and a constant is a plain value. NaN means that the node
has no real value there.
"""

from typing import Any

import numpy as np

from polysym.evaluate.tape.graph import Step, Untranslatable, apply, power

Interval = tuple[Any, Any]
# Functions that are monotone on their domain, with that domain.
_EVERYWHERE = (-np.inf, np.inf)
_MONOTONE = {
    **dict.fromkeys(("exp", "atan", "tanh", "sinh", "asinh", "erf", "erfc", "erfi"), _EVERYWHERE),
    **dict.fromkeys(("asin", "acos"), (-1, 1)),
    "log": (0, np.inf),
    "acosh": (1, np.inf),
}
_MONOTONE_IN_SIZE = ("cosh", "sech")
# Any other function is sampled at these fractions of an interval that is no wider than 1.
_FRACTIONS = (0, 0.15, 0.5, 0.85, 1)


def as_interval(value: Any) -> Interval:
    return value if isinstance(value, tuple) else (value, value)


def _ordered(first: Any, second: Any) -> Interval:
    return np.minimum(first, second), np.maximum(first, second)


def size(interval: Interval) -> Interval:
    """The range of the absolute value."""
    low, high = interval
    return np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)


def holds_zero(interval: Interval) -> Any:
    return (interval[0] <= 0) & (interval[1] >= 0)


def product(first: Any, second: Interval) -> Interval:
    """The first factor may be a plain value."""
    low, high = second
    if not isinstance(first, tuple):
        if np.ndim(first):
            return np.fmin(first * low, first * high), np.fmax(first * low, first * high)
        return (first * low, first * high) if first > 0 else (first * high, first * low)
    a, b, c, d = first[0] * low, first[0] * high, first[1] * low, first[1] * high
    # fmin and fmax pass over the NaN of zero times infinity.
    return np.fmin(np.fmin(a, b), np.fmin(c, d)), np.fmax(np.fmax(a, b), np.fmax(c, d))


def _power(base: Interval, exponent: Any) -> Interval:
    low, high = base
    if not np.ndim(exponent) and exponent % 2 == 0:
        low, high = size(base)
    elif np.ndim(exponent) or exponent % 1:
        low = np.where(exponent % 1, np.maximum(low, 0), low)
    bottom, top = _ordered(power(low, exponent), power(high, exponent))
    if not np.ndim(exponent) and exponent > 0:
        return bottom, top
    crosses = (low < 0) & (high >= 0)
    has_pole = crosses & (exponent < 0)
    bottom = np.where(crosses, np.minimum(bottom, 0), bottom)
    return np.where(has_pole, -np.inf, bottom), np.where(has_pole, np.inf, top)


def _wave(function: Any, argument: Interval, crest: float) -> Interval:
    low, high = argument
    bottom, top = _ordered(function(low), function(high))
    first, last = (low - crest) / (2 * np.pi), (high - crest) / (2 * np.pi)
    has_trough, has_crest = np.floor(last - 0.5) >= first - 0.5, np.floor(last) >= first
    return np.where(has_trough, -1, bottom), np.where(has_crest, 1, top)


def sine_range(argument: Interval) -> Interval:
    return _wave(np.sin, argument, np.pi / 2)


def cosine_range(argument: Interval) -> Interval:
    return _wave(np.cos, argument, 0.0)


def _call(step: Step, values: list[Any]) -> Interval:
    name, function = step.detail.name, step.detail.floats
    *orders, (low, high) = *values[:-1], as_interval(values[-1])
    if any(isinstance(order, tuple) for order in orders):
        raise Untranslatable(f"no interval is known for {name}")
    if name in ("sin", "cos"):
        return (sine_range if name == "sin" else cosine_range)((low, high))
    if name in _MONOTONE:
        first, last = _MONOTONE[name]
        return _ordered(
            apply(step, [np.maximum(low, first)]), apply(step, [np.minimum(high, last)])
        )
    if name in _MONOTONE_IN_SIZE:
        return _ordered(*map(function, size((low, high))))
    samples = np.array([apply(step, [*orders, low + (high - low) * f]) for f in _FRACTIONS])
    bottom, top = np.fmin.reduce(samples), np.fmax.reduce(samples)
    margin = np.where(high - low <= 1, (top - bottom) / 4, np.inf)
    return bottom - margin, top + margin


def apply_to_intervals(step: Step, values: list[Any]) -> Interval:
    """The range of an operation, from those of its operands."""
    operation = step.operation
    if operation == "add":
        lows, highs = zip(*map(as_interval, values), strict=True)
        return sum(lows[1:], lows[0]), sum(highs[1:], highs[0])
    if operation == "mul":
        result = as_interval(values[-1])
        for factor in values[-2::-1]:
            result = product(factor, result)
        return result
    if operation == "pow":
        return _power(*values)
    if operation == "call":
        return _call(step, values)
    if operation == "abs":
        return size(values[0])
    if operation == "floor":
        return np.floor(values[0][0]), np.floor(values[0][1])
    if operation == "where":
        (a, b), (c, d) = map(as_interval, values[1:])
        return np.fmin(a, c), np.fmax(b, d)
    return 0.0, 1.0  # a condition
