"""A sweep: its elements that are still to be done, and the error that names those that fail."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import numpy as np

from polysym.core.errors import ConvergenceError, InputError
from polysym.core.progress import tracked
from polysym.inputs.parameters import index_text
from polysym.integrals.cells import Attempt, as_result
from polysym.integrals.problem import Problem
from polysym.integrals.result import Result

Index = tuple[int, ...]
_FAILURES_NAMED = 5


def swept(
    problem: Problem,
    solve: Callable[[Problem], Result],
    digits: int | None,
    attempt: Attempt | None = None,
) -> Result:
    """Solve each element that `attempt` has left as a problem of its own.

    A failure does not stop the rest.
    """
    shape = problem.sweep_shape
    is_left = np.ones(shape, bool) if attempt is None else ~attempt.are_met.all(axis=0)
    done = None if attempt is None else as_result(attempt, problem)
    if done is not None and not is_left.any():
        return done
    left = list(map(tuple, np.argwhere(is_left.reshape(shape)).tolist()))
    results: dict[Index, Result] = {}
    failures: dict[Index, Exception] = {}
    for index in tracked(left, "sweep", len(left), "integrals"):
        try:
            results[index] = solve(problem.at(index))
        except (ConvergenceError, InputError) as error:
            failures[index] = error
            if (best := getattr(error, "result", None)) is not None:
                results[index] = best
    result = _gathered(results, problem, digits)
    if done is not None:
        is_left = is_left.reshape(shape)
        value, error_of = (np.where(is_left, *pair) for pair in zip(result, done, strict=True))
        result = Result(value, error_of, result.evaluations + done.evaluations)
    if failures:
        raise sweep_failure(problem, failures, result)
    return result


def _gathered(results: Mapping[Index, Result], problem: Problem, digits: int | None) -> Result:
    """An element without a result has the value NaN and an infinite error."""
    own_shape = next((np.shape(each.value) for each in results.values()), problem.shape)
    shape = (*own_shape, *problem.sweep_shape)
    if digits is None:
        is_complex = any(np.iscomplexobj(each.value) for each in results.values())
        values = np.full(shape, np.nan, complex if is_complex else float)
        errors = np.full(shape, np.inf)
    else:
        values, errors = np.full(shape, mpmath.nan, object), np.full(shape, mpmath.inf, object)
    for index, each in results.items():
        place: tuple[Any, ...] = (*[slice(None)] * len(own_shape), *index)
        values[place], errors[place] = each
    return Result(values, errors, sum(each.evaluations for each in results.values()), digits)


def sweep_failure(
    problem: Problem, failures: Mapping[Index, Exception | str], result: Result
) -> ConvergenceError:
    """The error for a sweep in which the elements at these indices failed, for these reasons."""
    named = [f"{index_text(i)} ({_values(problem, i)})" for i in list(failures)[:_FAILURES_NAMED]]
    more = f" and {len(failures) - len(named):,} more" if len(failures) > len(named) else ""
    return ConvergenceError(
        f"{len(failures):,} of {math.prod(problem.sweep_shape):,} integrals failed, at "
        f"{', '.join(named)}{more}; .result holds the others. At the first, "
        f"{next(iter(failures.values()))}",
        result,
    )


def _values(problem: Problem, index: Index) -> str:
    pairs = problem.swept.items()
    return ", ".join(f"{str(symbol).strip()} = {each.given[index]}" for symbol, each in pairs)
