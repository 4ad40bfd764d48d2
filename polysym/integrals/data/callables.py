"""A callable in the weight changes places with the formulas: they become w, and it becomes f."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import sympy as sp

from polysym.core.errors import ConvergenceError
from polysym.inputs.data.product import Product
from polysym.integrals.problem import Problem
from polysym.integrals.result import Result


def with_callables_as_f(problem: Problem, solve: Callable[[Problem], Result]) -> Result:
    """Solve a problem whose factors are all callables, by a solver for those that have none."""
    product = Product(sp.S.One, problem.all_factors())
    function = product.callables[0].function if len(product.factors) == 1 else product
    plain = replace(problem, formulas=(), shape=(), function=function, args=(), factors=())
    if not problem.shape:
        return solve(
            replace(plain, w=problem.w * problem.formulas[0]) if problem.formulas else plain
        )
    results, failure = [], None
    for formula in problem.formulas:
        try:
            results.append(solve(replace(plain, w=problem.w * formula)))
        except ConvergenceError as error:
            if error.result is None:
                raise
            results.append(error.result)
            failure = failure or error
    values, errors = (np.array(each) for each in zip(*results, strict=True))
    shape = (*problem.shape, *values.shape[1:])
    evaluations = sum(each.evaluations for each in results)
    result = Result(values.reshape(shape), errors.reshape(shape), evaluations, results[0].digits)
    if failure is not None:
        raise ConvergenceError(str(failure), result)
    return result
