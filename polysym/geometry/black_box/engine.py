"""Integrating a field to a relative tolerance, in float64."""

from dataclasses import dataclass

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.black_box.choice import choose_atlas
from polysym.geometry.black_box.field import Field, OutOfSamples
from polysym.geometry.black_box.limits import PASSES
from polysym.geometry.black_box.nested import Nested, line_tolerance
from polysym.geometry.black_box.survey import survey

_FLOOR = 2.0**-47  # No integral is asked for more closely than this times that of |f|.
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
    field: Field, rtol: float, atol: float = 0.0, hints: Array | None = None
) -> Integral:
    """The integral over the domain. `hints` are points x + iy near which the field may be rough.

    Raises OutOfSamples if the function does so before there is a first value.
    """
    found = survey(field, np.empty(0, complex) if hints is None else hints)
    sizes, masses, best = abs(found.guess) / 2, found.mass, None
    for _ in range(PASSES):
        asked = np.maximum(np.maximum(rtol * sizes, atol), _FLOOR * masses)
        # In these units all components have the same tolerance. Powers of 2 do not round.
        units = np.exp2(np.floor(np.log2(np.where(masses > 0, masses, 1))))
        shares = np.where(asked > 0, asked / units, 1e-300)
        units *= np.exp2(np.floor(np.log2(np.maximum(shares / shares.max(), 1e-30))))
        scaled, tolerance = field.in_units(units), float(shares.max())
        try:
            if best is None:
                atlas = choose_atlas(scaled, found, line_tolerance(tolerance) / 16)
            nested = Nested(scaled, atlas, found.clues, tolerance)
        except OutOfSamples:
            if best is None:
                raise
            return Integral(best.values, best.errors, masses, False, best.nested, best.units)
        values, errors = nested.values * units, nested.errors * units
        errors *= 1 if nested.is_finished else _UNFINISHED
        masses = np.fmax(masses, abs(values))
        if best is not None and not nested.is_finished and (best.errors < errors).all():
            return Integral(best.values, best.errors, masses, False, best.nested, best.units)
        best = Integral(values, errors, masses, nested.is_finished, nested, units)
        sizes = np.maximum(abs(values) - errors, 0)
        allowed = np.maximum(np.maximum(rtol * sizes, atol), _FLOOR * masses)
        if not nested.is_finished or not ((errors > allowed) & (asked > allowed)).any():
            break
        sizes = sizes / 2
    assert best is not None
    return best
