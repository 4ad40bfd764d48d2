"""Moving the non-smooth factors of an integrand into the weight, term by term."""

from collections import defaultdict
from functools import lru_cache
from typing import Any

import sympy as sp

from polysym.core.errors import InputError, WeightError
from polysym.evaluate.singularities import (
    is_featureless,
)
from polysym.evaluate.symbols import COORDINATES, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.polar.roots import zero_factors
from polysym.geometry.polar.smoothness import is_clear_of_zero, is_plainly_smooth, on_grid
from polysym.integrals.grid.limits import MAX_TERMS
from polysym.weights.moments.support import RadialRange, support
from polysym.weights.weight import Weight, weight_on

_ONE = sp.S.One

# {non-smooth factor: smooth factor}, for the sum of their products
_Terms = dict[sp.Expr, sp.Expr]


@lru_cache(maxsize=1024)
def smooth_pairs(f: sp.Expr, weight: Weight) -> tuple[tuple[sp.Expr, Weight], ...]:
    """Smooth integrands and their weights, whose integrals add up to that of f against `weight`."""
    terms = _joined(_split(f, weight, support(weight)))
    try:
        return tuple((smooth, _times(moved, weight)) for moved, smooth in terms.items())
    except WeightError:  # it may be that only the sum is integrable, as in (exp(x) - 1)/|x|
        pass
    try:
        return ((_ONE, _times(f, weight)),)
    except WeightError as error:
        reason = str(error).replace("the weight", "the integrand times the weight", 1)
        raise InputError(reason) from None


def _joined(terms: _Terms) -> _Terms:
    """One weight for all the moved factors whose smooth factors are multiples of each other."""
    groups: dict[sp.Expr, list[tuple[sp.Expr, sp.Expr]]] = defaultdict(list)
    for moved, smooth in terms.items():
        scale, shape = smooth.as_independent(*COORDINATES, as_Add=False)
        groups[shape].append((moved, scale))
    joined: _Terms = defaultdict(int)
    for shape, pairs in groups.items():
        if len(pairs) == 1:  # the scale stays out of the weight, which may then be cached
            joined[pairs[0][0]] += pairs[0][1] * shape
        else:
            joined[sp.Add(*(moved * scale for moved, scale in pairs))] += shape
    return joined


def _times(moved: sp.Expr, weight: Weight) -> Weight:
    return weight if moved == 1 else weight_on(moved * weight.expression, weight.domain)


def divides_zero_by_zero(smooth: Any, weight: Weight) -> bool:
    """Whether a formula from `smooth_pairs` has poles that cancel, where float64 loses digits."""
    return smooth is not None and not suits_one_grid(smooth, weight)


@lru_cache(maxsize=1024)
def suits_one_grid(f: sp.Expr, weight: Weight) -> bool:
    """Whether f is plainly smooth on the support of the weight."""
    if is_featureless(f):
        return True
    span = support(weight)
    return is_plainly_smooth(to_polar(f, weight.center), span.low, span.high)


def _is_smooth(f: sp.Expr, weight: Weight, span: RadialRange) -> bool:
    return suits_one_grid(f, weight) or _poles_cancel(to_polar(f, weight.center), weight, span)


def _poles_cancel(polar: sp.Expr, weight: Weight, span: RadialRange) -> bool:
    """Whether a quotient of smooth formulas is smooth itself, as sin(x)/x and J1(r)/r are."""
    parts = polar.as_numer_denom()
    if (
        parts[1] == 1
        or polar.has(sp.I)
        or not all(is_plainly_smooth(p, span.low, span.high) for p in parts)
    ):
        return False
    for factor in zero_factors(parts[1]):
        values = on_grid(factor, span.low, span.high)
        crosses = values.min() < 0 < values.max() or (factor == r and span.low == 0)
        if not (crosses or is_clear_of_zero(factor, span.low, span.high)):
            return False
    try:  # a pole that is left on a curve, or at the centre, makes this diverge
        weight_on(polar / r, Domain(span.high, weight.center, span.low))
    except WeightError:
        return False
    return True


def _split(f: sp.Expr, weight: Weight, span: RadialRange) -> _Terms:
    if _is_smooth(f, weight, span):
        return {_ONE: f}
    if not (f.is_Add or f.is_Mul):
        return {f: _ONE}
    parts = [_split(part, weight, span) for part in f.args]
    terms = parts[0]
    for part in parts[1:]:
        if f.is_Add:
            pairs = [*terms.items(), *part.items()]
        else:
            pairs = [(a * b, u * v) for a, u in terms.items() for b, v in part.items()]
        terms = {}
        for moved, smooth in pairs:
            terms[moved] = terms.get(moved, 0) + smooth
        if len(terms) > MAX_TERMS:
            return {f: _ONE}
    return terms
