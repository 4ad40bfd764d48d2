"""Integrals with a Profile or an Image in them, for all the elements of a sweep at once."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.digits import short_number
from polysym.core.errors import ConvergenceError, InputError, PolysymError
from polysym.core.precision import Array
from polysym.core.workers import worker_map
from polysym.evaluate.tape.literals import Literals
from polysym.inputs.data.product import CallableFactor, Discs, Product
from polysym.integrals.problem import Problem
from polysym.integrals.result import Result
from polysym.integrals.sweeps import sweep_failure
from polysym.integrals.tolerance import Tolerance
from polysym.weights.sampled.batch import Batch
from polysym.weights.sampled.sums import integrals, is_resolved, why_not_finite


def over_data(problem: Problem, tolerance: Tolerance, most: int | None, workers: Any) -> Result:
    """The integral of the interpolants times the rest, in float64."""
    if tolerance.digits is not None:
        raise InputError(
            "data are interpolated in float64, so their integral has no more digits; "
            "leave out digits"
        )
    factors = problem.all_factors()
    discs = Discs(*(length.ravel() for length in problem.float_lengths()))
    values = {symbol: array.ravel() for symbol, array in problem.floats().items()}
    # A single value is rounded as the formula's own numbers are, so that they stay equal to it.
    values |= {s: np.full(len(discs.x), Literals().value(v)) for s, v in problem.values.items()}
    inside = np.flatnonzero(np.all([factor.covers(discs) for factor in factors], axis=0))
    with worker_map(workers) as mapper:
        factors = tuple(
            replace(f, mapper=mapper) if isinstance(f, CallableFactor) else f for f in factors
        )
        products = [Product(f * problem.w, factors) for f in problem.formulas or [sp.S.One]]
        batches = [Batch(product, problem.domain, values, discs) for product in products]
        parts = [_solved(batch, inside, tolerance, most) for batch in batches]
    value, error, is_met, spent = (np.concatenate(column) for column in zip(*parts, strict=True))
    own_shape = problem.shape or next((f.shape for f in products[0].callables), ())
    shape = (*own_shape, *problem.sweep_shape)
    value_out, error_out = (a.reshape(shape) if shape else a.item() for a in (value, error))
    result = Result(value_out, error_out, int(spent.sum()))
    if len(failed := np.flatnonzero(~is_met.all(axis=0))):
        batch = batches[int(is_met[:, failed[0]].argmin())].at(failed[:1])
        cause = _cause(batch, error[:, failed[0]].max())
        if problem.swept:
            indices = zip(*np.unravel_index(failed, problem.sweep_shape), strict=True)
            raise sweep_failure(problem, dict.fromkeys(indices, cause), result)
        raise ConvergenceError(str(cause), result) if type(cause) is ConvergenceError else cause
    return result


def _solved(
    batch: Batch, inside: Array, tolerance: Tolerance, most: int | None
) -> tuple[Array, ...]:
    """Values, errors, whether each is good enough, and evaluations, with a column a disc."""
    shape = (1, len(batch))
    is_met, spent = np.zeros(shape, bool), np.zeros(shape, int)
    if not len(inside):
        return np.full(shape, np.nan), np.full(shape, np.inf), is_met, spent
    sums, spent[0, inside] = integrals(batch.at(inside), tolerance.rtol, tolerance.atol, most)
    is_met[0, inside] = is_resolved(sums, tolerance.rtol, tolerance.atol)
    shape = (len(sums.value), len(batch))
    value, error = np.full(shape, np.nan, sums.value.dtype), np.full(shape, np.inf)
    is_finite, estimate = np.isfinite(sums.value), sums.change + sums.rounding
    is_noise = abs(sums.value) <= sums.rounding
    value[:, inside] = np.where(is_finite, np.where(is_noise, 0, sums.value), np.nan)
    error[:, inside] = np.where(
        is_finite, estimate + np.where(is_noise, abs(sums.value), 0), np.inf
    )
    return value, error, is_met, spent


def _cause(batch: Batch, error: float) -> PolysymError:
    """Why the integral over one disc failed."""
    if not math.isfinite(error):
        return why_not_finite(batch)
    advice = "raise max_evaluations, or loosen the tolerance"
    if batch.product.callables:
        advice += "; beside data a callable must be smooth, so type what is rough as a formula"
    return ConvergenceError(f"the error is still about {short_number(error)}; {advice}")
