"""The numbers of a weight that enter the bounds: masses, 1/κ², and the norm of the dropped modes.

Each is proved from the formula of the mode where there is one, and otherwise from the weight's
`Envelope`. If both fail it is estimated, and its `doubt` says so. Use these at BITS of precision.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import arb

from polysym.core.precision import Ball, midpoints
from polysym.evaluate.balls import ball_value
from polysym.numerics.subdivision import upper_end
from polysym.theorems.integrand.trapezoid import Harmonic
from polysym.theorems.measures.envelope import Envelope
from polysym.theorems.measures.mode_rules import ModeRule, mode_rules
from polysym.weights.modes.mode import Mode
from polysym.weights.norms.bounds import (
    mass_bound,
    norm_bound,
    proved_mass,
    proved_norm,
    proved_square_integral,
)
from polysym.weights.norms.norm import last_used_order
from polysym.weights.weight import Weight

_envelope = lru_cache(maxsize=16)(Envelope)


class Size(NamedTuple):
    """An upper bound; or an estimate, and then `doubt` names the number that is not proved."""

    value: Ball
    doubt: str = ""


def weighted_sum(pairs: Iterable[tuple[Ball, Size]]) -> Size:
    """The sum of factor times size. A size of zero adds nothing, even to an infinite factor."""
    terms = list(pairs)
    total = sum((factor * size.value for factor, size in terms if not size.value.is_zero()), arb(0))
    return Size(total, next((size.doubt for _, size in terms if size.doubt), ""))


def mass(mode: Mode) -> Size:
    """The integral of |w_(k,l)| r dr, for a mode of a real weight."""
    if (bound := proved_mass(mode)).is_finite():
        return Size(bound)
    if (bound := _envelope(mode.weight).mass((mode.k, mode.l))).is_finite():
        return Size(bound)
    doubt = "the masses of the modes of w are computed values, not enclosures"
    return Size(ball_value(mass_bound(mode).value), doubt)


def order_norm(weight: Weight, k: int) -> Size:
    """The sum of the masses of order k."""
    modes = (real.mode(k, l) for _, real in weight.parts for l in (1, 2))
    return weighted_sum((arb(1), mass(mode)) for mode in modes)


def largest_order_norm(weight: Weight) -> Ball:
    """A proved bound of `order_norm` for every k, since |cos| + |sin| <= sqrt(2)."""
    modulus = sum(_envelope(real).modulus for _, real in weight.parts)
    return upper_end((2 / arb.pi()).sqrt() * modulus)


def proved_tail(weight: Weight, first: int) -> Ball:
    """A bound of the norm of the modes with k >= first; infinite if there is no proof."""
    total = arb(0)
    for _, real in weight.parts:
        bound = proved_norm(real, first)
        total += bound if bound.is_finite() else _envelope(real).tail(first)
    return upper_end(total)


def tail(weight: Weight, first: int) -> Size:
    """The norm of the modes with k >= first."""
    if (bound := proved_tail(weight, first)).is_finite():
        return Size(bound)
    estimate = upper_end(ball_value(norm_bound(weight, first).value))
    return Size(estimate, "the norm of the dropped modes of w is extrapolated from their masses")


@dataclass(frozen=True)
class KeptMode:
    """A mode with k <= K that is not proved to be zero. It has no rule if it seems to be zero."""

    mode: Mode
    mass: Size
    rule: ModeRule | None

    @property
    def harmonic(self) -> Harmonic:
        """The pair (k, l)."""
        return self.mode.k, self.mode.l

    def inverse_kappa_squared(self, N: int) -> Size:
        """1/κ² for degree N, summed over the definite parts of the mode; for N = 0 that is ∫|dμ|.

        1/κ² is the least integral of p² among all monic p of degree N. So every such p gives a
        bound, however the mode falls into definite parts: its sign need not be proved.
        """
        weight, parts = self.mode.weight, self.rule.parts if self.rule else ()
        node_sets = [midpoints(part.nodes) for part in parts] if N else [()]
        if node_sets and (bound := proved_square_integral(self.mode, node_sets)).is_finite():
            return Size(bound)
        if self.mass.doubt:
            values = (part.norm_squared if N else sum(part.weights) for part in parts)
            doubt = "κ and the masses of the modes of w are computed values, not enclosures"
            return Size(sum(values, arb(0)), doubt)
        # On an interval of length L, the monic Chebyshev polynomial is at most 2 (L/4)^N.
        length = ball_value(weight.radius**2 - weight.inner_radius**2)
        largest = 4 * (length / 4) ** (2 * N) if N else 1
        return Size(largest * ball_value(weight.radius) ** self.mode.k * self.mass.value)


@lru_cache(maxsize=64)
def kept_modes(weight: Weight, N: int, K: int) -> tuple[KeptMode, ...]:
    """The modes of each real part of the weight that the radial and the angular bound cover."""
    rules = {(rule.unit == 1, rule.harmonic): rule for rule in mode_rules(weight, N, K)}
    kept = []
    for unit, real in weight.parts:
        last = K if real.expansion.doubt else last_used_order(real, K)
        for harmonic in itertools.product(range((last or 0) + 1), (1, 2)):
            mode = real.mode(*harmonic)
            if (size := mass(mode)).doubt or not size.value.is_zero():
                kept.append(KeptMode(mode, size, rules.get((unit == 1, harmonic))))
    return tuple(kept)
