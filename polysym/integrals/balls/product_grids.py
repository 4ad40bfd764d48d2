"""A smooth integrand on ever finer product grids, in float64 or in ball arithmetic.

The error of the last grid is estimated by its difference from the one before. For an analytic
integrand that is far more than the error, since the grids converge geometrically.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import acb, arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, ball_array, matrix_product, midpoints, radii, working_bits
from polysym.core.workers import Mapper
from polysym.evaluate.symbols import r
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.polynomials import as_formula
from polysym.geometry.revolution.smoothness import range_if_analytic
from polysym.geometry.revolution.terms import Term
from polysym.inputs.integrand import Integrand
from polysym.integrals.balls import limits
from polysym.integrals.balls.rays import Rays, rays_for
from polysym.integrals.tolerance import Tolerance
from polysym.integrals.total import Ending, Total, depth_of_zero, lacking_bits
from polysym.rules import sums
from polysym.rules.balls.grid import BallGrids

_GUARD_BITS = 24
_FLOAT_BITS = 53
_ROUNDINGS = 4  # of the nodes, the weights, the samples and their sum


@dataclass
class Effort:
    """The evaluations that are allowed and those that have been made, and who makes them."""

    most: int
    is_default: bool  # if so, planes have limits of their own, as their samples are cheaper
    mapper: Mapper | None
    evaluations: int = 0

    def left_for_planes(self, default: int) -> int:
        """The evaluations that the planes may take."""
        return default if self.is_default else self.most - self.evaluations


class ProductGrids:
    """The integral of terms whose `rest` is analytic, times a callable if there is one."""

    def __init__(self, terms: Sequence[Term], function: Integrand | None, domain: Domain) -> None:
        self._function, self._domain = function, domain
        self._formula = sp.Tuple(*(term.formula for term in terms), *domain.lengths)
        alike = defaultdict(list)
        sampled: list[tuple[sp.Expr, BallGrids | Rays]] = []
        for term in map(self._sampled_if_mild, terms):
            others = term.radial * as_formula(term.polynomial) * term.rest
            if (rays := rays_for(term, domain)) and _is_smooth_in_xyz(others, domain):
                sampled.append((others, rays))
            else:
                alike[term.rest].append(term)
        for rest, group in alike.items():
            sampled.append((rest, BallGrids(group, domain, bool(function) or rest.has(r))))
        self._parts = [(Integrand(rest, dim=3), grids) for rest, grids in sampled]
        # On a coarser grid, a peak exp(-u) with u up to this range could fall between the nodes.
        widest = max(range_if_analytic(rest, domain) or 0 for rest, _ in sampled)
        self._first = max(limits.FIRST_DEGREE, math.ceil(math.sqrt(min(widest, 1e12))))

    def _sampled_if_mild(self, term: Term) -> Term:
        """The term with its axial factor in `rest`, if sampling it is cheaper than its moments."""
        extent = range_if_analytic(term.axial, self._domain)
        if extent is None or extent > limits.MOST_SAMPLED_RANGE:
            return term
        return replace(term, axial=sp.S.One, profile=sp.S.One, rest=term.rest * term.axial)

    def total(self, tolerance: Tolerance, effort: Effort) -> Total:
        """The integral, with more bits where the samples cancel and more bits are to be had."""
        bits = tolerance.bits + _GUARD_BITS if tolerance.digits else None
        may_be_zero = False
        while True:
            total = self._refined(tolerance, bits, effort)
            if total.ending is not Ending.ROUNDING:
                return total
            lacking, has_zero = lacking_bits(total, tolerance)
            is_final = self._function is not None and bits is None
            if not lacking and (may_be_zero or is_final):
                return replace(total, ending=Ending.TOLERANCE)
            if is_final or (bits or 0) > 8 * (tolerance.bits + depth_of_zero(self._formula)):
                return total
            may_be_zero = may_be_zero or has_zero
            more = max(lacking + _GUARD_BITS, depth_of_zero(self._formula) if has_zero else 0)
            bits = (bits or _FLOAT_BITS) + more

    def _refined(self, tolerance: Tolerance, bits: int | None, effort: Effort) -> Total:
        least = limits.LEAST_GRIDS_OF_CALLABLE if self._function else 2
        degree, history, total = self._first, [], None
        most = effort.most + effort.evaluations * effort.is_default
        while True:
            count = sum(grids.count(degree) for _, grids in self._parts)
            if effort.evaluations + count > most:
                if total is None:
                    raise ConvergenceError(
                        f"the first grids take over {effort.evaluations + count:,} evaluations; "
                        "raise max_evaluations"
                    )
                return total
            effort.evaluations += count
            values, noises = self._sums(degree, bits, effort.mapper)
            history.append(values)
            if len(history) >= least:
                with working_bits((bits or _FLOAT_BITS) + 64):
                    total = _judged(history[-least:], noises, tolerance)
                if total.ending is not Ending.LIMIT:
                    return total
            degree = math.ceil(degree * limits.DEGREE_GROWTH) | 1  # an odd degree is symmetric

    def _sums(self, degree: int, bits: int | None, mapper: Mapper | None) -> tuple[Array, Array]:
        """The sums on the grids of one degree and their rounding errors, as exact balls."""
        precision = (bits or _FLOAT_BITS) + sums.sampling_bits(self._domain, None) - _FLOAT_BITS
        center = sums.center_point(self._domain, precision)
        values: Any = 0
        noises: Any = 0
        for rest, grids in self._parts:
            offsets, weights = grids.grid(degree, (bits or _FLOAT_BITS) + 8, bits is None)
            if bits is None:
                value, noise = self._float_sum(rest, offsets, weights, center, mapper)
            else:
                offsets = midpoints(offsets)
                samples = rest.balls_at(offsets, [arb(0)] * 3, precision, mapper)
                if self._function is not None:
                    own = self._function.balls_at(offsets, center, precision, mapper)
                with working_bits(precision):
                    samples = samples * own if self._function else samples
                    value, noise = _ball_sum(samples, midpoints(weights), bits)
            with working_bits(precision):
                values, noises = values + value, noises + noise
        return ball_array(values), ball_array(noises)

    def _float_sum(
        self, rest: Integrand, offsets: Array, weights: Array, center: Any, mapper: Mapper | None
    ) -> tuple[Array, Array]:
        place = [float(coordinate) for coordinate in center]
        samples = rest.floats_at(offsets, [0.0] * 3, None if self._function else mapper)
        share = _ROUNDINGS * 2.0**-_FLOAT_BITS
        if self._function is not None:
            samples = samples * self._function.floats_at(offsets, place, mapper)
        value = sums.finite_sums(sums.float_sum(samples, weights))
        return sums.to_balls(value), sums.to_balls(share * (abs(samples) @ abs(weights)))


def _is_smooth_in_xyz(formula: sp.Expr, domain: Domain) -> bool:
    return formula.xreplace({r: -r}) == formula and range_if_analytic(formula, domain) is not None


def _ball_sum(samples: Array, weights: Array, bits: int) -> tuple[Array, Array]:
    rows = samples.reshape(math.prod(samples.shape[:-1]), len(weights))
    value = matrix_product(rows, weights[:, None])[:, 0]
    with working_bits(32):
        size = matrix_product(abs(rows), abs(weights)[:, None])[:, 0]
    noise = size * arb(2) ** -bits + radii(value)
    return midpoints(value).reshape(samples.shape[:-1]), noise.reshape(samples.shape[:-1])


def _judged(history: list[Array], noises: Array, tolerance: Tolerance) -> Total:
    """The last sums with their errors. The ending is LIMIT if a finer grid would help."""
    values, errors, endings = [], [], set()
    for noise, *sequence in zip(noises.flat, *(each.flat for each in history), strict=True):
        steps = [abs(b - a).upper() for a, b in pairwise(sequence)]
        change = steps[-1]
        if len(steps) > 2:
            # If the steps fall slowly, as at a kink, the last may be small by chance.
            rate = (steps[-2] / steps[-3]).min(1) if steps[-3] > 0 else arb(1)
            change = change.max(4 * steps[-2] * rate * rate) + 3 * change * rate
        value, error = sequence[-1].mid(), (change + noise).upper()
        if not error <= tolerance.allowed(value, error):
            endings.add(
                Ending.ROUNDING if steps[-1] <= 4 * noise and change <= 32 * noise else Ending.LIMIT
            )
        values.append(value)
        errors.append(error)
    if any(isinstance(value, acb) for value in values):
        values = list(map(acb, values))
    ending = next((e for e in (Ending.LIMIT, Ending.ROUNDING) if e in endings), Ending.TOLERANCE)
    return Total(values, errors, noises.shape, (0, 0), ending)
