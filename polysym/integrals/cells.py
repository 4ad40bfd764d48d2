"""`integrate` for formulas in float64: on cells, for one integral or a whole sweep at once."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.core.progress import tracked
from polysym.core.workers import map_pieces, worker_map
from polysym.evaluate.symbols import x, y
from polysym.evaluate.tape.graph import Untranslatable
from polysym.evaluate.tape.literals import Literals
from polysym.geometry.domain import Domain
from polysym.geometry.polar.symmetry import cancels
from polysym.geometry.quadrature.integral import Goal, Integrals, integrate_formula
from polysym.integrals.problem import Problem
from polysym.integrals.result import Result
from polysym.numerics.graded.refinement import Failure

# A sweep is cut in blocks of this size, whatever the number of workers, since the rule for one
# element depends a little on the others in its block.
_BLOCK = 1024


class Attempt(NamedTuple):
    """Arrays of shape (formulas, elements). Only the values that `are_met` mean anything.

    Where the evaluations `ran_out`, more precision would not have helped.
    """

    values: Array
    errors: Array
    evaluations: Array
    are_met: Array
    ran_out: Array


def on_cells(problem: Problem, goal: Goal, workers: Any = None) -> Attempt:
    """The integrals of a problem whose f is a formula, for each element of its sweep."""
    count = math.prod(problem.sweep_shape)
    if not problem.swept:
        problem = problem.substituted()
        return _of_elements(problem.formulas, problem.w, problem.domain, goal, {})
    try:
        fixed = {symbol: Literals().value(value) for symbol, value in problem.values.items()}
    except Untranslatable:
        nothing = np.zeros((len(problem.formulas), count))
        return Attempt(nothing, nothing.copy(), nothing.astype(int), nothing > 0, nothing > 0)
    symbols = [*problem.swept, *fixed]
    rows = [each.floats.ravel() for each in problem.swept.values()]
    table = np.array([*rows, *(np.full(count, value) for value in fixed.values())])
    solve = partial(_of_blocks, problem.formulas, problem.w, problem.domain, goal, symbols)
    blocks = np.empty(-(-count // _BLOCK), object)
    for place in range(len(blocks)):
        blocks[place] = table[:, place * _BLOCK : (place + 1) * _BLOCK]
    with worker_map(workers) as mapper:
        if mapper is None:
            parts = [solve([block]) for block in tracked(blocks, "sweep", len(blocks), "blocks")]
        else:
            parts = map_pieces(mapper, solve, blocks, 1, 1)
    return Attempt(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))


def as_result(attempt: Attempt, problem: Problem) -> Result:
    """The result, in the shape of f followed by that of the sweep."""
    shape, evaluations = (*problem.shape, *problem.sweep_shape), int(attempt.evaluations.sum())
    if not shape:
        return Result(attempt.values.item(), attempt.errors.item(), evaluations)
    return Result(attempt.values.reshape(shape), attempt.errors.reshape(shape), evaluations)


def _of_blocks(
    formulas: tuple[sp.Expr, ...],
    w: sp.Expr,
    domain: Domain,
    goal: Goal,
    symbols: list[sp.Symbol],
    blocks: Any,
) -> Any:
    (table,) = blocks
    rows = (row if row.imag.any() else row.real for row in table)
    return _of_elements(formulas, w, domain, goal, dict(zip(symbols, rows, strict=True)))


def _of_elements(
    formulas: tuple[sp.Expr, ...],
    w: sp.Expr,
    domain: Domain,
    goal: Goal,
    values: dict[sp.Symbol, Array],
) -> Attempt:
    rows = []
    for f in formulas:
        found = integrate_formula([f, w], domain, goal, values)
        if not found.is_met.all():
            is_zero = ~found.is_met & (found.failure == Failure.NONE)
            is_zero &= np.abs(found.value) <= found.error
            if is_zero.any() and _is_odd(f * w, domain):
                found.value[is_zero], found.is_met[is_zero] = 0, True
        ran_out = found.failure == int(Failure.TOO_COSTLY)
        values_kept = _without_noise(found, goal)
        rows.append((values_kept, found.error, found.evaluations, found.is_met, ran_out))
    return Attempt(*map(np.array, zip(*rows, strict=True)))


def _is_odd(formula: sp.Expr, domain: Domain) -> bool:
    return cancels(formula.xreplace({x: x + domain.center[0], y: y + domain.center[1]}))


def _without_noise(found: Integrals, goal: Goal) -> Array:
    """The values, with 0 for a real or imaginary part that is below the error."""
    value = found.value
    if np.iscomplexobj(value):
        for part in (value.real, value.imag):
            size = np.abs(part)
            is_noise = size <= found.error
            is_noise &= found.error + size <= goal.allowed(value, found.mass)
            found.error += np.where(is_noise, size, 0)
            part[is_noise] = 0
    return value
