"""Integrating a field to a relative tolerance, in float64."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.atlases import Atlas
from polysym.geometry.black_box.choice import choose_atlas
from polysym.geometry.black_box.field import Field, OutOfSamples
from polysym.geometry.black_box.limits import PASSES
from polysym.geometry.black_box.nested import Nested, line_tolerance
from polysym.geometry.black_box.survey import Survey, survey

_FLOOR = 2.0**-47  # An integral that may be zero is asked for to this part of that of |f|.
_UNFINISHED = 8  # Panels that are still far from resolved can understate their errors.


@dataclass(frozen=True)
class Integral:
    """For each component, the integral, its estimated error, and about the integral of its size.

    A value is NaN if the field is not finite on a whole region. `is_finished` is false if the
    samples ran out; otherwise an error above the tolerance is one that refining does not remove.
    """

    values: Array
    errors: Array
    masses: Array
    is_finished: bool
    nested: Nested
    units: Array

    def measure(self) -> tuple[Array, Array, Array]:
        """Points x and y, and masses of shape (components, points) that add up to the values.

        Between its breaks the field is resolved with half the degree of the rules to spare. To be
        sure of its product with some other function, make that product a further component.
        """
        with np.errstate(all="ignore"):
            points, masses = self.nested.measure()
        return points.real, points.imag, masses * self.units[:, None]


@np.errstate(all="ignore")
def integrate_field(
    field: Field,
    rtol: float,
    atol: float = 0.0,
    hints: Array | None = None,
    choose: Callable[[Field, Survey, float], tuple[Atlas, Array]] = choose_atlas,
) -> Integral:
    """The integral over the domain. `hints` are points x + iy near which the field may be rough.

    Raises OutOfSamples if the function does so before there is a first value.
    """
    found = survey(field, np.empty(0, complex) if hints is None else hints)
    sizes, masses = abs(found.guess) / 2, found.mass
    units, tolerance = _units(np.maximum(rtol * sizes, atol), masses)
    atlas, clues = choose(field.in_units(units), found, line_tolerance(tolerance) / 16)
    if not masses.any():  # The survey has missed a thin region, but the atlas may know of it.
        masses = abs(Nested(field, atlas, clues, np.inf, len(masses)).values)
        sizes = masses / 2

    def attempt(asked: Array) -> Integral:
        units, tolerance = _units(asked, masses)
        nested = Nested(field.in_units(units), atlas, clues, tolerance, len(units))
        values, safety = nested.values * units, 1 if nested.is_finished else _UNFINISHED
        errors, larger = nested.errors * units * safety, np.fmax(masses, abs(values))
        return Integral(values, errors, larger, nested.is_finished, nested, units)

    asked = np.maximum(np.maximum(rtol * sizes, atol), _FLOOR * masses)
    best = attempt(asked)
    for _ in range(PASSES - 1):
        sizes, masses = abs(best.values) - best.errors, best.masses
        allowed = np.maximum(np.where(sizes > 0, rtol * sizes, _FLOOR * masses), atol)
        if not best.is_finished or not ((best.errors > allowed) & (asked > allowed)).any():
            break
        asked = np.minimum(asked, allowed / 2)
        try:
            finer = attempt(asked)
        except OutOfSamples:
            return replace(best, is_finished=False)
        is_better = finer.is_finished or (finer.errors < best.errors).all()
        best = finer if is_better else replace(best, is_finished=False)
    return best


def _units(asked: Array, masses: Array) -> tuple[Array, float]:
    """Powers of 2 in which no component is large and all have one tolerance; and that tolerance."""
    units = np.exp2(np.floor(np.log2(np.where(masses > 0, masses, 1))))
    shares = np.maximum(asked, _FLOOR / 16 * masses) / units
    tolerance = max(float(shares.max()), 1e-300)
    return units * np.exp2(np.floor(np.log2(np.maximum(shares / tolerance, 1e-30)))), tolerance
