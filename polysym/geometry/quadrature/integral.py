"""The integral of a product of formulas over a domain, for a batch of parameter values.

A first pass assumes little cancellation, and a second allows for what the first has found. What
rounding spoils is done again in long doubles, where the machine has them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.scene import Scene
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.limits import (
    FIRST_SHARE,
    MANY_SECTORS,
    MOST_IF_SEPARABLE,
    OWNERS_AT_ONCE,
    PANELS_A_TURN,
    SMALL_CELL_ORDER,
    USUAL_ORDER,
)
from polysym.geometry.quadrature.nested import NestedRule
from polysym.numerics.graded.refinement import Failure

REALS: tuple[type, ...] = (np.float64, np.longdouble)
REALS = REALS[: 1 + (np.finfo(np.longdouble).eps < np.finfo(float).eps)]
_LONG_GAIN = np.finfo(float).eps / np.finfo(np.longdouble).eps
# Below this, the samples of an integral may have been lost to underflow.
_SMALLEST_MASS = 1e-280


@dataclass(frozen=True)
class Goal:
    """The error may be `atol`, `rtol` times the value, or `mass_tol` times that of the modulus.

    `evaluations` limits the work on each integral. With `has_rival`, the caller can turn to a
    spectral grid, so work ends early on a formula that only oscillates.
    """

    rtol: float = 0.0
    atol: float = 0.0
    mass_tol: float = 0.0
    evaluations: int = 20_000_000
    has_rival: bool = False

    def allowed(self, value: Array, mass: Array) -> Array:
        return np.maximum(np.maximum(self.atol, self.rtol * np.abs(value)), self.mass_tol * mass)


@dataclass
class Integrals:
    """Arrays with an entry for each integral.

    Attributes
    ----------
    value, error, mass : the integral, an estimate of its error, and the integral of the modulus.
    noise : the part of the error that is due to rounding.
    is_met : whether the goal is met. If not, only `failure` and `place` need mean anything.
    failure : a `Failure`. With NONE, the value and its error hold, but rounding limits them.
    place : for NOT_FINITE and DIVERGENT, the offsets from the centre of a point where it is so.
    """

    value: Array
    error: Array
    noise: Array
    mass: Array
    evaluations: Array
    is_met: Array
    failure: Array
    place: Array

    @classmethod
    def unknown(cls, count: int) -> "Integrals":
        value, error, noise, mass = (np.full(count, fill) for fill in (np.nan, np.inf, 0.0, np.nan))
        failure, place = np.full(count, Failure.UNRESOLVED), np.full((count, 2), np.nan)
        return cls(value, error, noise, mass, np.zeros(count, int), mass > 0, failure, place)

    def waiting(self, goal: Goal) -> Array:
        """The indices of those that more precision may help."""
        is_hopeless = (self.failure == Failure.DIVERGENT) | (self.evaluations > goal.evaluations)
        is_hopeless |= self.failure == Failure.TOO_COSTLY
        # Long doubles gain three digits. They cannot resolve a value that may well be zero.
        least_error = np.where(self.failure == Failure.NONE, self.noise / _LONG_GAIN, 0)
        is_hopeless |= least_error > goal.allowed(np.abs(self.value) + self.error, self.mass)
        return np.flatnonzero(~self.is_met & ~is_hopeless)

    def update(self, index: Array, other: "Integrals", chosen: Any = slice(None)) -> None:
        """Put entries of a later attempt at `index`, and add its evaluations."""
        if np.iscomplexobj(other.value):
            self.value = self.value.astype(complex)
        spent = self.evaluations[index]
        for field in fields(self):
            getattr(self, field.name)[index] = getattr(other, field.name)[chosen]
        self.evaluations[index] += spent


def decomposed(
    factors: Sequence[sp.Expr], domain: Domain, values: Mapping[sp.Symbol, Array], real: type
) -> Decomposition:
    """The cells of a product. Raises Untranslatable if floating point cannot find them."""
    scene = Scene(domain, values, real)
    return Decomposition(scene, scene.tape.mul(*map(scene, factors)))


def integrate_formula(
    factors: Sequence[sp.Expr],
    domain: Domain,
    goal: Goal,
    values: Mapping[sp.Symbol, Array] | None = None,
    decompose: Callable[..., Decomposition] = decomposed,
) -> Integrals:
    """The integral of the product, for each entry of the flat arrays in `values`."""
    values = values or {}
    count = max(map(len, values.values()), default=1)
    found = Integrals.unknown(count)
    with np.errstate(all="ignore"):
        for real in REALS:
            waiting = found.waiting(goal)
            for start in range(0, len(waiting), OWNERS_AT_ONCE):
                index = waiting[start : start + OWNERS_AT_ONCE]
                try:
                    cells = decompose(
                        factors, domain, {s: a[index] for s, a in values.items()}, real
                    )
                    found.update(index, _two_passes(cells, goal, found.evaluations[index]))
                except Untranslatable:
                    continue
    return found


def order_for(cells: Decomposition) -> int:
    """The nodes of a panel."""
    is_fine = len(cells.sectors.chart) > MANY_SECTORS * cells.scene.count
    return SMALL_CELL_ORDER if is_fine else USUAL_ORDER


def _two_passes(cells: Decomposition, goal: Goal, spent: Array) -> Integrals:
    count, least = cells.scene.count, cells.scene.eps
    most = goal.evaluations
    if goal.has_rival and cells.is_separable:
        most = min(most, MOST_IF_SEPARABLE)
    share = np.clip(FIRST_SHARE * (max(goal.rtol, goal.mass_tol) or 1e-10), least, 1e-5)
    found = one_pass(cells, goal, np.full(count, share), most - spent)[0]
    allowed = goal.allowed(found.value, found.mass)
    # A value within its error may be far smaller still.
    finer = np.where(np.abs(found.value) > found.error, allowed, goal.atol) / found.mass
    finer = np.clip(FIRST_SHARE * finer, least, share / 8)
    can_improve = ~found.is_met & (found.failure == Failure.NONE) & (share > 8 * least)
    again = np.flatnonzero(can_improve & (found.error > 4 * least * found.mass))
    if len(again):
        shares = np.full(count, np.nan)
        shares[again] = finer[again]
        budget = most - spent - found.evaluations
        found.update(again, one_pass(cells, goal, shares, budget)[0], again)
    return found


def one_pass(
    cells: Decomposition, goal: Goal, share: Array, budget: Array
) -> tuple[Integrals, NestedRule, Any]:
    """The integrals of all owners whose share is not NaN, with the rule and its sums."""
    rule = NestedRule(cells, share, order_for(cells), budget)
    sums = rule.integrate(PANELS_A_TURN if cells.scene.count == 1 else 2)
    value = sums.value.astype(complex if np.iscomplexobj(sums.value) else float)
    noise = sums.noise * (1 + cells.scene.constant_noise / cells.scene.eps)
    error = sums.error - sums.noise + noise + np.finfo(float).eps / 2 * np.abs(value)
    has_underflowed = (sums.mass < _SMALLEST_MASS) & (rule.evaluations > 0)
    scene, is_lost = cells.scene, has_underflowed | ~np.isfinite(error)
    is_doubtful = scene.doubtful | (scene.grazes & scene.has_fine_numbers)
    failure = np.where(is_doubtful, Failure.UNRESOLVED, np.maximum(rule.failure, is_lost))
    is_met = (failure == Failure.NONE) & (error <= goal.allowed(value, sums.mass))
    # The last bit of a swept value may open a sliver between two cuts that seem to touch.
    sliver = np.finfo(float).eps * np.max(sums.mass, where=is_met, initial=0)
    error = np.where(scene.grazes & (rule.evaluations == 0), sliver, error)
    columns = value, error, noise, sums.mass, rule.evaluations, is_met, failure, rule.places
    return Integrals(*columns), rule, sums
