"""What a rule may ask of any weight, be it a formula, a callable or data.

All of it is in float64. A formula offers more, through `Weight.parts` and their expansions, and
that is where more digits come from.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import sympy as sp

from polysym.core.precision import Array
from polysym.geometry.domain import Domain
from polysym.inputs.data.product import Knots


class Cuts(NamedTuple):
    """Where a weight is known not to be analytic: on the levels of a formula, and on knots."""

    formula: sp.Expr
    knots: Knots


class Measure(NamedTuple):
    """Points, as offsets from the centre, and their masses, which have the sign of the weight.

    `error` is an estimate of how far a moment may be off, if that is more than rounding.
    """

    dx: Array
    dy: Array
    masses: Array
    error: float = 0.0


class Density(Protocol):
    """A function on a disc or an annulus against which things are integrated."""

    @property
    def domain(self) -> Domain:
        """Where it lives."""

    @property
    def cuts(self) -> Cuts:
        """Where it is known to be rough."""

    def values(self, dx: Array, dy: Array) -> Array:
        """Its values at offsets from the centre, which broadcast."""

    def measures(self, degree: int, top: int | None = None) -> Iterator[Measure]:
        """Its moments, in blocks of bounded size.

        Together the blocks give the integral of the weight times any polynomial of this total
        degree, to near the rounding of the integral of |w|. With `top`, it may hold no harmonic
        beyond that order.
        """
