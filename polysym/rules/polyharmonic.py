"""The discrete polyharmonic cubature: a Gauss rule in r² for each mode, and M angles.

O. Kounchev and H. Render, A new cubature formula for weight functions on the disc, with error
estimates, arXiv:1509.00283.
"""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from polysym.core.arguments import checked_digits, require_memory, whole_number
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import Array, bits_for, to_floats, working_bits
from polysym.numerics.limits import MAX_NODES
from polysym.rules.balls.polyharmonic import ball_polyharmonic_rule
from polysym.rules.circles import float_products, rule_on_circles, unit_roots
from polysym.rules.gauss.mode_rules import definite_parts
from polysym.rules.limits import MAX_SERIES_ORDER
from polysym.rules.rule import Rule
from polysym.weights.balls.weight import BallWeight
from polysym.weights.modes.mode import Mode
from polysym.weights.moments.support import last_order, modes_in_floats
from polysym.weights.weight import Weight, as_weight


class Factors(NamedTuple):
    """One definite part of a mode. Its weights are the products radial[j] angular[s], as balls."""

    radii: Array  # √t
    radial: Array  # λ t^(-k/2)
    angular: Array  # (2π/M) Y(k,l)(φ_s)


def checked_sizes(N: Any, M: Any, K: Any) -> tuple[int, int, int]:
    """Validate the cubature's three sizes."""
    return (
        whole_number("N", N, 1, MAX_NODES),
        whole_number("M", M, 1),
        whole_number("K", K, 0, sys.maxsize),
    )


def require_order(weight: Weight, K: int) -> None:
    """Refuse a K that is out of reach. Any K will do for a weight whose modes end."""
    if K > MAX_SERIES_ORDER and math.isinf(last_order(weight)):
        whole_number("K, for a weight with infinitely many modes,", K, 0, MAX_SERIES_ORDER)


def modes_in_use(weight: Weight, K: int, M: int, room: int, digits: int | None) -> list[Mode]:
    """The non-zero modes up to K, without those whose sine vanishes at all M angles.

    Each must have the memory for `room` nodes.
    """
    weight.require_numbers()
    if math.isinf(last_order(weight)):
        require_memory((2 * K + 1) * room, digits)  # at once, as finding the modes takes time
    require_order(weight, K)
    if digits is not None:
        weight.require_formula("a rule with digits")
    # The moments of a callable or of data will show which modes vanish, so they need no survey.
    if not weight.is_formula:
        found: list[Any] = weight.sampled.possible_modes(K)
    else:
        found = modes_in_floats(weight, K) if digits is None else weight.modes(K)
    modes: list[Mode] = [mode for mode in found if mode.l == 1 or 2 * mode.k % M]
    require_memory(len(modes) * room, digits)
    return modes


def mode_factors(modes: list[Mode], N: int, M: int, bits: int) -> list[Factors]:
    """The factors of the cubature's weights."""
    factors, parts_by_mode = [], definite_parts(modes, N, bits, absolute=True)
    with working_bits(bits + 16):
        # With a radius, weights that cancel on a shared circle are seen to be zero.
        roots, blur = unit_roots(M), arb(1, arb(2) ** -bits)
        for mode, parts in zip(modes, parts_by_mode, strict=True):
            step = (arb.pi() * (4 if mode.k else 2)).sqrt() * blur / M
            angular = roots[mode.l - 1][np.arange(M) * (mode.k % M) % M] * step
            for part in parts:
                radii = np.sqrt(part.nodes)
                factors.append(Factors(radii, part.signed_weights / radii**mode.k, angular))
    return factors


@with_keyword_hints
def polyharmonic_rule(w: Any, N: int, M: int, K: int, digits: int | None = None) -> Rule:
    """The discrete polyharmonic cubature of Kounchev and Render, for any integrable weight.

    It is exact for r^(2s+k) cos(kφ) and r^(2s+k) sin(kφ) if s ≤ 2N - 1, k ≤ M - 1 - K, and either
    k ≤ K or that mode of w is zero.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
    N : int
        The number of circles for each mode. One that changes sign has 2N.
    M : int
        The number of points on each circle; on a ball, the degree of the rule on each sphere.
    K : int
        The last mode of w that is used.
    digits : int, optional
        The precision of the nodes and weights; float64 if it is left out.

    Returns
    -------
    Rule
        For a pseudo-definite weight with no gaps it has at most (2K + 1)·N·M nodes.

    Examples
    --------
    >>> import polysym as ps
    >>> rule = ps.polyharmonic_rule("(1 + x)/r", 10, 9, 1)
    >>> len(rule), round(rule("20*(1 + x^4 + y^3)/pi"), 12)
    (180, 43.0)
    """
    (N, M, K), digits = checked_sizes(N, M, K), checked_digits(digits)
    require_memory(N * M, digits)
    weight = as_weight(w, None)
    if isinstance(weight, BallWeight):
        return ball_polyharmonic_rule(weight, N, M, K, digits)
    modes = modes_in_use(weight, K, M, N * M, digits)
    factors = mode_factors(modes, N, M, bits_for(digits))
    require_memory(len(factors) * N * M, digits)
    with working_bits(bits_for(digits) + 32):
        # As balls, weights that underflow are reported.
        in_floats = digits is None and any(to_floats(part.radial).any() for part in factors)
        products = float_products if in_floats else np.outer
        rows = [products(part.radial, part.angular) for part in factors]
    return rule_on_circles(
        np.concatenate([np.empty(0, dtype=object), *(part.radii for part in factors)]),
        np.concatenate([np.empty((0, M)), *rows]),
        digits=digits,
        domain=weight.domain,
        weight=weight.expression,
        method="polyharmonic",
        parameters={"N": N, "M": M, "K": K},
        rounded=weight.rounded,
    )
