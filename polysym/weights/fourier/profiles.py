"""The modes of a real weight in float64, as piecewise polynomials in a graded radial variable.

This is the quick way to modes that have no closed form. They are right to a few roundings of the
mass of the whole weight, and not of each mode.
"""

import math
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb
from numpy.polynomial.legendre import legvander

from polysym.core.edges import Kind
from polysym.core.precision import Array, ball_array, to_floats, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.floats import approximately
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.evaluate.symbols import phi, r
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.circles.cuts import Cuts
from polysym.geometry.circles.limits import PANEL_ORDER, SAME_RADIUS
from polysym.geometry.circles.transform import CircleTransform, one_group
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.geometry.rings.partition import partition_of
from polysym.numerics.graded.panels import (
    DEEPEST,
    EXPONENTIAL,
    SQUARE,
    Panels,
    Spans,
    first_panels,
    nodes_of,
    spans_of,
)
from polysym.numerics.graded.refinement import Items, Samples, refine
from polysym.numerics.graded.rule import panel_rule
from polysym.weights.fourier.limits import PANEL_SHARE, PROFILE_ERROR

_EPS = float(np.finfo(float).eps)
# The nearest that a circle comes to a critical one, as a part of its radius.
_NEAREST = 64 * _EPS
_OFFSET_BITS = 64 + math.ceil(DEEPEST / math.log(2))


@dataclass(frozen=True, eq=False)
class Profiles:
    """The integrals of w exp(i k phi) r dr dphi, spread over panels with a variable z in [-1, 1].

    Attributes
    ----------
    breaks : the radii between which the modes are analytic: the ends of the `pieces`.
    series : the Legendre coefficients of the density by dz, with the axes (panel, degree, k).
    noise : by panel, the size below which a density means nothing.
    tails : by panel and k, what lies between its end and a singular radius.
    error, mass : an estimate of the error of any one integral, and the integral of |w|.
    """

    breaks: Array
    spans: Spans
    panels: Panels
    series: Array
    noise: Array
    tails: Array
    error: float
    mass: float

    @property
    def pieces(self) -> Array:
        """The piece of each panel."""
        return self.spans.source[self.panels.span]

    def of_mode(self, k: int, l: int) -> tuple[Array, Array]:
        """The series and the tails for cos(k phi), if l = 1, or for sin(k phi)."""
        part = np.real if l == 1 else np.imag
        return part(self.series[:, :, k]), part(self.tails[:, k])

    def shows(self, k: int, l: int) -> bool:
        """Whether a mode stands out of the noise."""
        return bool((np.abs(self.of_mode(k, l)[0]).max(axis=1) > self.noise).any())

    def radii(self, panel: Array, z: Array) -> Array:
        """The radii at points of panels, in long doubles."""
        span, maps, low, high = self.panels.taken(panel)
        s = low + (high - low) * (np.asarray(z, np.longdouble) + 1) / 2
        share = np.where(maps >= EXPONENTIAL, np.exp(-s), np.where(maps == SQUARE, s * s, s))
        return self.spans.anchor[span] + self.spans.length[span] * share

    def curves(self) -> list[tuple[Array, Array]]:
        """For each piece, increasing radii, and the integrals of w exp(i k phi) round them."""
        rule = panel_rule(PANEL_ORDER, np.float64)
        t, weights = nodes_of(self.spans, self.panels, rule)
        radii = self.spans.anchor[self.panels.span, None] + t
        density = legvander(2 * rule.nodes - 1, PANEL_ORDER - 1) @ self.series
        values = density * (2 * rule.weights / (weights * radii))[:, :, None]
        found = []
        for piece in range(len(self.breaks) - 1):
            places, first = np.unique(radii[self.pieces == piece], return_index=True)
            found.append((places, np.concatenate(values[self.pieces == piece])[first]))
        return found

    def as_masses(self, degree: int) -> tuple[Array, Array]:
        """Radii, and a column of masses for each k, that serve polynomials in r up to a degree."""
        rule = panel_rule(nodes_for(degree), np.float64)
        z, every = 2 * rule.nodes - 1, np.arange(len(self.series))[:, None]
        masses = (2 * rule.weights[:, None] * legvander(z, PANEL_ORDER - 1)) @ self.series
        radii = np.append(self.radii(every, z), self.radii(every, np.ones(1)))
        return radii, np.vstack([*masses, self.tails])


def nodes_for(degree: int) -> int:
    """The Gauss nodes that integrate a density times a polynomial in r; a square doubles it."""
    return 16 * math.ceil((degree + PANEL_ORDER) / 16)


def find_profiles(formula: sp.Expr, domain: Domain, top: int) -> Profiles | None:
    """The modes with k <= top, or None if float64 cannot resolve them."""
    try:
        with np.errstate(all="ignore"):
            found = _RadialRule(formula, domain, top).profiles()
    except Untranslatable:
        return None
    if not 0 < found.error <= PROFILE_ERROR * found.mass < np.inf:
        return None
    # The integral along rays owes nothing to the circles, so it shows a peak that they missed.
    check = integrate_formula([formula], domain, Goal(mass_tol=PROFILE_ERROR))
    total = 2 * found.series[:, 0, 0].real.sum() + found.tails[:, 0].real.sum()
    agrees = abs(total - check.value[0]) <= found.error + check.error[0]
    return found if check.is_met[0] and agrees else None


