"""What polar rules share: equally spaced angles on concentric circles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, fmpq

from polysym.core import precision
from polysym.core.errors import InputError
from polysym.core.precision import (
    Array,
    are_finite,
    ball_array,
    bits_for,
    elementwise,
    to_floats,
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.floats import approximately
from polysym.geometry.domain import Domain
from polysym.inputs.reading import warn_rounded
from polysym.numerics.gauss.merging import merged_nodes, weight_sum
from polysym.rules.rule import Rule

_GUARD_BITS = 64
_FLOAT = np.finfo(float)

_has_zero = elementwise(lambda ball: ball.contains(0))


def unit_roots(M: int, shift: Any = 0) -> tuple[Array, Array]:
    """The cosines and sines of 2π(s + shift)/M for s = 0..M-1, at the working precision."""
    if isinstance(shift, int) or shift.is_Rational:
        start = fmpq(int(shift.numerator), int(shift.denominator))
        pairs = [arb.sin_cos_pi_fmpq(2 * (s + start) / M) for s in range(M)]
    else:
        start = ball_value(shift)
        pairs = [(2 * (s + start) / M).sin_cos_pi() for s in range(M)]
    sines, cosines = ball_array(pairs).T
    return cosines, sines


def _merged(radii: Array, weights: Array, bits: int) -> tuple[Array, Array]:
    """Distinct circles, of which one of radius 0 has all its weight on its first node."""
    radii, rows = merged_nodes(radii, weights, bits)
    if len(radii) and radii[0].is_zero():
        rows[0, :1] = weight_sum(rows[0, :, None])
        rows[0, 1:] = arb(0) if rows.dtype == object else 0
    return radii, rows


def _split(balls: Array) -> tuple[Array, Array]:
    """The nearest floats, and what they miss."""
    high = to_floats(balls)
    return high, to_floats(balls - high.astype(object))


def float_products(radii: Array, factors: Array) -> Array:
    """The outer product, within an ulp, with no work on balls for each node."""
    with np.errstate(all="ignore"):
        (r_high, r_low), (high, low) = _split(radii), _split(factors)
        return np.outer(r_high, high) + (np.outer(r_high, low) + np.outer(r_low, high))


def nonzero_weights(weights: Array) -> tuple[Array, Array]:
    """Where the weights are not zero, and their values there: real, if they all are."""
    if weights.dtype != object:
        values = weights[weights != 0]
        return weights != 0, values if values.imag.any() else values.real
    if not are_finite(weights).all():
        raise InputError("a weight of the rule is not finite")
    kept = ~_has_zero(weights).astype(bool)
    values = weights[kept]
    is_real = _has_zero(precision.imaginary_parts(values)).all()
    return kept, precision.real_parts(values) if is_real else values


def require_float_range(radii: Array, weights: Array, domain: Domain) -> None:
    """Refuse a rule whose radii, weights or centre float64 cannot hold."""
    sizes = [float(radius) for radius in radii if not radius.is_zero()]
    sizes += [abs(weights).max()] if weights.size else []
    sizes += [1 + abs(approximately(coordinate)) for coordinate in domain.center]
    if not all(_FLOAT.tiny <= size <= _FLOAT.max for size in sizes):
        raise InputError(
            "the nodes or weights of this rule overflow or underflow float64; "
            "rescale the problem, or pass digits"
        )


def rule_on_circles(
    radii: Array,
    weights: Array,
    *,
    shift: Any = 0,
    directions: Array | None = None,
    digits: int | None,
    domain: Domain,
    weight: sp.Expr,
    method: str,
    parameters: Mapping[str, Any],
    rounded: tuple[str, ...] = (),
) -> Rule:
    """The rule with `weights[j, s]` at radius `radii[j]` and angle 2π(s + shift)/M.

    `radii` are balls; `weights` are balls, or floats if `digits` is None. Circles of equal radius
    are merged, one of radius 0 is one node, and zero weights are dropped. A PrecisionWarning is
    issued for `rounded` and the domain's rounded decimals. On a ball, the circles are spheres, and
    the columns of `directions` take the place of the angles.
    """
    rounded = tuple(dict.fromkeys((*rounded, *domain.rounded)))
    warn_rounded(rounded, digits)
    with working_bits(bits_for(digits) + _GUARD_BITS), np.errstate(all="ignore"):
        radii, weights = _merged(radii, weights, bits_for(digits))
        kept, values = nonzero_weights(weights)
        roots = unit_roots(weights.shape[1], shift) if directions is None else directions
        if digits is None:
            values = to_floats(values) if values.dtype == object else values
            require_float_range(radii, values, domain)
            offsets = np.array([float_products(radii, factors)[kept] for factors in roots])
            offsets, values = offsets[:, values != 0], values[values != 0]  # some may underflow
        else:
            circle, angle = np.nonzero(kept)
            products = ball_array([radii[circle] * factors[angle] for factors in roots])
            offsets, values = (precision.rounded(balls, digits) for balls in (products, values))
    return Rule(offsets, values, digits, domain, weight, method, parameters, rounded)
