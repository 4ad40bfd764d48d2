"""One pass over a formula that has slices: a single integral along a ray for each owner."""

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.cells.slices import Arcs, Slices
from polysym.geometry.quadrature.orders import Allowance, resolution
from polysym.geometry.quadrature.radial import RadialRule
from polysym.numerics.graded.refinement import Sums


class SlicedRule:
    """The integrals of all owners. `radial` keeps the account of failures and samples."""

    def __init__(self, slices: Slices, allowance: Allowance) -> None:
        self._slices, self._is_wanted, cells = slices, ~np.isnan(allowance.share), slices.cells
        # Most ends are square roots, whose map crowds the waves at the other end.
        waves, finest = 1.7 * cells.waves[0], allowance.guess
        along = resolution(waves, 1, finest, cells.scene.count > 1)
        self.radial = RadialRule(cells, allowance, along)

    def integrate(self) -> Sums:
        """The sums by owner."""
        slices = self._slices
        pieces, switches, arcs = slices.pieces(self._is_wanted)

        def jacobian(piece: Array, anchor: Array, blur: Array, t: Array) -> tuple[Array, Array]:
            chosen = Arcs(*(array[..., piece] for array in arcs))
            return slices.lengths(chosen, pieces.ray[piece], anchor, blur, t)

        weights = np.ones(len(self._is_wanted))
        return self.radial.integrate(slices.rays, pieces, switches, weights, jacobian)
