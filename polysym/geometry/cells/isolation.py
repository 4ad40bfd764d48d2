"""All the roots of a level on many paths at once, by interval subdivision and Newton's method."""

from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.derivatives import derivative
from polysym.evaluate.tape.graph import Node
from polysym.evaluate.tape.increments import Anchored, apply_anchored
from polysym.evaluate.tape.intervals import Interval, apply_to_intervals, as_interval, holds_zero
from polysym.geometry.cells.limits import (
    FIRST_SEGMENTS,
    MOST_SEGMENTS,
    MOST_SEGMENTS_A_PATH,
    NEWTON_STEPS,
    ROUNDINGS,
    SEGMENT_SPLIT,
)
from polysym.geometry.cells.scene import Scene, Undecided


class Paths(Protocol):
    """Curves with a parameter t, on which some nodes and their slopes are known."""

    @property
    def owner(self) -> Array:
        """The owner of each path."""

    def at(self, node: Node, path: Array, t: Array) -> tuple[Array, Array]:
        """The value and the slope of a known node."""

    def over(self, node: Node, path: Array, low: Array, high: Array) -> tuple[Interval, Interval]:
        """The ranges of the value and of the slope of a known node."""

    def noise(self, node: Node, path: Array, t: Array) -> Array:
        """The rounding error of a known node."""


class Roots(NamedTuple):
    """Roots in no order. One that `touches` has no change of sign, or sits on a pole."""

    path: Array
    place: Array
    uncertainty: Array
    touches: Array


class RootSearch:
    """The search for the roots of one level, on paths that know the nodes `inputs`."""

    def __init__(self, scene: Scene, level: Node, inputs: list[Node]) -> None:
        tape, self._eps = scene.tape, scene.eps
        inputs = tape.frontier([level], inputs.__contains__)
        self._slopes = {node: tape.variable(("slope", node)) for node in inputs}
        known = [*inputs, *self._slopes.values()]
        self._value = scene.plan([level], known)
        self._both = scene.plan([level, derivative(tape, level, self._slopes)], known)

    def __call__(self, paths: Paths, breaks: Array) -> Roots:
        """The roots on each path between the first and the last of its row of `breaks`."""
        path = np.arange(len(breaks))
        smallest = ROUNDINGS * self._eps * np.abs(breaks).max(axis=1)
        brackets, unresolved = [], []
        while len(path):
            rows = path[:, None]
            low, high = breaks[:, :-1], breaks[:, 1:]
            values = self._values(paths, rows, breaks)
            first, last = values[:, :-1], values[:, 1:]
            ranges, slopes = self._ranges(paths, rows, low, high)
            crosses = (np.sign(first) * np.sign(last) < 0) | ((last == 0) & (first != 0))
            steepest = np.maximum(-slopes[0], slopes[1])
            is_far = np.abs(first) + np.abs(last) > steepest * (high - low)
            is_finite = np.isfinite(first + last)
            is_monotone = ((slopes[0] > 0) | (slopes[1] < 0)) & is_finite & (steepest < np.inf)
            is_flat = (steepest == 0) & is_finite
            is_open = (crosses | (holds_zero(ranges) & ~is_far)) & ~is_monotone & ~is_flat
            is_open &= high > low
            is_last = is_open & (high - low <= smallest[rows])
            row, column = np.nonzero(crosses & (is_monotone | is_last))
            brackets.append((path[row], *(a[row, column] for a in (low, high, first, last))))
            row, column = np.nonzero(is_last & ~crosses)
            unresolved.append((path[row], low[row, column]))
            row, column = np.nonzero(is_open & ~is_last)
            path = path[row]
            if (
                len(path)
                > min(MOST_SEGMENTS, MOST_SEGMENTS_A_PATH * len(smallest)) // SEGMENT_SPLIT
            ):
                raise Undecided("a level stays near zero along a whole path")
            breaks = evenly(low[row, column], high[row, column], SEGMENT_SPLIT)
        path, *bracket = map(np.concatenate, zip(*brackets, strict=True))
        place, uncertainty = self._polished(paths, path, *bracket)
        other_path, other_place = map(np.concatenate, zip(*unresolved, strict=True))
        return Roots(
            np.concatenate([path, other_path]),
            np.concatenate([place, other_place]),
            np.concatenate([uncertainty, smallest[other_path]]),
            np.arange(len(path) + len(other_path)) >= len(path),
        )

    def _inputs(self, method: Any, *where: Array) -> dict[Node, Any]:
        inputs = {}
        for node, slope in self._slopes.items():
            inputs[node], inputs[slope] = method(node, *where)
        return inputs

    def _values(self, paths: Paths, path: Array, t: Array) -> Array:
        values = self._value.run(paths.owner[path], self._inputs(paths.at, path, t))[0]
        return np.broadcast_to(values, t.shape)

    def _ranges(self, paths: Paths, path: Array, low: Array, high: Array) -> list[Interval]:
        inputs = self._inputs(paths.over, path, low, high)
        return list(map(as_interval, self._both.run(paths.owner[path], inputs, apply_to_intervals)))

    def _polished(
        self, paths: Paths, path: Array, low: Array, high: Array, first: Array, last: Array
    ) -> tuple[Array, Array]:
        """The root in each bracket, and how far rounding may have moved it."""
        owner, rises, width = paths.owner[path], first < 0, high - low
        place = low + width * first / (first - last)
        place = np.where(np.isfinite(place), place, low + width / 2)
        for _ in range(NEWTON_STEPS):
            value, slope = self._both.run(owner, self._inputs(paths.at, path, place))
            is_above = (value > 0) == rises
            low, high = np.where(is_above, low, place), np.where(is_above, place, high)
            guess = np.where(value == 0, place, place - value / slope)
            guess = np.where((guess >= low) & (guess <= high), guess, (low + high) / 2)
            step, place = np.abs(guess - place), guess
            # Newton's next step would be the square of this one, so it would change nothing.
            if (step <= np.maximum(width * self._eps**0.7, self._eps * np.abs(place))).all():
                break
        inputs = {}
        for node in self._slopes:
            value = paths.at(node, path, place)[0]
            inputs[node] = Anchored(value, paths.noise(node, path, place), 0.0, value)
        noise = self._value.run(owner, inputs, partial(apply_anchored, eps=self._eps))[0].noise
        return place, np.fmin(noise / np.abs(slope), width) + self._eps * np.abs(place)


def evenly(low: Array, high: Array, count: int = FIRST_SEGMENTS) -> Array:
    """Rows of breaks that cut each interval into equal segments."""
    breaks = low[:, None] + (high - low)[:, None] * (np.arange(count + 1) / count)
    breaks[:, -1] = high
    return breaks


def as_table(row: Array, count: int, *columns: Array) -> list[Array]:
    """Each array of values as a table with `count` rows, in which NaN fills the gaps."""
    order = np.argsort(row, kind="stable")
    row = row[order]
    column = np.arange(len(row)) - np.searchsorted(row, row)
    tables = []
    for values in columns:
        table = np.full((count, column.max(initial=-1) + 1), np.nan, values.dtype)
        table[row, column] = values[order]
        tables.append(table)
    return tables
