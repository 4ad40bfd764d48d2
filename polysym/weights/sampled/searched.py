"""The measure of callables that jump, kink or are singular where no formula says so."""

import numpy as np
import sympy as sp

from polysym.core.digits import short_number
from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array
from polysym.geometry.black_box.field import OutOfSamples
from polysym.geometry.black_box.weighted import weighted_integral
from polysym.inputs.cautions import warn_precision
from polysym.inputs.data.product import Product
from polysym.inputs.integrand import Integrand
from polysym.weights.protocol import Measure
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import Batch


def searched_measure(batch: Batch, degree: int, mass: float) -> Measure:
    """The measure of a batch of one disc, over which the modulus integrates to about `mass`."""
    tried = []
    # Another probe lays other lines, which mends a line that has missed a thin piece.
    for extra in range(limits.SEARCHES):
        tried.append(_searched(batch, degree + extra, limits.SEARCH_ERROR * mass))
        # A first guess of the mass is far too large if a sample fell beside a singularity.
        mass = min(mass, abs(tried[-1].masses).sum() or mass)
        if not limits.GOOD_SEARCH_ERROR * mass < tried[-1].error < np.inf:
            break
    best = min(tried, key=lambda measure: measure.error)
    shortfall = (
        f"the moments of {batch.product!s:.120} are off by about {short_number(best.error)}; "
        'type what is rough or singular as a formula, as in Weight(g) * "1/sqrt(1 - r^2)"'
    )
    if best.error > limits.WORST_SEARCH_ERROR * mass:
        raise ConvergenceError(shortfall)
    if best.error > limits.GOOD_SEARCH_ERROR * mass:
        warn_precision(shortfall)
    return best


def _searched(batch: Batch, degree: int, tolerance: float) -> Measure:
    factors, only = batch.product.factors, batch.product.callables[0].function
    integrand = Integrand(only if len(factors) == 1 else Product(sp.S.One, factors))
    radius, _, *center = map(float, batch.discs.at(0))
    left: float = limits.EVALUATIONS_A_SEARCH

    def probed(dx: Array, dy: Array) -> Array:
        nonlocal left
        if (left := left - len(dx)) < 0:
            raise OutOfSamples
        values = integrand.searched_floats((dx, dy), center)
        return np.array([values, values * _wave(dx / radius, dy / radius, degree)])

    nothing = Measure(np.empty(0), np.empty(0), np.empty(0), np.inf)
    try:
        found = weighted_integral(probed, batch.product.formula, batch.domain, 0, tolerance)
    except OutOfSamples:
        return nothing
    if not (found.is_finished and np.isfinite(found.values + found.errors).all()):
        return nothing
    left = np.inf  # the final lines are sampled once more, for their points
    x, y, masses = found.measure()
    error = found.errors.max() + abs(masses.sum(axis=1) - found.values).max()
    return Measure(x * radius, y * radius, masses[0], float(error)) if error >= 0 else nothing


def _wave(x: Array, y: Array, degree: int) -> Array:
    """A polynomial that oscillates as fast as its degree allows, across the disc and at its rim."""
    variables = np.clip([x, y, 2 * (x * x + y * y) - 1], -1, 1)
    degrees = np.array([degree, degree, degree // 2])[:, None]
    return np.cos(degrees * np.arccos(variables)).mean(axis=0)
