"""Weighted sums of samples on one disc."""

from typing import Any

import mpmath
import numpy as np
from flint import acb, arb

from polysym.core.errors import SampleError
from polysym.core.precision import (
    Array,
    Ball,
    bits_for,
    elementwise,
    log2_size,
    matrix_product,
    rounded,
    working_bits,
)
from polysym.evaluate.balls import accurate_value
from polysym.geometry.domain import Domain

_SUM_GUARD_BITS = 32
_RUN = 128

# The conversion, from floats or from mpmath, is exact.
to_balls = elementwise(lambda z: acb(z) if isinstance(z, complex | mpmath.mpc | acb) else arb(z))


def sampling_bits(domain: Domain, digits: int | None) -> int:
    """The precision at which center + offset keeps all the digits of the offset."""
    radius, *center = (log2_size(accurate_value(v, 8)) for v in (domain.radius, *domain.center))
    return bits_for(digits) + _SUM_GUARD_BITS + int(max(0, max(center) - radius))


def center_point(domain: Domain, bits: int) -> tuple[Ball, ...]:
    """The centre, rounded to `bits`, as exact balls."""
    return tuple(accurate_value(coordinate, bits).mid() for coordinate in domain.center)


def finite_sums(sums: Any) -> Any:
    """`sums`, unless one has overflowed."""
    if not np.isfinite(sums).all():
        raise SampleError("the integral overflows float64; scale the integrand, or pass digits")
    return sums


def float_sum(values: Array, weights: Array) -> Any:
    """Σ weights·values over the last axis: runs of terms in one pass, then the runs pairwise."""
    values, runs = np.ascontiguousarray(values), len(weights) // _RUN
    shape, end = (*values.shape[:-1], runs, _RUN), runs * _RUN
    with np.errstate(all="ignore"):
        whole = np.einsum(
            "...ij,ij->...i", values[..., :end].reshape(shape), weights[:end].reshape(runs, _RUN)
        )
        return whole.sum(axis=-1) + (values[..., end:] * weights[end:]).sum(axis=-1)


def precise_sum(values: Array, weights: Array, bits: int, digits: int) -> Any:
    """Σ weights·values over the last axis, from balls to mpmath numbers."""
    shape = values.shape[:-1]
    with working_bits(bits):
        rows = values.reshape(int(np.prod(shape)), len(weights))
        totals = matrix_product(rows, weights[:, None])
    return rounded(totals, digits).reshape(shape)[()]
