"""How much of a rule's sum is rounding, so that only the rest is printed."""

from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import (
    FLOAT_BITS,
    GUARD_BITS,
    bits_for,
    midpoints,
    working_bits,
)
from polysym.inputs.integrand import Integrand
from polysym.rules.rule import Rule
from polysym.rules.sums import center_point, precise_sum, sampling_bits, to_balls

_MOST_NODES = 50_000  # of a larger rule, this many at random stand for all


def rounding_error(rule: Rule, f: sp.Expr) -> Any:
    """An estimate of the rounding in `rule(f)`: that of the weights, the nodes and the samples.

    Each sample is held against an accurate one, taken a rounding error away from its node.
    """
    integrand, digits = Integrand(f, dim=rule.domain.dim), rule.digits
    chosen = np.random.default_rng(0).permutation(len(rule))[:_MOST_NODES]
    offsets, bits = rule.offsets[:, chosen], sampling_bits(rule.domain, digits)
    places, weights = to_balls(offsets), to_balls(rule.weights[chosen])
    center = center_point(rule.domain, bits)
    if digits is None:
        used = to_balls(integrand.floats_at(offsets, [*map(float, center)]))
    else:
        used = integrand.balls_at(places, center, bits)
    with working_bits(bits):
        unit = arb(2) ** (-FLOAT_BITS if digits is None else GUARD_BITS // 2 - bits_for(digits))
        places = midpoints(places * (1 - unit))
        accurate = integrand.balls_at(places, center, bits)
        errors = abs(used - accurate) + 2 * unit * abs(accurate)
        shares = abs(weights) * len(rule) / max(len(chosen), 1)
        return precise_sum(errors, shares, bits, 3)
