"""Enclosed quadrature rules for z^a log(z)^i on an interval, at Gauss-Legendre nodes."""

import math
from functools import lru_cache

import sympy as sp
from flint import arb, ctx

from polysym.core.precision import Array, working_bits
from polysym.evaluate.balls import ball_value
from polysym.geometry.charts.germs import PLAIN, Factor
from polysym.numerics.gauss.legendre import legendre_rule


def _legendre_moments(power: arb, logs: int, count: int) -> list[arb]:
    """The integrals of z^power log(z)^logs P_k(2z - 1) over [0, 1], for k < count.

    Without the logarithm they are a(a - 1)...(a - k + 1)/((a + 1)...(a + k + 1)) at a = power,
    and each logarithm is a derivative in a, read off a Taylor series.
    """
    series, moments = [arb(1)] + [arb(0)] * logs, []
    for k in range(count):
        for order in range(logs + 1):
            series[order] = (series[order] - (series[order - 1] if order else 0)) / (power + k + 1)
        moments.append(series[logs] * math.factorial(logs))
        series = [
            (power - k) * own + below for own, below in zip(series, [0, *series], strict=False)
        ]
    return moments


@lru_cache(maxsize=512)
def _product_weights(power: sp.Expr, logs: int, count: int, bits: int) -> Array:
    """The weights on [0, 1] that integrate the factor times any polynomial of degree < count."""
    bits += 64 * (count // 48 + 1)  # on balls, the recurrence loses up to 1.3 bits a step
    nodes, weights = legendre_rule(count, bits)
    with working_bits(bits):
        z = 2 * nodes - 1
        older, newer, series = 0 * z, 0 * z + 1, 0 * z
        for k, moment in enumerate(_legendre_moments(ball_value(power), logs, count)):
            series = series + newer * ((2 * k + 1) * moment)
            older, newer = newer, (z * newer * (2 * k + 1) - older * k) / (k + 1)
        return weights * series


def exact_degree(factor: Factor, count: int) -> int:
    """The degree up to which the rule with `count` nodes is exact."""
    return 2 * count - 1 if factor == PLAIN else count - 1


def rule_nodes(low: arb, high: arb, count: int) -> Array:
    """The nodes, which are the same for every factor."""
    return low + (high - low) * legendre_rule(count, ctx.prec)[0]


def rule_weights(factor: Factor, low: arb, high: arb, count: int) -> Array:
    """The weights. A factor other than 1 needs low = 0."""
    if factor == PLAIN:
        return (high - low) * legendre_rule(count, ctx.prec)[1]
    weights, scale = 0, high ** (ball_value(factor.power) + 1)
    for logs in reversed(range(factor.logs + 1)):  # log(high z) = log(high) + log(z)
        unit = _product_weights(factor.power, logs, count, ctx.prec)
        weights = weights + unit * (scale * math.comb(factor.logs, logs))
        scale *= high.log()
    return weights  # type: ignore[return-value]


def mass(factor: Factor, low: arb, high: arb) -> arb:
    """The integral of the factor, which has one sign as high <= 1."""
    return rule_weights(factor, low, high, 1)[0]
