"""The integral of f w in closed form."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
import sympy as sp

from polysym.core.errors import InputError, InputTypeError, NoClosedFormError, WeightError
from polysym.core.keywords import with_keyword_hints
from polysym.core.time_limit import within
from polysym.geometry.revolution.terms import AXIAL_TERMS
from polysym.inputs.misreadings import warn_of_lookalikes
from polysym.inputs.reading import warn_rounded
from polysym.integrals.balls.reduction import on_meridian_disc
from polysym.integrals.exact.confirmation import Confirmation, Outcome
from polysym.integrals.exact.limits import SEARCH_SECONDS
from polysym.integrals.exact.parameters import as_real, in_users_symbols, stand_ins
from polysym.integrals.exact.polish import polished
from polysym.integrals.exact.search import closed_form
from polysym.integrals.problem import read_problem
from polysym.weights.weight import weight_on

_DIGITS_IMPLIED = 50  # for the warning about decimals that look rounded


class NoConditionsError(NoClosedFormError):
    """There is a closed form, `formula`, but it was not found where it holds."""

    def __init__(self, formula: sp.Expr) -> None:
        super().__init__(formula)
        self.formula = formula

    def __str__(self) -> str:
        return (
            f"it was not found for which values {self.formula!s:.120} holds; leave out "
            "conditions=True for the formula alone, or give the values with params="
        )


@with_keyword_hints
def exact(
    f: Any,
    w: Any = 1,
    *,
    radius: Any = None,
    center: Any = None,
    inner_radius: Any = None,
    dim: int | None = None,
    params: Mapping[Any, Any] | None = None,
    conditions: bool = False,
) -> Any:
    """The integral of f w over the domain of w, as a SymPy expression.

    The formula is held against numerical integrals before it is returned, in each region of its
    parameters. It is meant for those values at which the integral converges; where it reads 0/0,
    take the limit.

    Parameters
    ----------
    f : str, SymPy expression or number
        Symbols other than x, y, r and phi are real parameters, and are matched by name.
    w : Weight, str, SymPy expression or number
    radius, center, inner_radius : number or text, pair of those, number or text
        Each replaces that of a `Weight`, or of the unit disc.
    dim : {2, 3}
        With 3, the domain is a ball or a shell. A `Weight` brings its own.
    params : dict
        Values for the parameters in f, w and the domain, by name.
    conditions : bool
        If true, return a pair: the formula, and a SymPy Boolean that says for which values of the
        parameters the integral exists and the formula gives it.

    Raises
    ------
    NoClosedFormError
        If none is found, or the one found cannot be confirmed.

    Examples
    --------
    >>> ps.exact("1 + x^4 + y^3", "(1 + x)/r")
    43*pi/20
    >>> ps.exact("x^2", "(1 - r^2)^a")
    pi/(2*(a + 1)*(a + 2))
    >>> ps.exact("x^2", "(1 - r^2)^a", conditions=True)
    (pi/(2*(a + 1)*(a + 2)), a > -1)
    """
    if not isinstance(conditions, bool | np.bool_):
        raise InputTypeError(f"conditions must be True or False, not {conditions!r:.40}")
    problem = read_problem(
        f, w, radius=radius, center=center, inner_radius=inner_radius, dim=dim, params=params
    )
    if problem.function is not None:
        _refuse("a Python function has no formula to integrate")
    if problem.factors:
        reason = f"{problem.factors[0]} has no formula to integrate"
        raise NoClosedFormError(f"{reason}; integrate(f, w) gives the value in float64")
    if problem.shape:
        raise InputTypeError("exact takes one integrand at a time; call it for each entry")
    problem.require_single("exact")
    if (flat := on_meridian_disc(problem, closed=True)) is None:
        _refuse(f"on a ball, exact needs {AXIAL_TERMS}")
    problem = flat
    (integrand,), weight = problem.substituted().formulas, problem.weight()
    warn_of_lookalikes(
        [integrand, weight.expression] if problem.given_weight is None else [integrand]
    )
    warn_rounded(problem.rounded, _DIGITS_IMPLIED)
    real = stand_ins(integrand, weight.expression, weight.domain)
    product = integrand.xreplace(real) * weight.expression.xreplace(real)
    domain = weight.domain.xreplace(real)
    try:
        weight_on(product, domain)
    except WeightError as error:
        raise InputError(str(error).replace("the weight", "the product f w")) from None
    found = within(SEARCH_SECONDS, lambda: closed_form(product, domain), None)
    if found is None:
        _refuse("no closed form was found for this integral")
    formula = in_users_symbols(polished(found), real)
    # The check takes the formula as it is handed out, and forgets what the search assumed.
    plain, back = as_real(real)
    check = Confirmation(
        formula.xreplace(plain),
        (integrand * weight.expression).xreplace(plain),
        weight.domain.xreplace(plain),
        with_borders=conditions,
    )
    if check.outcome is not Outcome.HOLDS:
        is_wrong = check.outcome is Outcome.WRONG
        doubt = "disagrees with" if is_wrong else "could not be checked against"
        _refuse(f"the only closed form that was found {doubt} the numerical integral")
    if not conditions:
        return formula
    if (where := check.conditions()) is None:
        raise NoConditionsError(formula)
    return formula, where.xreplace(back)


def _refuse(reason: str) -> NoReturn:
    raise NoClosedFormError(
        f"{reason}; integrate(f, w, digits=50) gives its value to as many digits as you ask for"
    )
