"""Gauss rules of modes with no closed form, for a float64 cubature, from the weight's profiles.

Each mode is split at its zeros, and each definite part becomes a discrete measure. The rules are
those of a weight that differs from the given one by a few roundings of its mass.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from flint import arb
from numpy.polynomial.legendre import legval, legvander

from polysym.core.precision import Array, working_bits
from polysym.numerics.gauss.discrete import as_ball, recurrence_of
from polysym.numerics.gauss.recurrence import Recurrence
from polysym.numerics.gauss.solver import solve
from polysym.numerics.graded.rule import panel_rule
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.weights.fourier.profiles import Profiles, nodes_for
from polysym.weights.modes.mode import Mode

# A zero that is off by d changes a part by d², so half of the digits suffice.
_BISECTIONS = 26


def float_parts(
    profiles: Profiles, modes: Sequence[Mode], N: int, bits: int
) -> list[tuple[DefinitePart, ...]]:
    """The definite parts of each mode. One that is lost in the noise has none."""
    series = np.array([profiles.of_mode(mode.k, mode.l)[0] for mode in modes])
    owner, panel, z = _zeros(series, profiles)
    return [
        _parts(profiles, mode, panel[owner == index], z[owner == index], N, bits)
        for index, mode in enumerate(modes)
    ]


def _zeros(series: Array, profiles: Profiles) -> tuple[Array, Array, Array]:
    """The mode, the panel and the place of each change of sign that stands out of the noise."""
    grid = -np.cos(np.linspace(0, np.pi, 4 * series.shape[2]))
    values = series @ legvander(grid, series.shape[2] - 1).T
    before, after = values[..., :-1], values[..., 1:]
    is_clear = np.maximum(np.abs(before), np.abs(after)) > profiles.noise[:, None]
    owner, panel, step = np.nonzero(((before > 0) != (after > 0)) & is_clear)
    low, high, falls = grid[step], grid[step + 1], before[owner, panel, step] > 0
    coefficients = series[owner, panel].T
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_before = (legval(middle, coefficients, tensor=False) > 0) == falls
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    return owner, panel, (low + high) / 2


def _point_masses(
    profiles: Profiles, mode: Mode, panel: Array, zeros: Array, degree: int
) -> tuple[Array, Array, Array]:
    """The pieces, radii and masses of Gauss rules between the zeros, where they are not noise."""
    series, tails = profiles.of_mode(mode.k, mode.l)
    every = np.arange(len(series))
    panel, low = np.append(every, panel), np.append(np.full(len(every), -1.0), zeros)
    order = np.lexsort((low, panel))
    panel, low = panel[order], low[order]
    is_last = np.append(panel[1:] != panel[:-1], True)
    width = (np.where(is_last, 1, np.roll(low, -1)) - low)[:, None]
    rule = panel_rule(nodes_for(degree), np.float64)
    z = low[:, None] + width * rule.nodes
    density = legval(z, series[panel].T[..., None], tensor=False)
    masses = np.column_stack([density * width * rule.weights, tails[panel] * is_last])
    radii = profiles.radii(panel[:, None], np.column_stack([z, np.ones(len(z))]))
    # A stretch gives masses of a sign only if that sign stands out of the noise somewhere on it.
    noise = profiles.noise[panel, None]
    above, below = ((sign * density > noise).any(axis=1, keepdims=True) for sign in (1, -1))
    is_kept = (above & (masses > 0)) | (below & (masses < 0))
    pieces = np.broadcast_to(profiles.pieces[panel, None], masses.shape)
    return pieces[is_kept], radii[is_kept], masses[is_kept]


def _parts(
    profiles: Profiles, mode: Mode, panel: Array, zeros: Array, N: int, bits: int
) -> tuple[DefinitePart, ...]:
    pieces, radii, masses = _point_masses(profiles, mode, panel, zeros, 4 * N + mode.k)
    runs = groupby(enumerate(np.unique(pieces).tolist()), key=lambda pair: pair[1] - pair[0])
    support = [[piece for _, piece in run] for _, run in runs]
    squares = [profiles.breaks[[run[0], run[-1] + 1]] ** 2 for run in support]
    parts = []
    for sign in (1, -1):
        has_sign = masses * sign > 0
        whole = _part(mode, sign, radii[has_sign], masses[has_sign], N, bits)
        nodes = (float(node) for part in whole for node in part.nodes)
        if len(support) > 1 and not all(any(a < t < b for a, b in squares) for t in nodes):
            # A node has fallen in a gap of the support.
            within = (has_sign & np.isin(pieces, run) for run in support)
            whole = [p for c in within for p in _part(mode, sign, radii[c], masses[c], N, bits)]
        parts += whole
    return tuple(parts)


def _part(
    mode: Mode, sign: int, radii: Array, masses: Array, N: int, bits: int
) -> list[DefinitePart]:
    if len(radii) <= N:  # a sliver between two zeros that the scan stepped over
        return []
    largest = radii.max()
    found = recurrence_of(radii**2, np.abs(masses) * (radii / largest) ** mode.k, N)
    with working_bits(bits + 64):
        scale = as_ball(largest) ** mode.k / (arb.pi() * (1 if mode.k else 2)).sqrt()
        recurrence = Recurrence(found.a, np.append((found.b[0] * scale).mid(), found.b[1:]))
    return [DefinitePart(sign, *solve(lambda _: recurrence, bits), bits)]
