"""Grids of rays from the singular point of a kernel, for a smooth factor beside it.

Along each ray the kernel and the Jacobian are a power of the distance, which a Gauss-Jacobi rule
takes exactly. The length of a ray is an analytic function of its direction.
"""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import ctx

from polysym.core.precision import working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import r
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.axes import Axis
from polysym.geometry.revolution.coulomb import Kernel, kernel_of
from polysym.geometry.revolution.spheres import converter, revolved
from polysym.geometry.revolution.terms import Term
from polysym.integrals.balls.limits import FARTHEST_POINT
from polysym.numerics.gauss.jacobi import jacobi_rule
from polysym.numerics.gauss.legendre import legendre_rule
from polysym.rules.balls.grid import Grid


@dataclass(frozen=True)
class Rays:
    """The grids for a kernel about a point on `axis`, in a ball of that `radius`."""

    kernel: Kernel
    axis: Axis
    radius: sp.Expr

    def _sizes(self, degree: int) -> tuple[int, int, int]:
        # Near the rim, the rays' lengths vary fast with the angle from the axis.
        closeness = abs(approximately(self.kernel.place / self.radius))
        return degree // 2 + 1, int(degree / 2 / np.sqrt(1 - closeness)) + 1, degree + 1

    def count(self, degree: int) -> int:
        """The number of nodes for a degree."""
        return int(np.prod(self._sizes(degree)))

    def grid(self, degree: int, bits: int, in_floats: bool) -> Grid:
        """The grid of a degree, in float64 or in balls that are right to `bits`."""
        (steps, heights, turns), convert = self._sizes(degree), converter(in_floats)
        fractions, shares, _ = jacobi_rule(steps, self.kernel.power + 2, sp.S.Zero, bits + 16)
        with working_bits(bits + 32):
            place, radius = ball_value(self.kernel.place), ball_value(self.radius)
            nodes, weights = legendre_rule(heights, ctx.prec)
            cosines, sines = 2 * nodes - 1, 2 * np.sqrt(nodes * (1 - nodes))
            lengths = np.sqrt(radius**2 - (place * sines) ** 2) - place * cosines
            scale = ball_value(4 * sp.pi * self.kernel.factor) / turns
            cones = weights * lengths ** ball_value(self.kernel.power + 3) * scale
            rays = revolved(cosines * lengths, sines * lengths, self.axis, turns, convert)
            start = convert([ball_value(part) * place for part in self.axis.unit_frame[0]])
            offsets = start[:, None, None] + convert(fractions)[:, None] * rays[:, None, :]
            weights = np.outer(convert(shares), np.repeat(convert(cones), turns))
        return Grid(offsets.reshape(3, -1), weights.ravel())


def rays_for(term: Term, domain: Domain) -> Rays | None:
    """The rays for a term whose only singularity is a power of the distance from an inner point."""
    kernel = kernel_of(term.profile)
    if kernel is None or domain.inner_radius != 0 or kernel.factor.has(r) or kernel.power <= -3:
        return None
    is_inside = abs(approximately(kernel.place / domain.radius)) <= FARTHEST_POINT
    return Rays(kernel, term.axis, domain.radius) if is_inside else None
