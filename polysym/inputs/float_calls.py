"""Calling a user's function on float64 points, all at once if it allows that."""

import ctypes
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from polysym.core.errors import SampleError
from polysym.core.precision import Array
from polysym.core.progress import tracked
from polysym.core.time_limit import comes_from_caller

# What code written for scalars raises when it is given arrays.
_SCALAR_ONLY = (TypeError, ValueError, AttributeError, ctypes.ArgumentError)
_WANTS_TO_WRITE = re.compile("read-?only|write?able|inout")
_DOMAIN_ERROR = re.compile("math domain error|expected a (positive|nonnegative) input")
_FAILED: Any = object()
_SPOT_CHECKS = 4
# With this few points, a constant vector could pass for one value a point.
_FEW_POINTS = 4
# Code for one point that calls these, as x / norm([x, y]) does, takes arrays and is wrong on them.
_REDUCTIONS = {"norm", "sum", "prod", "mean", "max", "min", "amax", "amin", "dot", "vdot", "inner"}

Points = Callable[[], Sequence[Array]]  # gives one flat array for each coordinate


def _numbers(result: Any) -> Array:
    """A result as a float64 or complex128 array."""
    if isinstance(result, np.ma.MaskedArray):
        result = np.where(result.mask, np.nan, result.data)
    try:
        values = np.asarray(result)
        if values.dtype.kind == "O":
            values = np.array([complex(value) for value in values.flat]).reshape(values.shape)
            values = values if values.imag.any() else values.real
    except (TypeError, ValueError):
        values = np.array("")
    if values.dtype.kind not in "biufc":
        raise SampleError(
            f"the integrand must return numbers, in one shape at every point, not {result!r:.60}"
        )
    return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def _components(result: Any) -> tuple[Array, bool]:
    """A result as an array, and whether it was ragged, as [1, x] is."""
    if isinstance(result, list | tuple) and result:
        parts, ragged = zip(*map(_components, result), strict=True)
        uneven = len({part.shape for part in parts}) > 1
        if uneven:
            depth = max(part.ndim for part in parts)
            parts = tuple(part.reshape(part.shape + (1,) * (depth - part.ndim)) for part in parts)
        return np.array(np.broadcast_arrays(*parts)), uneven or any(ragged)
    return _numbers(result), False


def may_reduce(function: Callable[..., Any]) -> bool:
    """Whether the function names a sum, a norm or the like, which could mix the points."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    return not _REDUCTIONS.isdisjoint(getattr(code, "co_names", ()))


def joined(pieces: Sequence[Array]) -> Array:
    """Samples at consecutive runs of points, as one array."""
    if len({piece.shape[:-1] for piece in pieces}) > 1:
        raise SampleError("the integrand must return numbers in one shape at every point")
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=-1)


class FloatCalls:
    """Samples `function`, and remembers whether it takes arrays.

    If it `is_lenient`, a point at which Python's arithmetic fails, as in 1/0.0, gets NaN.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._takes_arrays: bool | None = None
        self.is_lenient = False

    def __call__(self, points: Points) -> Array:
        """Values of shape (..., n). The function may alter its arguments, so `points` makes them
        anew, or gives read-only arrays, which are copied if the function objects.
        """
        if self._takes_arrays is False:
            return self._one_by_one(*points())
        given = points()
        count = len(given[0])
        if not count:
            return np.empty(0)
        if count == 1:  # float() accepts an array of one element, which would prove nothing
            return self(lambda: [axis.repeat(2) for axis in points()])[..., :1]
        try:
            result = self._function(*given)
        except (*_SCALAR_ONLY, ArithmeticError) as error:
            if self._takes_arrays and self._forgives(error):  # as from `numpy.vectorize`
                return self._one_by_one(*points())
            if isinstance(error, ArithmeticError):
                raise
            if not given[0].flags.writeable and _WANTS_TO_WRITE.search(str(error)):
                return self(lambda: [axis.copy() for axis in points()])
            if self._takes_arrays:
                raise
            failure: Exception = error
        else:
            values = self._believed(result, points, count)
            if values is not None:
                self._takes_arrays = True
                return values
            failure = SampleError(
                f"given {count} points, the integrand did not return one value for each; "
                f"return an array of shape (..., {count}), with the points on the last axis"
            )
        return self._after(failure, *points())

    def _believed(self, result: Any, points: Points, count: int) -> Array | None:
        """The values in `result`, if it has one for each point."""
        try:
            values, ragged = _components(result)
        except ValueError:
            return None
        if values.shape[-1:] != (count,):
            return None
        doubtful = ragged or count <= _FEW_POINTS or count in values.shape[:-1]
        if self._takes_arrays or not (doubtful or may_reduce(self._function)):
            return values
        chosen = np.linspace(0, count - 1, min(count, _SPOT_CHECKS)).astype(int)
        try:
            alone = self._one_by_one(*(coordinate[chosen] for coordinate in points()))
        except (*_SCALAR_ONLY, IndexError, ArithmeticError):  # it takes nothing but arrays
            return values
        together = values[..., chosen]
        slack = 1e-6 * np.abs(np.nan_to_num(alone)).max(initial=0)
        same = alone.shape == together.shape and np.allclose(alone, together, 0, slack, True)
        return values if same else None

    def _after(self, failure: Exception, *axes: Array) -> Array:
        """Go point by point; if that fails at once too, raise the error that explains more."""
        try:
            first = self._one_by_one(*(axis[:1] for axis in axes))
        except (*_SCALAR_ONLY, IndexError) as error:
            about_arrays = "array" in str(failure) and not isinstance(failure, SampleError)
            raise (error if about_arrays or isinstance(error, SampleError) else failure) from None
        self._takes_arrays = False
        return joined([first, self._one_by_one(*(axis[1:] for axis in axes))])

    def _forgives(self, error: Exception) -> bool:
        is_arithmetic = isinstance(error, ArithmeticError) or bool(_DOMAIN_ERROR.search(str(error)))
        return self.is_lenient and is_arithmetic and not comes_from_caller(error)

    def _value_or_failure(self, *point: float) -> Any:
        try:
            return self._function(*point)
        except (ArithmeticError, ValueError) as error:
            if not self._forgives(error):
                raise
            return _FAILED

    def _one_by_one(self, *axes: Array) -> Array:
        function = self._value_or_failure if self.is_lenient else self._function
        calls = map(function, *(axis.tolist() for axis in axes))
        results = tracked(calls, "sampling", len(axes[0]), "points")
        # The copy guards against a function that fills and returns the same buffer each time.
        values = [
            result if type(result) is float or result is _FAILED else _numbers(result).copy()
            for result in results
        ]
        if self.is_lenient and any(value is _FAILED for value in values):
            blank = np.nan * next((value for value in values if value is not _FAILED), 0.0)
            values = [blank if value is _FAILED else value for value in values]
        return np.ascontiguousarray(np.moveaxis(_numbers(values), 0, -1))
