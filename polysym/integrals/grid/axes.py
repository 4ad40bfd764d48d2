"""The two axes of the grid, each with the means to tell whether it resolves a function.

An axis has a `tail`, which takes samples to their last few coefficients, and probes: points off
the grid, with the rows that interpolate there. Aliasing hides from the first, but not the second.
It can also cancel in the last coefficients of a kink, so `earlier_tail` gives some before them.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb, fmpq

from polysym.core.precision import Array, ball_array, working_bits
from polysym.integrals.grid.arithmetic import GridArithmetic
from polysym.rules.circles import unit_roots
from polysym.rules.interpolation import fejer_points
from polysym.weights.moments.support import RadialRange

FIRST_RINGS, FIRST_RAYS = 21, 64
# The first ray, in turns. It keeps the nodes off the axes and diagonals, where f may be 0/0.
FIRST_ANGLE = sp.Rational(1, 193)

_TAIL = 3
_PROBE_TURNS = (0.11803398875, 0.41421356237, 0.64575131106, 0.87298334621)
_PROBED_RAYS = 0, 19, 33, 54  # of the first grid, so that every grid has them
_INNER_PROBES = (-0.7937005, -0.2599210, 0.3819660, 0.8284271)
# Between the last ring and an end: fractions of the gap, from the end.
_END_PROBES = (2.0**-2, 2.0**-6, 2.0**-12)


@dataclass(frozen=True, eq=False)
class Rings:
    """Fejér's points of a span, from the outside in.

    Probe i stands for the fraction `probe_shares[i, j]` of the mass of ring j.
    """

    radii: Array
    tail: Array
    earlier_tail: Array
    probe_radii: Array
    probe_rows: Array
    probe_shares: Array
    own_probe: Array  # each ring's entry in the flat table of probe angles by rings


@dataclass(frozen=True, eq=False)
class Rays:
    """Equally spaced angles. `directions` has their cosines and sines as its two rows."""

    directions: Array
    tail: Array
    earlier_tail: Array
    probe_directions: Array
    probe_rows: Array
    probed: Array  # the rays that carry the radial probes


@lru_cache(maxsize=128)
def rings_of(span: RadialRange, count: int, arithmetic: GridArithmetic) -> Rings:
    """The radial axis with `count` rings."""
    parts = count + 1
    with working_bits(arithmetic.working + span.thinness):
        points = fejer_points(count)
        sines = ball_array([arb.sin_pi_fmpq(fmpq(j, parts)) for j in range(2 * parts)])
        indices = np.arange(1, parts)
        # The coefficients of U_m.
        orders = np.array([[count], [3 * count // 4]]) - np.arange(_TAIL)
        tails = sines[orders[..., None] * indices % (2 * parts)] * sines[indices] * 2 / parts
        places, shares = _radial_probes(points, span.low == 0)
        barycentric = sines[indices] * sines[indices] * (-1) ** indices.astype(object)
        rows = barycentric / (places[:, None] - points)
        return Rings(
            span.radii(points),
            arithmetic.constants(tails[0]),
            arithmetic.constants(tails[1]),
            span.radii(places),
            arithmetic.constants(rows / rows.sum(axis=1)[:, None]),
            shares,
            np.arange(count) % len(_PROBE_TURNS) * count + np.arange(count),
        )


def _radial_probes(points: Array, has_centre: bool) -> tuple[Array, Array]:
    count, gap = len(points), 1 - points[0]
    everywhere, outermost = np.full(count, 1 / len(_INNER_PROBES)), np.eye(1, count)[0]
    probes = [(arb(place), everywhere) for place in _INNER_PROBES]
    for fraction, previous in zip(_END_PROBES, (1.0, *_END_PROBES), strict=False):
        probes.append((1 - gap * fraction, outermost * previous))
        # Close to the centre there is little area, and f may lose digits as (1 - cos r)/r^2 does.
        if not has_centre or fraction != _END_PROBES[-1]:
            share = previous**2 if has_centre else previous
            probes.append((gap * fraction - 1, outermost[::-1] * share))
    places, shares = zip(*probes, strict=True)
    return ball_array([place.mid() for place in places]), np.array(shares)


@lru_cache(maxsize=128)
def rays_of(count: int, arithmetic: GridArithmetic) -> Rays:
    """The angular axis with an even `count` of rays."""
    with working_bits(arithmetic.working):
        cosines, sines = unit_roots(count)
        steps = np.arange(count)
        orders = np.array([[count // 2], [3 * count // 8]]) - np.arange(_TAIL + 1)
        turns = orders[..., None] * steps % count
        tails = np.hstack([cosines[turns], sines[turns[:, 1:]]]) * (arb(2) / count)
        first = arb(fmpq(FIRST_ANGLE.p, FIRST_ANGLE.q))
        probes = ball_array([arb(turn) for turn in _PROBE_TURNS])
        gaps = probes[:, None] - first - ball_array([arb(fmpq(s, count)) for s in range(count)])
        rows = np.frompyfunc(arb.cot_pi, 1, 1)(gaps) * (-1) ** steps.astype(object)
        return Rays(
            np.array(unit_roots(count, FIRST_ANGLE * count)),
            arithmetic.constants(tails[0]),
            arithmetic.constants(tails[1]),
            ball_array([(2 * turn).sin_cos_pi()[::-1] for turn in probes]).T,
            arithmetic.constants(rows / rows.sum(axis=1)[:, None]),
            np.array(_PROBED_RAYS) * (count // FIRST_RAYS),
        )
