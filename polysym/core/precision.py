"""Working precision, and conversions between balls, mpmath numbers and floats.

High-precision work is done on python-flint's balls, in NumPy object arrays. Users see mpmath.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any, TypeVar

import mpmath
import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx
from numpy.typing import NDArray

Array = NDArray[Any]
Ball = Any  # an arb or an acb
Value = TypeVar("Value")

LONG_EPS = float(np.finfo(np.longdouble).eps)  # that of float64, where there is nothing longer
FLOAT_BITS = 53
GUARD_BITS = 16

# python-flint and mpmath each keep one precision for the whole process.
_lock = threading.RLock()
# The contexts whose precision is changed at present, each with the value to go back to.
_changes: list[tuple[Any, int]] = []


def bits_for(digits: int | None) -> int:
    """The bits that a result needs so that `digits` digits, or a float64, survive rounding."""
    return FLOAT_BITS + 8 if digits is None else math.ceil(digits * math.log2(10)) + GUARD_BITS


@contextmanager
def _precision_of(context: Any, bits: int) -> Iterator[None]:
    with _lock:
        depth = len(_changes)
        try:
            _changes.append((context, context.prec))
            context.prec = bits
            yield
        finally:
            _undo_changes(depth)


def _undo_changes(depth: int) -> None:
    while len(_changes) > depth:
        context, bits = _changes[-1]
        context.prec = bits
        del _changes[-1]


def _recover_from_fork() -> None:
    """A thread that held the lock does not exist in the child, and would never release it."""
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
    else:
        _lock = threading.RLock()
        _undo_changes(0)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_recover_from_fork)


def working_bits(bits: int) -> AbstractContextManager[None]:
    """Set the precision of balls, and keep polysym's other threads from changing it.

    Never wait for another thread inside this block.
    """
    return _precision_of(ctx, bits)


@contextmanager
def mpmath_bits(bits: int) -> Iterator[None]:
    """Set the precision of mpmath too. Other threads see that, so no float64 call may do it."""
    with working_bits(bits), _precision_of(mpmath.mp, bits):
        yield


@contextmanager
def private_mpmath(bits: int) -> Iterator[Any]:
    """An mpmath context that nobody else sees. Its numbers must not reach the user."""
    context = _private_context()
    with working_bits(bits), _precision_of(context, bits):
        yield context


@cache
def _private_context() -> Any:
    return mpmath.mp.clone()


def missing_bits(value: Ball, bits: int) -> float:
    """How far a ball is from `bits` of relative accuracy; infinite if it has no right bit."""
    known = value.rel_accuracy_bits()
    return bits - known if known > 0 else math.inf


def until_accurate(
    compute: Callable[[int], Value],
    bits: int,
    lacking: Callable[[Value], float] | None = None,
    *,
    first: int | None = None,
    most: float = math.inf,
) -> Value:
    """Call `compute(precision)` at rising precisions until its value lacks no bits.

    `lacking(value)` says how many bits are missing: zero or less if none, and infinity if that
    cannot be told. By default the value is a ball that needs `bits` of relative accuracy. The
    precision starts at `first`, a little above `bits` if left out. The value at `most` is
    returned whatever it lacks. `compute` sets the precision itself, so it may wait for workers.
    """
    precision = bits + GUARD_BITS if first is None else first
    while True:
        value = compute(precision)
        missing = lacking(value) if lacking else missing_bits(value, bits)
        if missing <= 0 or precision >= most:
            return value
        # The loss is seldom the same at the next precision, so the step has a margin.
        step = missing + GUARD_BITS + precision // 8 if missing < math.inf else precision + 64
        precision = math.ceil(min(precision + step, most))


def elementwise(function: Callable[..., Any], arguments: int = 1) -> Callable[..., Any]:
    """Lift a function of balls to object arrays; scalars still give scalars."""
    return np.frompyfunc(function, arguments, 1)


def ball_array(items: Any) -> Array:
    """An object array of the balls in a list, or in a list of lists."""
    return np.array(items, dtype=object)


def power_rows(first: Any, ratio: Array, count: int) -> Array:
    """The rows first, first·ratio, first·ratio², ..., `count` of them."""
    rows = np.empty((count, len(ratio)), dtype=object)
    rows[0], rows[1:] = first, ratio
    return np.multiply.accumulate(rows)


def matrix_product(left: Array, right: Array) -> Array:
    """The product of two matrices of balls, by FLINT's fast multiplication."""
    if not left.size or not right.size:
        return np.full((left.shape[0], right.shape[1]), arb(0), dtype=object)
    product = _matrix(left) * _matrix(right)
    return ball_array(product.entries()).reshape(left.shape[0], right.shape[1])


def _matrix(entries: Array) -> Any:
    flat = entries.ravel().tolist()
    kind = acb_mat if acb in set(map(type, flat)) else arb_mat
    return kind(*entries.shape, flat)


def sign_of(value: Ball) -> int:
    """+1 or -1 if the whole ball has that sign, and otherwise 0."""
    return 1 if value > 0 else -1 if value < 0 else 0


def blurred(value: Ball, error: Ball) -> Ball:
    """A ball widened by an error."""
    blur = arb(0, error.abs_upper())
    return value + (acb(blur, blur) if isinstance(value, acb) else blur)


def log2_size(ball: Ball) -> float:
    """About log2 of an upper bound of |ball|; it cannot overflow as a float would."""
    if not ball.is_finite():
        return math.inf
    mantissa, exponent = ball.abs_upper().man_exp()
    if not mantissa:
        return -math.inf
    return math.log2(int(mantissa)) + max(-(10**300), min(10**300, int(exponent)))


def _mpmath_number(ball: Ball) -> Any:
    if isinstance(ball, acb):
        real, imag = _mpmath_number(ball.real), _mpmath_number(ball.imag)
        return mpmath.mp.make_mpc((real._mpf_, imag._mpf_))
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mpf((int(mantissa), int(exponent)), prec=max(ball.bits(), 2))


def _plain_number(ball: Ball) -> float | complex:
    return complex(ball) if isinstance(ball, acb) else float(ball)


to_mpmath = elementwise(_mpmath_number)
midpoints = elementwise(lambda ball: ball.mid())
radii = elementwise(lambda ball: ball.rad())
real_parts = elementwise(lambda ball: ball.real)
imaginary_parts = elementwise(lambda ball: ball.imag)
upper_sizes = elementwise(lambda ball: ball.abs_upper())
are_finite = elementwise(lambda ball: ball.is_finite())


def to_floats(balls: Any) -> Array:
    """Round balls to float64, or to complex128 if one of them is complex."""
    array = np.asarray(balls, dtype=object)
    return np.array([_plain_number(ball) for ball in array.flat]).reshape(array.shape)


def rounded(balls: Array, digits: int | None) -> Array:
    """Balls as users get them: float64 for `digits=None`, otherwise mpmath numbers."""
    if digits is None:
        return to_floats(balls)
    with working_bits(bits_for(digits)):
        return to_mpmath(+balls)


def to_long_double(ball: Ball) -> Any:
    """The midpoint of a real ball within the range of float64, as a NumPy long double."""
    high = float(ball)
    return np.longdouble(high) + float(ball - high)
