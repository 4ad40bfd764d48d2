"""A table of values in r, and its interpolant.

The cubic one is the not-a-knot spline of de Boor, A Practical Guide to Splines, chapter IV.
"""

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

_DEGREES = {"linear": 1, "cubic": 3}


@pickled_as("Profile")
@dataclass(frozen=True, eq=False, repr=False)
class Profile(Factor):
    """A table in r, the distance from the centre of the disc, for use as f or as w.

    Parameters
    ----------
    radii : array_like, shape (n,)
        At least two, increasing from 0 or more. They must span the disc or the annulus.
    values : array_like, shape (n,)
        Real. A NaN or a masked value parts the table in two, and leaves a gap between its
        neighbours that no domain may reach into.
    interpolation : {"cubic", "linear"}
        The first is the not-a-knot spline.

    Examples
    --------
    >>> import polysym as ps
    >>> cone = ps.Profile([0, 1], [3, 0])
    >>> round(ps.integrate(cone), 12), cone(0.5)
    (3.14159265359, 1.5)
    """

    radii: Array
    values: Array
    interpolation: str = "cubic"
    kind = "profile"
    takes = (symbols.r,)

    def __post_init__(self) -> None:
        degree = degree_of(self.interpolation, _DEGREES)
        radii = in_floats(real_array(self.radii, "radii", 1)).copy()
        values = real_array(self.values, "values", 1).copy()
        if len(radii) != len(values) or len(radii) < 2:
            raise InputError(
                f"a profile needs one value for each of at least two radii, but has "
                f"{len(radii):,} radii and {len(values):,} values"
            )
        _require_increasing(radii)
        radii.flags.writeable = values.flags.writeable = False
        vars(self).update(radii=radii, values=values, degree=degree, knots=Knots(r=radii))

    @cached_property
    def _coefficients(self) -> Array:
        """A column for each interval: its polynomial in r - radii[i], highest power first."""
        is_known = np.isfinite(values := in_floats(self.values))
        values = np.where(is_known, values, np.nan)
        if self.degree == 1:
            return np.array([np.diff(values) / np.diff(self.radii), values[:-1]])
        from scipy.interpolate import CubicSpline

        coefficients = np.full((4, len(values) - 1), np.nan)
        runs = np.flatnonzero(np.diff(is_known, prepend=False, append=False)).reshape(-1, 2)
        for start, stop in runs[runs[:, 1] - runs[:, 0] > 1]:
            spline = CubicSpline(self.radii[start:stop], values[start:stop])
            coefficients[:, start : stop - 1] = spline.c
        return coefficients

    def _interval(self, r: Array, side: Any = "right") -> Array:
        return np.searchsorted(self.radii[1:-1], r, side)

    def _polynomial(self, interval: Array, r: Array) -> Array:
        offset, total = r - self.radii[interval], 0.0
        for row in self._coefficients:
            total = total * offset + row[interval]
        return np.where(self._spans(r), total, np.nan)

    def _spans(self, r: Array) -> Array:
        return (r >= self.radii[0] * (1 - EDGE_SLACK)) & (r <= self.radii[-1] * (1 + EDGE_SLACK))

    def sample(self, dx: Array, dy: Array, center: Any, anchor: Any = None) -> Array:
        """The interpolant at the distance of (dx, dy)."""
        r = np.hypot(dx, dy)
        interval = self._interval(r if anchor is None else anchor[2])
        return self._polynomial(interval, r if anchor is None else self._within(r))

    def _within(self, r: Array) -> Array:
        return np.clip(r, self.radii[0], self.radii[-1])

    def __call__(self, r: Any) -> Any:
        """The interpolant at radii."""
        r = np.asarray(r, float)
        values = self._polynomial(self._interval(r), r)
        # A knot at the outer end of a run belongs to the interval before it.
        values = np.where(np.isnan(values), self._polynomial(self._interval(r, "left"), r), values)
        for place in r[np.isnan(values)][:1]:
            self.require_data(Discs(place, place, 0, 0))
        return values if r.ndim else values.item()

    def covers(self, discs: Discs) -> Array:
        """Whether the table spans the radii of each disc."""
        return self._spans(discs.inner_radius) & self._spans(discs.radius)

    def require_data(self, disc: Discs) -> None:
        """Name the radius that the table does not reach, or the value that it lacks."""
        if not self.covers(disc):
            place = disc.inner_radius if self._spans(disc.radius) else disc.radius
            raise InputError(
                f"the profile is needed at r = {place:.15g}, but has data only from r = "
                f"{self.radii[0]:.15g} to {self.radii[-1]:.15g}; extend the table, or keep radius "
                "and inner_radius within it"
            )
        ends = self._interval(disc.inner_radius), self._interval(disc.radius, "left")
        first, last = sorted(map(int, ends))
        for index in first + np.flatnonzero(~np.isfinite(in_floats(self.values[first : last + 2]))):
            raise SampleError(
                f"the profile is {why_missing(self.values[index])} at the index {index}, where "
                f"r = {self.radii[index]:.15g}, and the domain needs that value; drop or fill it"
            )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Profile):
            return NotImplemented
        return (
            self.degree == other.degree
            and np.array_equal(self.radii, other.radii)
            and np.array_equal(in_floats(self.values), in_floats(other.values), equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash((self.degree, len(self.radii)))

    def __str__(self) -> str:
        return f"a {self.interpolation} profile of {len(self.radii):,} values"

    def __repr__(self) -> str:
        return f"<Profile: {self}, from r = {self.radii[0]:g} to {self.radii[-1]:g}>"


def _require_increasing(radii: Array) -> None:
    for index in np.flatnonzero(~(np.isfinite(radii) & (radii >= 0))):
        raise InputError(
            f"radii must be finite and at least 0, but radii[{index}] = {radii[index]}"
        )
    for index in np.flatnonzero(np.diff(radii) <= 0) + 1:
        is_repeat = radii[index] == radii[index - 1]
        raise InputError(
            f"the radii must increase, but radii[{index}] = {radii[index]} "
            + ("is repeated" if is_repeat else f"follows {radii[index - 1]}; sort the table")
        )
