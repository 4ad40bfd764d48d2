"""The Gauss rule of each mode that a cubature keeps."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import acb, arb

from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.rules.gauss.mode_rules import definite_parts
from polysym.theorems.integrand.trapezoid import Harmonic
from polysym.theorems.limits import BITS
from polysym.weights.modes.mode import Mode
from polysym.weights.weight import Weight


@dataclass(frozen=True, eq=False)
class ModeRule:
    """The circles of one mode of a real part of the weight; `unit` is that part's 1 or i.

    `factors` holds λ t^(-k/2) for each circle. The numbers are accurate, but are no enclosures.
    """

    mode: Mode
    unit: Ball
    parts: tuple[DefinitePart, ...]
    radii: Array
    factors: Array

    @property
    def harmonic(self) -> Harmonic:
        """The pair (k, l)."""
        return self.mode.k, self.mode.l

    @property
    def gauss_sum(self) -> Ball:
        """The left side of the Chebyshev inequality."""
        return sum(map(abs, self.factors), arb(0))

    @property
    def changes_sign(self) -> bool:
        """Whether the mode was found to have a positive and a negative part."""
        return len({part.factor for part in self.parts}) > 1


@lru_cache(maxsize=64)
def mode_rules(weight: Weight, N: int, K: int, bits: int = BITS) -> tuple[ModeRule, ...]:
    """The Gauss rules of the cubature, right to `bits`.

    At BITS each is right relative to its own mode, which the claims about one mode need. At a
    higher precision it is right relative to the whole weight, which is all that an error needs.
    """
    rules = []
    for unit, real in weight.parts:
        modes = real.modes(K)
        found = definite_parts(modes, N, bits, absolute=bits > BITS)
        for mode, parts in itertools.compress(zip(modes, found, strict=True), found):
            with working_bits(bits + 16):
                radii = ball_array([node.sqrt().mid() for part in parts for node in part.nodes])
                weights = ball_array([each.mid() for p in parts for each in p.signed_weights])
                ball = arb(1) if unit == 1 else acb(0, 1)
                rules.append(ModeRule(mode, ball, parts, radii, weights / radii**mode.k))
    return tuple(rules)


def sign_change(rules: Sequence[ModeRule]) -> str:
    """Why the weight is not pseudo-definite in these modes; empty if no change was found."""
    changing = next((rule.harmonic for rule in rules if rule.changes_sign), None)
    return (
        f"the weight is not pseudo-definite: its mode {changing} changes sign" if changing else ""
    )
