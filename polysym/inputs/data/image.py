"""An array of pixels, and its interpolant.

On each axis the interpolant is the polynomial through the nearest 1, 2 or 4 pixel centres.
So it is local, and reproduces the polynomials of its degree out to the edges of the image.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from polysym.core.errors import InputError, SampleError
from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as
from polysym.core.precision import Array
from polysym.evaluate import symbols
from polysym.inputs.data.arrays import EDGE_SLACK, degree_of, in_floats, real_array, why_missing
from polysym.inputs.data.product import Discs, Factor, Knots
from polysym.inputs.parameters import read_array

_DEGREES = {"nearest": 0, "linear": 1, "cubic": 3}
# A larger array is used where it lies, as it may be mapped from a file or fill the memory.
_MOST_PIXELS_COPIED = 2**20


@dataclass(frozen=True)
class _Axis:
    """`count` pixels between the outer edges `start` and `stop`, which may run either way."""

    start: float
    stop: float
    count: int
    degree: int

    @property
    def step(self) -> float:
        return (self.stop - self.start) / self.count

    @cached_property
    def knots(self) -> Array:
        """The ends of the polynomial pieces, in increasing order."""
        inner = np.arange(1, self.count - self.degree) + self.degree / 2
        # A weight may be singular along a knot, so each is the float nearest to its decimal value.
        start, stop = (np.longdouble(repr(end)) for end in (self.start, self.stop))
        places = (start * (self.count - inner) + stop * inner) / self.count
        return np.sort(np.concatenate([[self.start], places.astype(float), [self.stop]]))

    def first_pixel(self, place: Array) -> Array:
        """The first of the pixels that the polynomial at each place goes through."""
        piece = np.searchsorted(self.knots[1:-1], place, "right")
        return piece if self.step > 0 else len(self.knots) - 2 - piece

    def variable(self, first: Array, center: Any, offset: Array) -> Array:
        """center + offset, in pixels from the centre of the pixel `first`."""
        # The large terms cancel first, so that a far pixel's variable keeps its digits.
        return (center - (self.start + (first + 0.5) * self.step) + offset) / self.step

    def spans(self, low: Array, high: Array) -> Array:
        slack = EDGE_SLACK * max(abs(self.start), abs(self.stop))
        return (low >= self.knots[0] - slack) & (high <= self.knots[-1] + slack)

    def distances(self, center: float, reach: float) -> tuple[Array, Array, Array]:
        """The first pixel, and the least and greatest distance, of each piece within reach."""
        low, high = self.knots[:-1] - center, self.knots[1:] - center
        near, far = np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)
        used = near <= reach
        return self.first_pixel(self.knots[:-1][used]), near[used], far[used]


@pickled_as("Image")
@dataclass(frozen=True, eq=False, repr=False)
class Image(Factor):
    """An array of pixels, for use as f or as w.

    Parameters
    ----------
    data : array_like, shape (rows, columns)
        Of any real dtype, and perhaps masked. ``data[j, i]`` is the pixel centred at x = i, y = j.
        An array of over 2²⁰ pixels is not copied, so leave it unchanged while the image is in use.
    extent : (x0, x1, y0, y1), optional
        The outer edges of the first and last column, and of the first and last row.
    interpolation : {"nearest", "linear", "cubic"}
        The polynomial through the nearest 1, 2 × 2 or 4 × 4 pixel centres.

    Examples
    --------
    >>> import polysym as ps
    >>> image = ps.Image([[1, 2], [3, 4]])
    >>> round(ps.integrate(image, center=(0.5, 0.5)) / np.pi, 12), image(1, 0)
    (2.5, 2.0)
    """

    data: Array
    extent: Any = None
    interpolation: str = "nearest"
    kind = "image"
    takes = (symbols.x, symbols.y)

    def __post_init__(self) -> None:
        degree = degree_of(self.interpolation, _DEGREES)
        data = real_array(self.data, "data of an image", 2)
        data = data.copy() if data.size <= _MOST_PIXELS_COPIED else data.view()
        data.flags.writeable = False
        vars(self).update(data=data, extent=_read_extent(self.extent, data.shape), degree=degree)

    @cached_property
    def _axes(self) -> tuple[_Axis, _Axis]:
        (x0, x1, y0, y1), (rows, columns) = self.extent, self.data.shape
        degree = _DEGREES[self.interpolation]
        return (
            _Axis(x0, x1, columns, min(degree, columns - 1)),
            _Axis(y0, y1, rows, min(degree, rows - 1)),
        )

    @property
    def knots(self) -> Knots:  # type: ignore[override]
        """The lines between the polynomial pieces, with the outer edges."""
        return Knots(*(axis.knots for axis in self._axes))

    def _pixels(self, rows: Array | int, columns: Array) -> Array:
        data = self.data
        if type(data) is np.ndarray and data.flags.c_contiguous and data.flags.aligned:
            return in_floats(
                np.asarray(data.take(rows * data.shape[1] + columns))
            )  # the quicker way
        return in_floats(np.asanyarray(data[rows, columns]))

    def sample(self, dx: Array, dy: Array, center: Any, anchor: Any = None) -> Array:
        """The interpolant at center + (dx, dy). Only the pixels that it needs there are read."""
        across, up = self._axes
        place = (dx, dy) if anchor is None else anchor
        x, y = center[0] + place[0], center[1] + place[1]
        column, row = across.first_pixel(x), up.first_pixel(y)
        if not self.degree:
            values = self._pixels(row, column)
        else:
            u, v = across.variable(column, center[0], dx), up.variable(row, center[1], dy)
            columns, rows = (range(axis.degree + 1) for axis in self._axes)
            lines = ([self._pixels(row + j, column + i) for i in columns] for j in rows)
            with np.errstate(invalid="ignore", over="ignore"):
                along, upwards = [u - i for i in columns[:-1]], [v - j for j in rows[:-1]]
                values = _newton([_newton(line, along) for line in lines], upwards)
        if anchor is None:
            return np.where(across.spans(x, x) & up.spans(y, y), values, np.nan)
        return values

    def __call__(self, x: Any, y: Any) -> Any:
        """The interpolant at points."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        values = self.sample(x, y, (0.0, 0.0))
        is_bad = ~np.isfinite(values)
        for point in zip(x[is_bad][:1], y[is_bad][:1], strict=True):
            self.require_data(Discs(0.0, 0.0, *point))
        return values if x.ndim else values.item()

    def covers(self, discs: Discs) -> Array:
        """Whether each disc lies within the outer edges."""
        (across, up), (radius, _, x, y) = self._axes, discs
        return across.spans(x - radius, x + radius) & up.spans(y - radius, y + radius)

    def require_data(self, disc: Discs) -> None:
        """Name the edge that a disc, or a point, is beyond, or the first pixel that it lacks."""
        what = f"the disc of radius {disc.radius:.15g} about" if disc.radius else "the point"
        what += f" ({disc.x:.15g}, {disc.y:.15g})"
        for name, axis, middle in zip("xy", self._axes, (disc.x, disc.y), strict=True):
            for end in (middle - disc.radius, middle + disc.radius):
                if not axis.spans(end, end):
                    raise InputError(
                        f"{what} leaves the image: it reaches {name} = {end:.15g}, and the data "
                        f"span {name} = {axis.knots[0]:.15g} to {axis.knots[-1]:.15g}; set center "
                        "and radius, give the image an extent, or pad it"
                    )
        for j, i in self._missing(disc):
            raise SampleError(
                f"the pixel data[{j}, {i}] is {why_missing(self.data[j, i])}, and {what} needs it; "
                "give it a value first, as np.nan_to_num(np.ma.filled(data, 0)) does"
            )

    def _missing(self, disc: Discs) -> Any:
        """The row and the column of each pixel that the disc needs and that has no value."""
        across, up = self._axes
        columns, near_x, far_x = across.distances(disc.x, disc.radius)
        for row, near_y, far_y in zip(*up.distances(disc.y, disc.radius), strict=True):
            is_met = (near_x**2 + near_y**2 < disc.radius**2) | (disc.radius == 0)
            firsts = columns[is_met & (far_x**2 + far_y**2 > disc.inner_radius**2)]
            needed = np.unique(firsts[:, None] + np.arange(across.degree + 1))
            for j in range(row, row + up.degree + 1):
                yield from ((j, i) for i in needed[~np.isfinite(self._pixels(j, needed))])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Image):
            return NotImplemented
        return self is other or (
            self._axes == other._axes
            and all(
                np.array_equal(in_floats(mine), in_floats(theirs), equal_nan=True)
                for mine, theirs in zip(self.data, other.data, strict=True)
            )
        )

    def __hash__(self) -> int:
        return hash(self._axes)

    def __str__(self) -> str:
        rows, columns = self.data.shape
        return f"an image of {rows:,} × {columns:,} pixels"

    def __repr__(self) -> str:
        edges = ", ".join(f"{edge:g}" for edge in self.extent)
        return f"<Image: {self}, extent ({edges}), {self.interpolation}>"


def _newton(values: list[Array], distances: list[Array]) -> Array:
    """The polynomial through values at 0, 1, 2, ..., from the distances to all but the last."""
    differences = []
    for order in range(len(values)):
        differences.append(values[0] / math.factorial(order))
        values = [after - before for before, after in itertools.pairwise(values)]
    total = differences.pop()
    for distance, difference in zip(distances[::-1], differences[::-1], strict=True):
        total = total * distance + difference
    return total


def _read_extent(extent: Any, shape: tuple[int, ...]) -> tuple[float, ...]:
    if extent is None:
        return -0.5, shape[1] - 0.5, -0.5, shape[0] - 0.5
    edges = read_array(extent, "extent")[1]
    if edges.shape != (4,) or edges[0] == edges[1] or edges[2] == edges[3]:
        raise InputError(
            f"extent must be (x0, x1, y0, y1), with x0 ≠ x1 and y0 ≠ y1, not {extent!r:.60}"
        )
    return tuple(edges.tolist())
