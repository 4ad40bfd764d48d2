"""A problem on a ball as one on the meridian disc, where each of its terms has an axis."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import sympy as sp

from polysym.core.errors import InputError, WeightError
from polysym.geometry.revolution.terms import Term, meridian_disc, terms_of
from polysym.geometry.revolution.validity import in_terms_of_ball, require_integrable
from polysym.integrals.problem import Problem


def terms_by_formula(problem: Problem) -> list[tuple[Term, ...]]:
    """The terms of f w for each formula in f, or those of w for a callable."""
    formulas = problem.formulas or (sp.S.One,)
    return [terms_of(f * problem.w, problem.domain.center) for f in formulas]


def on_meridian_disc(problem: Problem, closed: bool = False) -> Problem | None:
    """A problem on a disc that has the same integral, or None. One on a disc stays as it is.

    For `closed`, see `Term.on_disc`.
    """
    if problem.domain.dim == 2:
        return problem
    if problem.function is not None:
        return None
    problem = problem.substituted()
    each_formula = terms_by_formula(problem)
    if any(term.rest != 1 for terms in each_formula for term in terms):
        return None
    for term in (term for terms in each_formula for term in terms):
        require_integrable(term, problem.domain, "the integrand times the weight")
    formulas = tuple(
        sp.Add(*(term.on_disc(closed=closed) for term in terms)) for terms in each_formula
    )
    disc = meridian_disc(problem.domain)
    return replace(problem, formulas=formulas, w=sp.S.One, domain=disc, given_weight=None)


@contextmanager
def noting_meridian(problem: Problem) -> Iterator[None]:
    """If the problem is on a ball, say in an error from the disc what its x and y are."""
    try:
        yield
    except InputError as error:
        if (
            problem.domain.dim == 2
            or type(error) not in (InputError, WeightError)
            or "ball" in str(error)
            or "shell" in str(error)
        ):
            raise
        raise in_terms_of_ball(error) from None
