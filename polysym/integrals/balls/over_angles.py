"""The mean of the integrals on the meridian planes, adaptively in the angle of the plane.

Between two critical angles it is taken by Gauss rules, after a change of variable that removes the
half-integer powers at the ends. A panel is halved until it agrees with its halves.
"""

from collections.abc import Callable

import numpy as np

from polysym.core.precision import Array
from polysym.integrals.balls import limits

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(limits.PLANES_A_PANEL)

# For some angles, three rows: the integrals on those planes, their errors, and their masses.
Planes = Callable[[Array], Array]


def mean_over_angles(
    planes: Planes, cuts: Array, share: float, may_go_on: Callable[[], bool]
) -> Array:
    """The value, the error and the mass, to an error of `share` times the mass if it may go on."""
    ends = np.unique([0, *cuts, np.pi])
    counts = np.ceil(np.diff(ends) / limits.LONGEST_PANEL).astype(int)
    # A panel is an interval between two ends, and a part of [0, 1] that is mapped onto it.
    panels = np.array(
        [(*ends[i : i + 2], j / n, (j + 1) / n) for i, n in enumerate(counts) for j in range(n)]
    ).T
    sums, done = _sums(planes, panels, len(cuts) > 0), np.zeros(3, complex)
    open_errors = [np.inf]
    for rounds_left in reversed(range(limits.PLANE_ROUNDS)):
        middles = panels[2:].mean(axis=0)
        halves = np.hstack([[*panels[:3], middles], [*panels[:2], middles, panels[3]]])
        finer = _sums(planes, halves, len(cuts) > 0)
        both = finer.reshape(3, 2, -1).sum(axis=1)
        change = abs(both[0] - sums[0])
        mass = (done[2] + both[2].sum()).real
        is_open = change > share * mass / max(len(change), 8) + (both[1] + sums[1]).real
        open_errors.append(change[is_open].sum())
        is_stalled = open_errors[-1] > max(open_errors[-1 - limits.STALLED_ROUNDS : -1]) / 2
        is_open &= rounds_left > 0 and not is_stalled and may_go_on()
        both[1] += limits.SAFETY * change
        done += both[:, ~is_open].sum(axis=1)
        if not is_open.any():
            break
        panels, sums = halves[:, np.tile(is_open, 2)], finer[:, np.tile(is_open, 2)]
    return done


def _sums(planes: Planes, panels: Array, is_graded: bool) -> Array:
    """The value, the error and the mass that each panel adds to the mean."""
    low, high, start, stop = panels[:, :, None]
    u = start + (stop - start) * (_NODES + 1) / 2
    fraction, slope = u, np.ones(u.shape)
    if is_graded:
        fraction, slope = np.sin(np.pi * u / 2) ** 2, np.pi / 2 * np.sin(np.pi * u)
    weights = _WEIGHTS * (stop - start) / 2 * slope * (high - low) / np.pi
    table = planes((low + (high - low) * fraction).ravel()).reshape(3, *u.shape)
    # An infinite error must not spill into the other parts of a complex table.
    sums = (table.real * weights).sum(axis=2).astype(complex)
    sums[0] += 1j * (table[0].imag * weights).sum(axis=1)
    return sums
