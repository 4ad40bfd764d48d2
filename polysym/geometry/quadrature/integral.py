"""The integral of a product of formulas over a domain, for a batch of parameter values.

A first pass assumes little cancellation, and a second allows for what the first has found. What
rounding spoils is done again in long doubles, where the machine has them.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.scene import Scene
from polysym.geometry.cells.slices import slices_of
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.limits import (
    FIRST_SHARE,
    LOOSEST_SHARE,
    MOST_IF_SEPARABLE,
    OWNERS_AT_ONCE,
)
from polysym.geometry.quadrature.nested import NestedRule
from polysym.geometry.quadrature.orders import Allowance
from polysym.geometry.quadrature.sliced import SlicedRule
from polysym.numerics.graded.refinement import Failure, Sums

Rule = NestedRule | SlicedRule
_EPS = float(np.finfo(float).eps)
REALS: tuple[type, ...] = (np.float64, np.longdouble)
REALS = REALS[: 1 + (np.finfo(np.longdouble).eps < np.finfo(float).eps)]
_LONG_GAIN = np.finfo(float).eps / np.finfo(np.longdouble).eps
# The error that a rougher constant causes cannot be estimated from small disturbances.
_ROUGH_CONSTANT = 1e-8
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
        for name, array in vars(self).items():
            array[index] = getattr(other, name)[chosen]
        self.evaluations[index] += spent


def decomposed(
    factors: Sequence[sp.Expr], domain: Domain, values: Mapping[sp.Symbol, Array], real: type
) -> Decomposition:
    """The cells of a product. Raises Untranslatable if floating point cannot find them."""
    cells = _of_product(factors, domain, values, real)
    assert cells.sectors is not None  # so that the search fails here, if it does
    return cells


def _of_product(
    factors: Sequence[sp.Expr], domain: Domain, values: Mapping[sp.Symbol, Array], real: type
) -> Decomposition:
    scene = Scene(domain, values, real)
    return Decomposition(scene, scene.tape.mul(*map(scene, factors)))


def integrate_formula(
    factors: Sequence[sp.Expr],
    domain: Domain,
    goal: Goal,
    values: Mapping[sp.Symbol, Array] | None = None,
) -> Integrals:
    """The integral of the product, for each entry of the flat arrays in `values`."""

    def attempt(chosen: Mapping[sp.Symbol, Array], real: type, index: Array) -> Integrals:
        cells = _of_product(factors, domain, chosen, real)
        budget = goal.evaluations - found.evaluations[index]
        if (slices := slices_of(cells)) is not None:
            sliced = _two_passes(partial(SlicedRule, slices), goal, budget, cells.scene)
            # Slices cannot say where a formula fails.
            if not (sliced.failure >= Failure.NOT_FINITE).any():
                return sliced
        if goal.has_rival and cells.waves.any() and cells.is_separable:
            budget = np.minimum(budget, MOST_IF_SEPARABLE)
        return _two_passes(partial(NestedRule, cells), goal, budget, cells.scene)

    found = Integrals.unknown(max(map(len, (values or {}).values()), default=1))
    return in_rising_precision(attempt, found, goal, values or {})


def in_rising_precision(
    attempt: Callable[[Mapping[sp.Symbol, Array], type, Array], Integrals],
    found: Integrals,
    goal: Goal,
    values: Mapping[sp.Symbol, Array],
) -> Integrals:
    """Fill in `found`. `attempt` takes the values of a block, a real type, and its indices."""
    waiting = np.arange(len(found.value))
    with np.errstate(all="ignore"):
        for real in REALS:
            for start in range(0, len(waiting), OWNERS_AT_ONCE):
                index = waiting[start : start + OWNERS_AT_ONCE]
                with suppress(Untranslatable):
                    chosen = {symbol: array[index] for symbol, array in values.items()}
                    found.update(index, attempt(chosen, real, index))
            if found.is_met.all():
                break
            waiting = found.waiting(goal)
    return found


def _two_passes(
    rule_for: Callable[[Allowance], Rule], goal: Goal, budget: Array, scene: Scene
) -> Integrals:
    share = min(
        max(FIRST_SHARE * (max(goal.rtol, goal.mass_tol) or 1e-10), scene.eps), LOOSEST_SHARE
    )
    allowance = Allowance.of(scene, np.full(scene.count, share), budget, goal.atol)
    found = one_pass(rule_for(allowance), goal)[0]
    if found.is_met.all() or (share < 8 * scene.eps and not goal.atol):
        return found
    # A value within its error may be far smaller still.
    allowed = goal.allowed(np.where(np.abs(found.value) > found.error, found.value, 0), found.mass)
    is_rough = (found.failure == Failure.NONE) & (found.error > 3 * found.noise)
    is_rough &= found.mass > _SMALLEST_MASS
    # If rounding alone is too much, long doubles must do it anyway.
    is_rough &= (found.noise < allowed) | (allowed == 0) | (scene.real is REALS[-1])
    if len(again := np.flatnonzero(~found.is_met & is_rough)):
        shares = np.full(scene.count, np.nan)
        shares[again] = np.clip(
            FIRST_SHARE * allowed / found.mass, scene.eps, max(share / 8, scene.eps)
        )[again]
        found.update(
            again,
            one_pass(rule_for(Allowance.of(scene, shares, budget - found.evaluations)), goal)[0],
            again,
        )
    return found


def one_pass(rule: Rule, goal: Goal) -> tuple[Integrals, Sums]:
    """Apply a rule, and judge what it gives."""
    sums, radial = rule.integrate(), rule.radial
    scene, evaluations = radial.cells.scene, radial.evaluations
    value = sums.value.astype(complex if np.iscomplexobj(sums.value) else float)
    noise = sums.noise * (1 + scene.constant_noise / scene.eps)
    error = sums.error - sums.noise + noise + _EPS / 2 * np.abs(value)
    error = np.where((sums.mass < _SMALLEST_MASS) & (evaluations > 0), _SMALLEST_MASS, error)
    is_lost = ~np.isfinite(error)
    is_doubtful = scene.doubtful | (scene.grazes & scene.has_fine_numbers)
    is_doubtful |= scene.constant_noise > _ROUGH_CONSTANT
    failure = np.where(
        is_doubtful, int(Failure.UNRESOLVED), np.maximum(radial.groups.failure, is_lost)
    )
    is_met = (failure == 0) & (error <= goal.allowed(value, sums.mass))
    if scene.grazes.any():
        # The last bit of a swept value may open a sliver between two cuts that seem to touch.
        sliver = _EPS * np.max(sums.mass, where=is_met, initial=0)
        error = np.where(scene.grazes & (evaluations == 0), sliver, error)
    columns = value, error, noise, sums.mass, evaluations, is_met, failure, radial.places
    return Integrals(*columns), sums
