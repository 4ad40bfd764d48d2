"""A formula with no axis of symmetry, in float64, as the mean of its integrals on meridian planes.

Each plane is a disc, and all the planes of a round go to the disc's engine as one sweep.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from polysym.core.errors import InputError
from polysym.core.precision import Array
from polysym.evaluate.symbols import phi, theta, x, y, z
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.geometry.revolution.axes import Z_AXIS
from polysym.geometry.revolution.critical import critical_angles
from polysym.geometry.revolution.polynomials import as_formula, is_radial
from polysym.geometry.revolution.terms import Term, meridian_disc
from polysym.inputs.text import shortcuts
from polysym.integrals.balls import limits
from polysym.integrals.balls.over_angles import mean_over_angles
from polysym.numerics.graded.refinement import Failure

# The parameters of a plane: the direction in which the y of its disc runs, and its angle.
_ACROSS = tuple(sp.Symbol(f"across[{index}]", real=True) for index in range(3))
_ANGLE = sp.Symbol("plane ", real=True)


class Estimate(NamedTuple):
    """An integral, its error, the integral of the modulus, and the work that they took."""

    value: complex
    error: float
    mass: float
    evaluations: int


def on_planes(terms: Sequence[Term], domain: Domain, goal: Goal) -> Estimate:
    """The integral of a sum of terms. The caller must hold its error against the goal."""
    share, spent = limits.FIRST_SHARE * (goal.rtol or 1e-6), 0
    for _ in range(2):  # the second pass allows for the cancellation that the first has found
        parts = []
        for term in terms:
            parts.append(_Planes(term, domain, share, goal.evaluations - spent).integral())
            spent += parts[-1].evaluations
        total = Estimate(*map(sum, zip(*parts, strict=True)))._replace(evaluations=spent)
        allowed = max(goal.atol, goal.rtol * abs(total.value))
        if not allowed < total.error < np.inf:
            break
        finer = max(limits.FIRST_SHARE * allowed / total.mass, limits.LEAST_SHARE)
        if finer > share / 2:
            break
        share = finer
    return total


@dataclass
class _Planes:
    """One term, to an error of `share` times the integral of its modulus."""

    term: Term
    domain: Domain
    share: float
    budget: int
    evaluations: int = 0

    def __post_init__(self) -> None:
        term = self.term
        self._turned = term.rest * as_formula(term.polynomial)
        self._axis, known = term.axis, term.radial * term.profile
        if self._turned.has(theta, phi) and term.axis != Z_AXIS:
            self._axis, self._turned, known = Z_AXIS, self._turned * term.axial, term.radial
        along, *others = self._axis.unit_frame
        place = {
            coordinate: along[i] * x + (_ACROSS[i] * y if any(v[i] != 0 for v in others) else 0)
            for i, coordinate in enumerate((x, y, z))
        }
        place[theta] = sp.pi - sp.Abs(phi - sp.pi)
        place[phi] = _ANGLE + sp.pi * sp.Heaviside(-y)
        self._factors = [sp.pi * sp.Abs(y), known, _substituted(self._turned, place)]

    def integral(self) -> Estimate:
        if self.term.rest == 1:
            value, error, mass = self._integrals([self.term.on_disc()], {})[:, 0]
            return Estimate(value, error.real, mass.real, self.evaluations)
        cuts = critical_angles(self._turned * self.term.axial, self._axis, self.domain)
        value, error, mass = mean_over_angles(
            self._on_planes, cuts, self.share, lambda: self.evaluations < self.budget
        )
        return Estimate(value, error.real, mass.real, self.evaluations)

    def _on_planes(self, angles: Array) -> Array:
        _, first, second = self._axis.float_frame[:, :, None]
        across = first * np.cos(angles) + second * np.sin(angles)
        values = dict(zip((*_ACROSS, _ANGLE), (*across, angles), strict=True))
        return self._integrals(self._factors, values)

    def _integrals(self, factors: list[sp.Expr], values: dict[sp.Symbol, Array]) -> Array:
        goal = Goal(mass_tol=self.share, evaluations=limits.EVALUATIONS_A_PLANE)
        found = integrate_formula(factors, meridian_disc(self.domain), goal, values)
        self.evaluations += int(found.evaluations.sum())
        for failure, fault in _FAULTS.items():
            # One plane may pass through a point singularity, and diverge where the whole does not.
            if (found.failure == failure).sum() > limits.PLANES_A_PANEL * bool(values) // 2:
                raise InputError(f"the integrand times the weight is not {fault} on {self.domain}")
        is_known = found.failure == Failure.NONE
        table = np.where(is_known, [found.value, found.error, found.mass], 0)
        is_known |= (found.failure <= Failure.TOO_COSTLY) & (found.mass < limits.UNDERFLOWED_MASS)
        table[1, is_known & (found.failure != Failure.NONE)] = limits.UNDERFLOWED_MASS
        # A plane that failed is charged with what its neighbours hold.
        table[1, ~is_known] = 4 * table[2].real.max() if is_known.any() else np.inf
        return table


_FAULTS = {Failure.DIVERGENT: "integrable", Failure.NOT_FINITE: "real and finite"}


def _substituted(node: sp.Basic, place: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    if is_radial(node) or not node.args:
        return place.get(node, node)
    return shortcuts.rebuilt(node, [_substituted(part, place) for part in node.args])