def _radial_factor(formula: sp.Expr, domain: Domain) -> tuple[sp.Expr, sp.Expr]:
    """The singular factors that depend on r alone, and the others."""
    radial, others = [], []
    for factor in sp.Mul.make_args(formula):
        is_singular = any(map(singular_arguments, nodes(factor)))
        if is_singular and not (polar := to_polar(factor, domain.center)).has(phi):
            radial.append(polar)
        else:
            others.append(factor)
    return sp.Mul(*radial), sp.Mul(*others)


class _RadialRule:
    """Adapts panels in r to one generic sum of all the modes, and keeps the modes themselves.

    A radial factor is computed in balls, at exact distances from its singular radii.
    """

    def __init__(self, formula: sp.Expr, domain: Domain, top: int) -> None:
        self._radial, core = _radial_factor(formula, domain)
        cuts, self._top = Cuts(core, domain), top
        self._transform = CircleTransform(cuts, PANEL_SHARE)
        self._mixture = np.exp(1j * np.arange(top + 1) ** 2) / math.sqrt(top + 1)
        self._tables: dict[tuple[int, float], tuple[Array, float]] = {}
        radii, kinds = cuts.critical_radii()
        ends = dict(zip(radii.tolist(), kinds.tolist(), strict=True))
        self._exact: dict[float, sp.Expr] = {}
        exact = partition_of(self._radial, domain.inner_radius, domain.radius).radii
        self._core_kinds = dict(ends)
        for radius in exact if self._radial != 1 else ():
            place = approximately(radius)
            place = next((p for p in ends if abs(p - place) <= SAME_RADIUS * radii[-1]), place)
            if place in self._exact:
                raise Untranslatable("two singular radii are closer than rounding")
            ends[place], self._exact[place] = Kind.GENERAL, radius
        self._breaks = np.array(sorted(ends))
        self._spans = self._spans_between(np.array([ends[radius] for radius in self._breaks]))

    def _spans_between(self, kinds: Array) -> Spans:
        breaks = self._breaks
        ends, width = np.array([breaks[:-1], breaks[1:]]), np.diff(breaks)
        is_rough = np.array([self._core_kinds.get(radius) == Kind.GENERAL for radius in breaks])
        # Nearer than this to a singular point or tangent, rounding has moved the circle.
        depths = np.clip(np.log(width / (_NEAREST * ends)), 1, DEEPEST)
        depths = np.where([is_rough[:-1], is_rough[1:]], depths, DEEPEST)
        gaps = np.array([[np.inf, *width[:-1]], [*width[1:], np.inf]])
        return spans_of(ends, np.array([kinds[:-1], kinds[1:]]), gaps, depths)

    def profiles(self) -> Profiles:
        spans, rule, group = (
            self._spans,
            panel_rule(PANEL_ORDER, np.float64),
            one_group(PANEL_SHARE),
        )
        zeros = np.zeros(len(spans.source), int)
        items = Items(zeros, zeros[:1], np.ones(1), np.zeros(1, bool))
        first = first_panels(spans, zeros + 1, group.decay)
        sums = refine(spans, first, self._sample, items, group, rule)
        if group.failure.any():
            raise Untranslatable("the modes are not resolved")
        t, weights = nodes_of(spans, sums.panels, rule)
        keys = zip(sums.panels.span.tolist(), t[:, 0].tolist(), strict=True)
        tables, noise = map(np.array, zip(*(self._tables[key] for key in keys), strict=True))
        terms = tables * weights[:, :, None]
        analysis = legvander(2 * rule.nodes.astype(np.longdouble) - 1, PANEL_ORDER - 1).T
        series = (analysis * (np.arange(PANEL_ORDER)[:, None] + 0.5)).astype(float) @ terms
        last = terms[:, -1]
        tails = last * np.nan_to_num(sums.tails / (last @ self._mixture)).real[:, None]
        noise = noise + np.abs(series[:, -2:]).max(axis=(1, 2))
        error, mass = float(sums.error[0]), float(sums.mass[0])
        return Profiles(self._breaks, spans, sums.panels, series, noise, tails, error, mass)

    def _sample(self, span: Array, t: Array, weights: Array) -> Samples:
        anchor, piece = self._spans.anchor[span, None], self._spans.source[span, None]
        low, high = self._breaks[piece] * (1 + _NEAREST), self._breaks[piece + 1] * (1 - _NEAREST)
        radii = np.clip(anchor + t, low, high)
        factor = (anchor + t) * self._radial_values(span, t)
        distinct, index = np.unique(radii, return_inverse=True)
        index = index.reshape(t.shape)
        importance = np.bincount(index.ravel(), np.abs(factor * weights).ravel())
        transform, error, mass = (
            a[index] for a in self._transform(distinct, self._top, importance)
        )
        mixed, size = transform @ self._mixture, np.abs(factor)
        # Each radius is rounded, which moves its sample along the slope of the modes.
        moved = _EPS * np.abs(np.diff(mixed)) * radii[:, 1:] * np.minimum(size[:, 1:], size[:, :-1])
        noise = (error * size * weights).sum(axis=1) + moved.sum(axis=1)
        keys = zip(span.tolist(), t[:, 0].tolist(), strict=True)
        for key, table, level in zip(keys, transform * factor[:, :, None], noise, strict=True):
            self._tables[key] = table, level
        return Samples(mixed * factor, noise, mass * size)

    def _radial_values(self, span: Array, t: Array) -> Array | float:
        if self._radial == 1:
            return 1.0
        with working_bits(_OFFSET_BITS):
            anchors = self._spans.anchor[span].tolist()
            starts = [ball_value(self._exact[a]) if a in self._exact else arb(a) for a in anchors]
            return to_floats(
                ball_value(self._radial, {r: ball_array(starts)[:, None] + t.astype(object)})
            )
