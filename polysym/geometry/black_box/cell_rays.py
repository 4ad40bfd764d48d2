"""The rays of a formula's cells, as an atlas for its product with a sampled function.

The formula shows its own cuts, however thin, so the search is left with those of the function.
"""

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.symbols import x, y
from polysym.geometry.black_box.atlases import Segments, speeds_of
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.rays import Rays
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import decomposed
from polysym.numerics.adaptive.splitting import plain_cuts

_SAME_POLE = 1e-9  # A pole that is found this close to one of the formula is that one.


class CellRays:
    """An `Atlas` whose charts, sectors and pieces are those of the cells."""

    is_polar = True

    def __init__(self, cells: Decomposition, along: Array) -> None:
        self._cells, self._radius = cells, float(cells.scene.radius[0])
        self.poles = cells.charts.pole @ [1, 1j] / self._radius
        self.along = along[:, : None if not self.poles.any() else 0]
        chart, ends = cells.sectors.chart, cells.sectors.ends[0]
        self.low = ends[np.unique(chart, return_index=True)[1]]
        self.high, self.across = self.low + 2 * np.pi, plain_cuts(chart, ends)
        self.speeds = speeds_of(self)

    def segments(self, charts: Array, u: Array) -> Segments:
        """The pieces of some rays on which the formula is not switched off."""
        rays = Rays(self._cells.charts, charts, u % (2 * np.pi), np.zeros((len(u), 1)))
        pieces = self._cells.pieces(rays)[0]
        ray = pieces.ray
        return Segments(
            ray, self.poles[charts[ray]], np.exp(1j * u[ray]), *pieces.ends / self._radius
        )

    def coordinates(self, points: Array) -> tuple[Array, Array, Array]:
        """The chart, the angle and the distance of each point."""
        charts = abs(points[:, None] - self.poles).argmin(axis=1)
        offsets, low = points - self.poles[charts], self.low[charts]
        return charts, (np.angle(offsets) - low) % (2 * np.pi) + low, abs(offsets)


def cell_rays(
    formula: sp.Expr, domain: Domain, cells: Decomposition, poles: Array, along: Array
) -> CellRays:
    """The atlas of the formula's `cells`, with further charts about `poles`."""
    atlas = CellRays(cells, along)
    poles = poles[(abs(poles[:, None] - atlas.poles) > _SAME_POLE).all(axis=1)]
    if not len(poles):
        return atlas

    def distance(pole: complex) -> sp.Expr:
        offsets = (sp.Rational(part) * domain.radius for part in (pole.real, pole.imag))
        return sp.sqrt(
            sum((v - c - d) ** 2 for v, c, d in zip((x, y), domain.center, offsets, strict=True))
        )

    # A factor that is singular at a point makes that point a pole of the cells.
    factors = [formula, *(1 / distance(pole) for pole in poles.tolist())]
    return CellRays(decomposed(factors, domain, {}, np.float64), along)
