"""An integrand of any kind, sampled in float64 or in balls."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import FormulaError, InputError, SampleError
from polysym.core.packed_balls import on_packed, pack, unpack
from polysym.core.precision import (
    Array,
    Ball,
    are_finite,
    ball_array,
    radii,
    until_accurate,
    working_bits,
)
from polysym.core.workers import Mapper, map_pieces
from polysym.evaluate.balls import ball_arithmetic
from polysym.evaluate.coordinates import coordinate_values
from polysym.evaluate.floats import float_arithmetic
from polysym.evaluate.program import Program
from polysym.evaluate.symbols import cartesian, coordinates
from polysym.inputs.angles import is_plainly_periodic, on_one_turn
from polysym.inputs.float_calls import FloatCalls, Points, joined
from polysym.inputs.misreadings import advice_on_lookalikes, warn_of_angle, warn_of_samples
from polysym.inputs.precise_calls import call_precisely, inexact_constants, refuse_hidden_floats
from polysym.inputs.reading import read_formula
from polysym.inputs.signatures import applied_if_lambda, coordinates_of

MAX_POINTS_A_CALL = 2**20
_MAX_BALLS_A_CALL = 2**14
_TOLERATED_LOSS = 24  # bits, against the largest sample


@lru_cache(maxsize=1024)
def _compiled(expressions: tuple[sp.Expr, ...], dim: int) -> tuple[Program, tuple[sp.Symbol, ...]]:
    """The program of `expressions`, and the coordinates that it takes."""
    symbols = set().union(*(expression.free_symbols for expression in expressions))
    if names := sorted(map(str, symbols - set(coordinates(dim)))):
        raise FormulaError(
            f"the integrand has no value for the parameter{'s' * (len(names) > 1)} "
            f"{', '.join(names)}; write its value into the formula"
            + advice_on_lookalikes(names, expressions, dim)
        )
    used = tuple(symbol for symbol in coordinates(dim) if symbol in symbols)
    return Program(expressions, used), used


def entries_of(source: Any) -> tuple[list[Any], tuple[int, ...]]:
    """The entries of a nested list or a matrix, in order, and its shape."""
    warn_of_samples(source)
    return _entries(source)


def _entries(source: Any) -> tuple[list[Any], tuple[int, ...]]:
    if isinstance(source, sp.MatrixBase | sp.NDimArray | np.ndarray):
        source = source.tolist()
    if not isinstance(source, list | tuple | sp.Tuple):
        return [source], ()
    parts = [_entries(part) for part in source]
    if len({shape for _, shape in parts}) != 1:
        raise InputError("an array-valued integrand must be rectangular and not empty")
    return [entry for entries, _ in parts for entry in entries], (len(parts), *parts[0][1])


def _doubtful(values: Array, bits: int, least: int) -> Array:
    """The indices of the points where a component is not finite or has lost accuracy.

    The loss is measured against the largest sample, or against `least` if that is larger.
    """
    doubtful = np.zeros(values.shape[-1], bool)
    with working_bits(bits):
        for row in values.reshape(-1, len(doubtful)):
            size = max((ball.abs_lower() for ball in row if ball.is_finite()), default=0)
            limit = arb(size).max(least) * arb(2) ** (_TOLERATED_LOSS - bits)
            doubtful |= [not (ball.is_finite() and ball.rad() <= limit) for ball in row]
    return np.flatnonzero(doubtful)


def require_finite(finite: Array, *place: Any) -> None:
    """Raise a SampleError that names the first point that is not `finite`.

    `place` is the offsets along each axis, and then the centre.
    """
    if finite.all():
        return
    names = cartesian(len(place) - 1)
    axes = [axis.ravel() for axis in np.broadcast_arrays(*coordinate_values(names, *place))]
    first = np.flatnonzero(~finite.reshape(-1, len(axes[0])).all(axis=0))[0]
    raise SampleError(
        f"the integrand is NaN or infinite at {names} = {tuple(float(a[first]) for a in axes)}; "
        "it must be defined at every node, so move a singular factor into the weight"
    )


def _shape(dx: Array, *others: Any) -> tuple[int, ...]:
    """The shape of the points. In float64, the centre may vary along an axis of its own."""
    return dx.shape if dx.dtype == object else np.broadcast(dx, others[-1][0]).shape


class Integrand:
    """An expression, text or number, an array of those, or a callable of some coordinates.

    `expression` is the expression, a flat tuple of them whose array has `shape`, or None for a
    callable. If the weight's formula `w` is given, f's angle runs over the same turn as w's.
    """

    expression: sp.Expr | tuple[sp.Expr, ...] | None

    def __init__(self, f: Any, w: sp.Expr | None = None, dim: int = 2) -> None:
        self.source, self.dim = f, dim
        # A Weight, which is not callable, stands for its function.
        f = applied_if_lambda(f if callable(f) else getattr(f, "product", f), dim)
        if callable(f) and not isinstance(f, sp.Basic):
            self._takes = coordinates_of(f, dim)
            self.expression = None
            self._function, self._float_calls, self._probed = f, FloatCalls(f), False
            return
        entries, self.shape = entries_of(f)
        formulas = [read_formula(entry, "integrand", dim) for entry in entries]
        self._expressions = tuple(formula.expression for formula in formulas)
        if w is not None and not all(map(is_plainly_periodic, self._expressions)):
            warn_of_angle((*self._expressions, w))
            self._expressions = tuple(on_one_turn((w, *self._expressions))[1:])
        self.expression = self._expressions if self.shape else self._expressions[0]
        self._rounded = tuple(text for formula in formulas for text in formula.rounded)
        _compiled(self._expressions, self.dim)

    @property
    def rounded(self) -> tuple[str, ...]:
        """The decimals in it that look rounded."""
        return inexact_constants(self._function) if self.expression is None else self._rounded

    def floats(
        self, dx: Array, dy: Array, center: Sequence[Any], mapper: Mapper | None = None
    ) -> Array:
        """The values at center + (dx, dy), of shape (..., n), in float64 or complex128."""
        return self.floats_at((dx, dy), center, mapper)

    def floats_at(self, offsets: Any, center: Sequence[Any], mapper: Mapper | None = None) -> Array:
        """The same in any dimension, with one row of `offsets` for each axis."""
        if mapper is None and len(offsets[0]) <= MAX_POINTS_A_CALL:
            return self._float_piece(center, offsets)
        sample = partial(self._float_piece, center)
        return joined(map_pieces(mapper, sample, np.array(offsets), MAX_POINTS_A_CALL))

    def searched_floats(
        self, offsets: Any, center: Sequence[float], mapper: Mapper | None = None
    ) -> Array:
        """As `floats_at`, for a search that may hit a singular point: what fails there is NaN."""
        sample = partial(self._searched_piece, center)
        if mapper is None and len(offsets[0]) <= MAX_POINTS_A_CALL:
            return sample(offsets)
        return joined(map_pieces(mapper, sample, np.array(offsets), MAX_POINTS_A_CALL))

    def _searched_piece(self, center: Sequence[float], offsets: Any) -> Array:
        if self.expression is None:
            self._float_calls.is_lenient = True
        with np.errstate(all="ignore"):
            return self.unchecked_floats(
                lambda: list(map(np.add, offsets, center)), lambda: (*offsets, center)
            )

    def _float_piece(self, center: Sequence[float], offsets: Any) -> Array:
        values = self.unchecked_floats(
            lambda: list(map(np.add, offsets, center)), lambda: (*offsets, center)
        )
        require_finite(np.isfinite(values), *offsets, center)
        return values

    def unchecked_floats(self, points: Points, offsets: Callable[[], tuple[Any, ...]]) -> Array:
        """The values from one call, NaN included, at points that are offered in two forms.

        A callable of x and y gets `points()`, which are flat. Others need `offsets()`, which are
        dx, dy and the centre, and may broadcast.
        """
        if self.expression is None:
            is_plain = self._takes == cartesian(self.dim)
            return self._float_calls(points if is_plain else lambda: self._arguments(*offsets()))
        with np.errstate(all="ignore"):
            return self._evaluate(float_arithmetic, *offsets())

    def _arguments(self, *place: Any) -> list[Array]:
        """The coordinates that a callable takes, each as a flat array of its own."""
        values = coordinate_values(self._takes, *place)
        return [np.broadcast_to(value, _shape(*place)).flatten() for value in values]

    def _evaluate(self, arithmetic: Any, *place: Any) -> Array:
        program, symbols = _compiled(self._expressions, self.dim)
        results = program.run(arithmetic, *coordinate_values(symbols, *place))
        points = _shape(*place)
        if not self.shape and np.shape(results[0]) == points:
            return results[0].ravel()
        kind = object if place[0].dtype == object else np.result_type(float, *results)
        values = np.empty((len(results), *points), kind)
        for row, result in zip(values, results, strict=True):
            row[...] = result
        return values.reshape(*self.shape, math.prod(points))

    def balls(
        self, dx: Array, dy: Array, center: Sequence[Ball], bits: int, mapper: Mapper | None = None
    ) -> Array:
        """The values at center + (dx, dy), of shape (..., n), as arb or acb balls.

        For an expression each ball encloses the values over the balls given, so only exact points
        gain from the retries at higher precision. A callable's values are taken as they come.
        Do not hold `working_bits` when passing a `mapper`.
        """
        return self.balls_at((dx, dy), center, bits, mapper)

    def balls_at(
        self, offsets: Any, center: Sequence[Ball], bits: int, mapper: Mapper | None = None
    ) -> Array:
        """The same in any dimension, with one row of `offsets` for each axis."""
        if not (count := len(offsets[0])):
            nothing = self.floats_at(np.empty((self.dim, 0)), [0.0] * self.dim)
            return np.empty(nothing.shape, object)
        points = ball_array([*offsets, *([coordinate] * count for coordinate in center)])
        values = self._ball_pass(points, bits, mapper)
        if self.expression is not None:
            self._sharpen(values, points, bits, mapper)
        with working_bits(bits):
            require_finite(are_finite(values).astype(bool), *offsets, center)
            if self.expression is None and not self._probed:
                refuse_hidden_floats(self._function, self._arguments(*offsets, center), bits)
                self._probed = True
        return values

    def _sharpen(self, values: Array, points: Array, bits: int, mapper: Mapper | None) -> None:
        """Evaluate again, at higher precisions, where cancellation has eaten the digits."""
        again = np.arange(0)

        def retry(precision: int) -> int:
            if len(again):
                values[..., again] = self._ball_pass(points[:, again], precision, mapper)
            return precision

        def lacking(precision: int) -> int:
            nonlocal again
            is_last = precision > 4 * bits + 512
            if not len(again := _doubtful(values, bits, int(is_last))):
                return 0
            if not is_last:
                return bits + 64 if precision == bits else 3 * bits + 512
            # The last retry is dear, so it is not spent on NaN, inexact points or likely zeros.
            return 2**14 if are_finite(values).all() and (radii(points) == 0).all() else 0

        until_accurate(retry, bits, lacking, first=bits, most=8 * bits + 2**14)

    def _ball_pass(self, points: Array, bits: int, mapper: Mapper | None) -> Array:
        sample = partial(self._ball_piece, bits)
        if mapper is None:
            return joined(map_pieces(None, sample, points, _MAX_BALLS_A_CALL))
        packed = map_pieces(mapper, partial(on_packed, sample), pack(points), _MAX_BALLS_A_CALL)
        return unpack(joined(packed))

    def _ball_piece(self, bits: int, points: Array) -> Array:
        place = *points[: self.dim], points[self.dim :]
        with working_bits(bits):
            if self.expression is None:
                return call_precisely(self._function, *self._arguments(*place))
            return self._evaluate(ball_arithmetic, *place)
