"""The measure of callables that jump, kink or are singular where no formula says so."""

import numpy as np
import sympy as sp

from polysym.core.digits import short_number
from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array
from polysym.geometry.black_box.field import OutOfSamples
from polysym.geometry.black_box.weighted import weighted_integral
from polysym.inputs.data.product import Product
from polysym.inputs.integrand import Integrand
from polysym.weights.protocol import Measure
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import Batch


def searched_measure(batch: Batch, degree: int) -> Measure:
    """The measure of a batch of one disc, from a search for the breaks of its callables."""
    factors, formula = batch.product.factors, batch.product.formula
    only = batch.product.callables[0].function
    integrand = Integrand(only if len(factors) == 1 else Product(sp.S.One, factors))
    radius, _, *center = map(float, batch.discs.at(0))
    spent = 0

    def alone(dx: Array, dy: Array) -> Array:
        nonlocal spent
        spent += len(dx)
        if spent > most:
            raise OutOfSamples
        return integrand.searched_floats((dx, dy), center)[None]

    def probed(dx: Array, dy: Array) -> Array:
        return alone(dx, dy) * np.array([np.ones(len(dx)), _wave(dx / radius, dy / radius, degree)])

    most: float = limits.EVALUATIONS_A_SEARCH
    try:
        mass = weighted_integral(alone, formula, batch.domain, 0.1, np.inf).masses[0]
        found = weighted_integral(probed, formula, batch.domain, 0, limits.SEARCH_ERROR * mass)
        error = found.errors.max()
    except OutOfSamples:
        mass, error = 0, np.inf
    if not error <= limits.WORST_SEARCH_ERROR * mass:
        raise ConvergenceError(
            f"the moments of {batch.product!s:.120} are still off by about {short_number(error)}; "
            'type what is rough or singular as a formula, as in Weight(g) * "1/sqrt(1 - r^2)"'
        )
    most = np.inf  # the final lines are sampled once more, for their points
    x, y, masses = found.measure()
    # The masses leave out what was extrapolated across the lines.
    lost = abs(masses.sum(axis=1) - found.values).max()
    return Measure(x * radius, y * radius, masses[0], float(error + lost))


def _wave(x: Array, y: Array, degree: int) -> Array:
    """A polynomial that oscillates as fast as its degree allows, across the disc and at its rim."""
    variables = np.clip([x, y, 2 * (x * x + y * y) - 1], -1, 1)
    degrees = np.array([degree, degree, degree // 2])[:, None]
    return np.cos(degrees * np.arccos(variables)).mean(axis=0)
