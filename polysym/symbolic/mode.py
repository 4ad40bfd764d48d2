"""One Fourier mode of a weight."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.balls import ball_value
from polysym.core.precision import Array, imaginary_parts, real_parts
from polysym.symbolic.coefficients import normalisation, piece_formula
from polysym.symbolic.symbols import r


@dataclass(frozen=True, repr=False)
class Mode:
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

    def sample(self, piece: int, radii: Array, allowed: Array) -> Array:
        """The coefficient at exact radii inside one piece, as balls."""
        formula = self.pieces[piece][2]
        if not formula.has(sp.Integral):
            return np.broadcast_to(ball_value(formula, {r: radii}), radii.shape)
        column = self.weight.expansion.sample(piece, radii, self.k, allowed)[:, self.k]
        part = real_parts if self.l == 1 else imaginary_parts
        return part(column) * ball_value(normalisation(sp.Integer(self.k)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Mode, (self.weight, self.k, self.l)

    def __repr__(self) -> str:
        return f"<Mode ({self.k}, {self.l}): {self.coefficient}>"
