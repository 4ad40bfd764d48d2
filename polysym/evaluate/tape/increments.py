"""Values close to an anchor, as the value there plus an increment that is free of cancellation.

At distance 1e-30 from the curve sin(x) = y, the difference sin(x) - y is pure rounding error. But
its value on the curve is known to be 0, and its increment can be had to full relative accuracy.
Each node carries a first-order estimate of its rounding error at the anchor, and a value within
that error counts as 0.
"""

from typing import Any, NamedTuple

import numpy as np

from polysym.evaluate.tape.graph import Step, apply


class Anchored(NamedTuple):
    """`value` is `base + change`, and `noise` estimates the rounding error of `base`."""

    base: Any
    noise: Any
    change: Any
    value: Any


def snapped(value: Any, noise: Any) -> Any:
    """Zero in place of a value that its rounding error could explain."""
    return np.where(np.abs(value) <= noise, 0, value)


def _as_anchored(value: Any) -> Anchored:
    return value if isinstance(value, Anchored) else Anchored(value, 0.0, 0.0, value)


def _change(step: Step, operands: list[Anchored], base: Any) -> Any:
    """The increment of an operation, or NaN where the plain difference must serve."""
    operation, first = step.operation, operands[0]
    if operation == "add":
        return sum(operand.change for operand in operands)
    if operation == "mul":
        start, change = first.base, first.change
        for factor in operands[1:]:
            start, change = start * factor.base, change * factor.value + start * factor.change
        return change
    if operation == "pow":
        return base * np.expm1(operands[1].base * np.log1p(first.change / first.base))
    if operation == "abs":
        side = np.sign(first.base)
        return np.where(side == np.sign(first.value), side * first.change, np.nan)
    if operation == "where":
        return np.where(first.base, operands[1].change, operands[2].change)
    name, half = step.detail.name, first.change / 2
    if name == "exp":
        return base * np.expm1(first.change)
    if name == "log":
        return np.log1p(first.change / first.base)
    if name in ("sin", "cos"):
        sine, cosine = (snapped(f(first.base), first.noise) for f in (np.sin, np.cos))
        slope, bend = (cosine, sine) if name == "sin" else (-sine, cosine)
        return 2 * np.sin(half) * (slope * np.cos(half) - bend * np.sin(half))
    return np.nan


def apply_anchored(step: Step, values: list[Any], eps: float) -> Anchored:
    """An operation on anchored values. Constants and conditions are plain values."""
    operands = [_as_anchored(value) for value in values]
    bases = [operand.base for operand in operands]
    base = apply(step, bases)
    if step.operation == "add":
        noise = sum(operand.noise + eps * np.abs(operand.base) for operand in operands)
    elif step.operation == "where":
        noise = np.where(bases[0], operands[1].noise, operands[2].noise)
    else:
        noise = eps * np.abs(base)
        for place, operand in enumerate(operands):
            if isinstance(values[place], Anchored):
                # A base that counts as zero is exact.
                moved = operand.base + np.where(operand.base == 0, 0, operand.noise)
                shift = apply(step, [*bases[:place], moved, *bases[place + 1 :]]) - base
                noise = noise + np.abs(shift)
    noise = np.where(np.isfinite(noise), noise, 0)
    value = apply(step, [operand.value for operand in operands])
    change = _change(step, operands, base)
    change = np.where(np.isfinite(change), change, value - base)
    base = snapped(base, noise)
    return Anchored(base, noise, change, np.where(base == 0, change, value))
