"""A callable that is not smooth, plane by plane, with the disc's search for its breaks on each.

One plane is enough if samples show that the callable is symmetric about the axis.
"""

from functools import partial

import numpy as np
import sympy as sp

from polysym.core.precision import Array, to_floats, working_bits
from polysym.evaluate.symbols import y
from polysym.geometry.black_box.field import OutOfSamples
from polysym.geometry.black_box.weighted import weighted_integral
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal
from polysym.geometry.revolution.axes import X_AXIS, Y_AXIS, Z_AXIS, Axis
from polysym.geometry.revolution.polynomials import as_formula
from polysym.geometry.revolution.spheres import product_rule
from polysym.geometry.revolution.terms import Term, meridian_disc
from polysym.inputs.integrand import Integrand
from polysym.integrals.balls import limits
from polysym.integrals.balls.over_angles import mean_over_angles
from polysym.integrals.balls.planes import Estimate


class RoughCallable:
    """The integral of a scalar callable times one term."""

    def __init__(self, function: Integrand, term: Term, domain: Domain, goal: Goal) -> None:
        self._function, self._domain, self._goal = function, domain, goal
        self._rest = Integrand(as_formula(term.polynomial) * term.rest, dim=3)
        self._weight = sp.pi * sp.Abs(y) * term.radial * term.profile
        self._axes = (Z_AXIS, X_AXIS, Y_AXIS) if term.axial == 1 else (term.axis,)
        self.evaluations = 0

    def integral(self, size: float) -> Estimate | None:
        """`size` is about that of the integral. None means that the evaluations ran out."""
        allowed = max(self._goal.atol, self._goal.rtol * size) / 4
        try:
            if axis := next(filter(self._is_symmetric, self._axes), None):
                value, error, mass = self._planes(axis, allowed, np.ones(1))[:, 0]
            else:
                planes = partial(self._planes, self._likely_axis(), allowed / 4)
                mass = planes(np.array([0.5, 2.0]))[2].real.max() or size
                share = allowed / max(mass, size) / limits.SAFETY
                value, error, mass = mean_over_angles(planes, np.empty(0), share, self._has_room)
        except OutOfSamples:
            return None
        return Estimate(value, error.real, mass.real, self.evaluations)

    def _has_room(self) -> bool:
        return 2 * self.evaluations < self._goal.evaluations

    def _likely_axis(self) -> Axis:
        """The weight's, or else that towards the centroid, about which a lone feature is nearly
        symmetric, so that the planes differ little.
        """
        if len(self._axes) == 1:
            return self._axes[0]
        outer, inner, *_ = self._domain.floats()
        with working_bits(64):
            directions, weights = product_rule(limits.DEGREE_OF_CENTROID, to_floats)
        moment = np.zeros(3)
        for radius in np.linspace(inner, outer, limits.DEGREE_OF_CENTROID // 2 + 2)[1:-1]:
            dx, dy, dz = radius * directions
            (values,) = self._values(Z_AXIS, np.arctan2(dy, dx), dz, np.hypot(dx, dy))
            moment += directions @ (weights * np.nan_to_num(values.real, posinf=0, neginf=0))
        parts = np.round(moment / (abs(moment).max() or 1) * 10**6).astype(int).tolist()
        return Axis(tuple(map(sp.Integer, parts))) if any(parts) else Z_AXIS

    def _is_symmetric(self, axis: Axis) -> bool:
        outer, inner, *_ = self._domain.floats()
        cube, turn, *angles = np.random.default_rng(0).random((4, limits.SYMMETRY_SAMPLES))
        radii, heights = np.cbrt(inner**3 + (outer**3 - inner**3) * cube), 2 * turn - 1
        place = radii * heights, radii * np.sqrt(1 - heights**2)
        first, second = (self._values(axis, 2 * np.pi * angle, *place) for angle in angles)
        return np.allclose(first, second, 1e-11, 1e-14 * np.median(abs(first)))

    def _planes(self, axis: Axis, allowed: float, angles: Array) -> Array:
        rows = []
        for angle in angles:
            values = partial(self._values, axis, angle)
            found = weighted_integral(values, self._weight, meridian_disc(self._domain), 0, allowed)
            if not found.is_finished:
                raise OutOfSamples
            rows.append([found.values[0], found.errors[0], found.masses[0]])
        return np.array(rows).T

    def _values(self, axis: Axis, angle: Array | float, along: Array, across: Array) -> Array:
        if self.evaluations + len(along) > self._goal.evaluations:
            raise OutOfSamples
        self.evaluations += len(along)
        local = np.array([along, across * np.cos(angle), across * np.sin(angle)])
        offsets = axis.float_frame.T @ local
        samples = self._function.searched_floats(offsets, self._domain.floats()[2:])
        return (samples * self._rest.searched_floats(offsets, (0.0, 0.0, 0.0)))[None, :]
