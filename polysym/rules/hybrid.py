"""The hybrid cubature: the polyharmonic one, applied to a spline in r through a polar grid.

The splines are those of C. de Boor, A Practical Guide to Splines, with the not-a-knot condition.
"""

from typing import Any

import numpy as np
from flint import arb

from polysym.core.arguments import require_memory, whole_number
from polysym.core.errors import InputError, InputTypeError
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import Array, Ball, ball_array, bits_for, to_floats, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.rules.circles import rule_on_circles
from polysym.rules.limits import MAX_SPLINE_DEGREE
from polysym.rules.polyharmonic import Factors, checked_sizes, mode_factors, modes_in_use
from polysym.rules.rule import Rule
from polysym.weights.weight import as_weight

_BITS = 256  # enough for the width of a thin annulus
_ROUNDING = 4 * np.finfo(float).eps


def _given_radii(knots: Any) -> Array:
    try:
        radii = np.asarray(knots)
        radii = radii if np.iscomplexobj(radii) else radii.astype(float)
    except (TypeError, ValueError):
        radii = np.empty(())
    if radii.ndim != 1 or np.iscomplexobj(radii):
        raise InputTypeError(f"knots must be a whole number or a list of radii, not {knots!r:.60}")
    if not len(radii) or not np.isfinite(radii).all() or (np.diff(radii) <= 0).any():
        raise InputError("the knots must be finite radii in increasing order, at least one")
    return radii


def _spline_weights(
    factors: list[Factors], places: Array, inner: Ball, width: Ball, degree: int
) -> Array:
    """Move each part's radial factors from its Gauss radii to the knots: a column a part.

    Places are shares of the way from the inner radius to the outer.
    """
    from scipy.interpolate import BSpline, make_interp_spline
    from scipy.sparse.linalg import spsolve

    if len(places) == 1:
        return np.array([[to_floats(part.radial).sum() for part in factors]])
    breaks = make_interp_spline(places, np.zeros_like(places), degree).t

    def basis(points: Array) -> Any:
        return BSpline.design_matrix(points, breaks, degree, extrapolate=True).T

    sums = [basis(to_floats((p.radii - inner) / width)) @ to_floats(p.radial) for p in factors]
    return spsolve(basis(places).tocsc(), np.array(sums).T).reshape(len(places), -1)


@with_keyword_hints
def hybrid_rule(w: Any, N: int, M: int, K: int, knots: Any, *, degree: int = 3) -> Rule:
    """The polyharmonic cubature of a spline in r that interpolates f on knots × M points.

    So the number of samples does not grow with N or K. The spline adds an error of the order
    of knots^-(degree + 1). The rule is in float64.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
    N, M, K : int
        As in `polyharmonic_rule`.
    knots : int or list of float
        The radii of the circles, or their number. A number puts them in the middles of as many
        rings of equal width, so f is sampled neither at the centre nor on the rim.
    degree : int
        Of the not-a-knot spline, from 1 to 9. It is lowered if there are too few knots.

    Returns
    -------
    Rule

    Examples
    --------
    >>> import polysym as ps
    >>> rule = ps.hybrid_rule("|y|", 10, 25, 22, 40)
    >>> len(rule), round(rule("15*x^2"), 12)
    (1000, 4.0)
    """
    N, M, K = checked_sizes(N, M, K)
    degree = whole_number("degree", degree, 1, MAX_SPLINE_DEGREE)
    given = None if np.isscalar(knots) or hasattr(knots, "is_number") else _given_radii(knots)
    count = whole_number("knots", knots, 1) if given is None else len(given)
    require_memory(count * max(M, 16), None)  # a circle takes as much room as a few nodes
    weight = as_weight(w, "hybrid_rule")
    modes = modes_in_use(weight, K, M, count + 4 * (N + M), None)
    inner, outer = (accurate_value(end, _BITS) for end in (weight.inner_radius, weight.radius))
    if given is not None and not (
        float(inner) * (1 - _ROUNDING) <= given[0] and given[-1] <= float(outer) * (1 + _ROUNDING)
    ):
        raise InputError(f"the knots must lie between {weight.inner_radius} and {weight.radius}")
    factors = mode_factors(modes, N, M, bits_for(None))
    with working_bits(_BITS), np.errstate(all="ignore"):
        width = outer - inner
        if given is None:
            radii = ball_array([inner + width * (2 * m + 1) / (2 * count) for m in range(count)])
        else:
            radii = ball_array([arb(radius) for radius in given.tolist()])
        weights = np.zeros((count, M))
        if factors:
            places = to_floats((radii - inner) / width)
            radial = _spline_weights(factors, places, inner, width, min(degree, count - 1))
            weights = radial @ np.array([to_floats(part.angular) for part in factors])
            if not radial.any():
                raise InputError("the weights of this rule underflow float64; rescale the problem")
    return rule_on_circles(
        radii,
        weights,
        digits=None,
        domain=weight.domain,
        weight=weight.expression,
        method="hybrid",
        parameters={
            "N": N,
            "M": M,
            "K": K,
            "knots": count if given is None else given,
            "degree": degree,
        },
        rounded=weight.rounded,
    )
