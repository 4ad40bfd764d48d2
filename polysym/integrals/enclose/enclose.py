"""Integrals with a proof."""

from collections.abc import Mapping
from typing import Any

from polysym.core.arguments import MAX_DIGITS, whole_number
from polysym.core.errors import ConvergenceError, InputError, InputTypeError
from polysym.core.keywords import with_keyword_hints
from polysym.evaluate.analytic import unprovable_functions
from polysym.geometry.revolution.terms import AXIAL_TERMS
from polysym.inputs.reading import warn_rounded
from polysym.integrals.balls.reduction import on_meridian_disc
from polysym.integrals.enclose.enclosure import Enclosure
from polysym.integrals.problem import read_problem


@with_keyword_hints
def enclose(
    f: Any,
    w: Any = 1,
    *,
    radius: Any = None,
    center: Any = None,
    inner_radius: Any = None,
    dim: int | None = None,
    params: Mapping[Any, Any] | None = None,
    digits: int = 15,
    max_evaluations: int = 5_000_000,
) -> Enclosure:
    """An interval that is proved to hold the integral of f w over the domain of w.

    Parameters
    ----------
    f : str, SymPy expression or number
        Real or complex. Like w, it may have kinks, jumps, and powers and logarithms that are
        singular at points or along any curves.
    w : Weight, str, SymPy expression or number
    radius, center, inner_radius : number or text, pair of those, number or text
        Each replaces that of a `Weight`, or of the unit disc.
    dim : {2, 3}
        With 3, the domain is a ball or a shell. A `Weight` brings its own.
    params : dict
        Values for the parameters in f, w and the domain, by name.
    digits : int
        The significant digits to pin, in the real and in the imaginary part. A part that cannot
        be told from zero gets an interval around zero, of a radius below 10^-(2 digits + 20)
        times the integral of |f w|.
    max_evaluations : int
        The most points at which to evaluate the integrand.

    Raises
    ------
    ConvergenceError
        If the budget runs out, or boxes round a cusp stay undecided. Its `result` is a wider
        Enclosure, which is proved too.
    InputError, InputTypeError
        If there is no proof, as for a callable; the message gives the reason.

    Examples
    --------
    >>> result = enclose("1 + x^4 + y^3", "(1 + x)/r", digits=30)
    >>> "43*pi/20" in result, result.upper - result.lower < 1e-30
    (True, True)
    """
    from polysym.geometry.charts.resolution import resolution_of
    from polysym.geometry.charts.unproved import NOT_REAL, Unproved
    from polysym.integrals.enclose.refinement import ProvedSum

    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    max_evaluations = whole_number("max_evaluations", max_evaluations, 1)
    problem = read_problem(
        f, w, radius=radius, center=center, inner_radius=inner_radius, dim=dim, params=params
    )
    if problem.function is not None:
        raise InputTypeError(
            "a callable cannot be enclosed, as nothing is known of it between its samples; "
            "give the integrand as text or as a SymPy expression, or use integrate"
        )
    if problem.factors:
        raise InputTypeError(
            f"{problem.factors[0]} cannot be enclosed, as nothing is proved of it between its "
            "samples; give f and w as formulas, or use integrate"
        )
    if problem.shape:
        raise InputTypeError("enclose takes one integrand at a time; call it for each entry")
    problem.require_single("enclose")
    problem.require_values()
    if (flat := on_meridian_disc(problem)) is None:
        raise InputError(f"on a ball, enclose needs {AXIAL_TERMS}; integrate may still estimate it")
    problem = flat.substituted()
    (integrand,), domain = problem.formulas, problem.domain
    warn_rounded(problem.rounded, digits)
    formula = integrand * problem.w
    try:
        if names := unprovable_functions(formula):
            raise Unproved(f"the poles and branch cuts of {', '.join(names)} are not known here")
        total = ProvedSum(resolution_of(formula, domain), digits, max_evaluations)
        shortage = total.run()
        if not (total.is_complex or total.value.imag.contains(0)):
            raise Unproved(NOT_REAL)
    except Unproved as reason:
        raise InputError(
            f"cannot enclose the integral of {formula!s:.120}: {reason}. "
            "If it exists, integrate may still estimate it"
        ) from None
    ball = total.value if total.is_complex else total.value.real
    result = Enclosure.around(ball, digits, total.evaluations)
    if shortage:
        raise ConvergenceError(
            f"{shortage} with {result.digits} of {digits} digits pinned; ask for fewer digits"
            f"{' or allow more evaluations' * ('max_evaluations' in shortage)}. "
            "The wider enclosure in .result is proved all the same",
            result,
        )
    return result
