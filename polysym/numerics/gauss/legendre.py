"""Gauss-Legendre rules as balls, which FLINT proves to hold the true nodes and weights."""

from functools import lru_cache

from flint import arb

from polysym.core.precision import Array, ball_array, working_bits


@lru_cache(maxsize=256)
def legendre_rule(count: int, bits: int) -> tuple[Array, Array]:
    """The Gauss-Legendre rule of [0, 1]."""
    with working_bits(bits):
        half = [arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
        pairs = half + [(-root, weight) for root, weight in half[: count // 2]]
        return ball_array([(1 + z) / 2 for z, _ in pairs]), ball_array([w / 2 for _, w in pairs])
