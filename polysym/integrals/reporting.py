"""From the totals of an engine to a Result, or to the error that says why there is none."""

import sys
from typing import Any

import numpy as np
from flint import acb, arb

from polysym.core.digits import short_number
from polysym.core.errors import ConvergenceError, InputError
from polysym.core.precision import Ball, ball_array, bits_for, rounded, working_bits
from polysym.inputs.integrand import Integrand
from polysym.integrals.result import Result
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total


def finished(
    totals: list[Total], integrand: Integrand, tolerance: Tolerance, evaluations: int
) -> Result:
    """The result of the totals; a ConvergenceError if one has missed the tolerance."""
    shape = totals[0].shape if integrand.expression is None else integrand.shape
    result = _result(totals, shape, tolerance, evaluations)
    for total in totals:
        if total.ending is not Ending.TOLERANCE:
            raise ConvergenceError(_failure(total.ending, result, integrand), result)
    return result


def _result(
    totals: list[Total], shape: tuple[int, ...], tolerance: Tolerance, evaluations: int
) -> Result:
    pairs = [pair for total in totals for pair in _for_users(total, tolerance)]
    if not shape:
        return Result(*pairs[0], evaluations, tolerance.digits)
    values, errors = (np.array(column).reshape(shape) for column in zip(*pairs, strict=True))
    return Result(values, errors, evaluations, tolerance.digits)


def _for_users(total: Total, tolerance: Tolerance) -> list[tuple[Any, Any]]:
    """Each value and its error as floats or mpmath numbers, with that rounding in the error."""
    if total.is_plain:
        return list(zip(total.values, total.errors, strict=True))
    digits, pairs = tolerance.digits, []
    with working_bits(total.bits):
        for value, error in zip(total.values, total.errors, strict=True):
            if total.ending is Ending.TOLERANCE and not tolerance.atol > 0:
                value, error = _without_noise(value, error)
            last_place = abs(value) * arb(2) ** (2 - bits_for(digits) if digits else -52)
            balls = value, (error + last_place).upper()
            if digits is None:
                _require_float_range(*balls)
            value, error = (rounded(ball_array([ball]), digits).item() for ball in balls)
            pairs.append((value, error))
    return pairs


def _without_noise(value: Ball, error: Ball) -> tuple[Ball, Ball]:
    """Set a part that is below the error to zero."""
    parts = [value.real, value.imag] if isinstance(value, acb) else [value]
    kept = [part if abs(part) > error else arb(0) for part in parts]
    cleaned = type(value)(*kept)
    return cleaned, error + abs(value - cleaned)


def _require_float_range(value: Ball, error: Ball) -> None:
    size = float(abs(value))
    if size + float(error) > sys.float_info.max or (size < sys.float_info.min and value != 0):
        raise InputError(
            f"the integral, of size {abs(value).str(3, radius=False)}, is outside the range of "
            "float64; rescale the problem, or pass digits"
        )


def _failure(ending: Ending, result: Result, integrand: Integrand) -> str:
    reached = f"the error is still about {short_number(np.max(result.error))}"
    if ending is Ending.ROUNDING:
        return (
            f"{reached}, because the samples of f cancel in float64, or are far larger where w is "
            "small; allow that with rtol or atol, give f as a formula, or pass digits"
        )
    if ending is Ending.UNRESOLVED:
        return (
            f"{reached}, because f is too singular or too noisy for float64 samples, or is not "
            "integrable; allow that with rtol or atol, or give it as a formula"
        )
    advice = "raise max_evaluations if f oscillates too fast, or loosen the tolerance"
    if integrand.expression is None:
        advice += "; if f has a kink, jump or singularity, give it as a formula or move that into w"
    return f"{reached} after {result.evaluations:,} evaluations; {advice}"
