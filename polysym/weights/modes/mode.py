"""One Fourier mode of a weight."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.display import Displayed
from polysym.core.errors import InputError
from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as
from polysym.core.precision import Array, imaginary_parts, real_parts
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r
from polysym.weights.algebra.jacobi_form import JacobiForm, jacobi_sum
from polysym.weights.fourier.coefficients import normalisation, piece_formula
from polysym.weights.modes.mode_display import mode_blocks
from polysym.weights.signs.pattern import Segment, SignPattern


@pickled_as("Mode")
@dataclass(frozen=True, repr=False)
class Mode(Displayed):
    """The mode (k, l) of a weight: l = 1 goes with cos(k phi), and l = 2 with sin(k phi)."""

    weight: Any
    k: int
    l: int

    @cached_property
    def coefficient(self) -> sp.Expr:
        """w_(k,l)(r). It holds an unevaluated integral if there is no closed form."""
        return self.weight.coefficient(self.k, self.l)

    @cached_property
    def pieces(self) -> tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]:
        """(low, high, formula) for each piece of a real weight's expansion."""
        expansion, k = self.weight.expansion, sp.Integer(self.k)
        return tuple(
            (low, high, piece_formula(expansion, piece, k, self.l))
            for piece, (low, high) in enumerate(itertools.pairwise(expansion.breaks))
        )

    @property
    def is_zero(self) -> bool:
        """Whether the coefficient vanishes at every radius."""
        return self.coefficient == 0

    @property
    def is_closed(self) -> bool:
        """Whether the coefficient has a formula; if not, it is computed numerically."""
        return not self.coefficient.has(sp.Integral)

    @cached_property
    def jacobi_sum(self) -> tuple[JacobiForm, ...] | None:
        """The Jacobi measures whose sum is the mode's measure, or None if there are none."""
        return jacobi_sum(
            [(self.weight.inner_radius, self.weight.radius, self.coefficient)], self.k
        )

    @property
    def jacobi(self) -> JacobiForm | None:
        """The measure as `constant` rho^`alpha` (R^2 - rho)^`beta`, or None if it is not one."""
        forms = self.jacobi_sum or ()
        return forms[0] if len(forms) == 1 else None

    @cached_property
    def signs(self) -> SignPattern:
        """The analysis behind `sign`, `proved` and `segments`, for a mode with real values."""
        if self.is_complex:
            raise InputError("the mode is complex; ask this of each real weight in .weight.parts")
        return SignPattern(self.weight.parts[0][1].expansion, self.k, self.l)

    @property
    def is_complex(self) -> bool:
        """Whether the coefficient has an imaginary part."""
        return any(not part.mode(self.k, self.l).is_zero for _, part in self.weight.parts[1:])

    @property
    def sign(self) -> int | None:
        """+1 or -1, or 0 for a zero mode. None if it changes, is undecided or is complex."""
        return None if self.is_complex else self.signs.sign

    @property
    def proved(self) -> bool:
        """Whether it is proved that the mode keeps one sign, or that it does not."""
        return not self.is_complex and self.signs.proved

    @property
    def segments(self) -> tuple[Segment, ...]:
        """(piece, low, high, sign) for the intervals on which the mode has one sign, in order."""
        if self.signs.segments is None:
            self.weight.require_numbers()
        return self.signs.segments or ()

    @property
    def sign_changes(self) -> tuple[sp.Expr, ...]:
        """The radii at which the sign changes; across a gap in the support, the gap's outer end."""
        return tuple(b.low for a, b in itertools.pairwise(self.segments) if a.sign != b.sign)

    def sample(self, piece: int, radii: Array, allowed: Array) -> Array:
        """The coefficient at exact radii inside one piece, as balls."""
        formula = self.pieces[piece][2]
        if not formula.has(sp.Integral):
            return np.broadcast_to(ball_value(formula, {r: radii}), radii.shape)
        column = self.weight.expansion.sample(piece, radii, self.k, allowed)[:, self.k]
        part = real_parts if self.l == 1 else imaginary_parts
        return part(column) * ball_value(normalisation(sp.Integer(self.k)))

    def _blocks(self) -> list[Any]:
        return mode_blocks(self)

    def __repr__(self) -> str:
        return f"<Mode ({self.k}, {self.l}): {self.coefficient}>"
