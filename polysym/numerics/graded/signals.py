"""Signals: smooth functions that peak where the integrand may hide a narrow feature.

Samples of exp(a) can all miss its peak, but those of a show where it is and how narrow. A panel
must be split while a signal has a local maximum there that may matter, and changes fast beside it.
"""

import numpy as np

from polysym.core.precision import Array

# The nodes of a panel see a peak if its signal changes by less than this from one to the next.
_LARGEST_JUMP = 8.0


def hides_a_peak(signals: Array, floors: Array) -> Array:
    """By panel, whether a signal may rise above its floor unseen.

    `signals` has the shape (signals, panels, nodes), and is NaN where it says nothing.
    """
    rises = np.diff(signals, axis=2)
    signal, panel = np.nonzero((np.abs(rises) > _LARGEST_JUMP).any(axis=2))
    hides = np.zeros(signals.shape[1], bool)
    if len(panel):
        padded = np.zeros((len(panel), signals.shape[2] + 1))
        padded[:, 1:-1] = rises[signal, panel]
        before, after = padded[:, :-1], padded[:, 1:]
        jump = np.maximum(before, -after)
        is_high = signals[signal, panel] + jump > floors[signal, panel, None]
        is_peak = (before >= 0) & (after <= 0) & (jump > _LARGEST_JUMP) & (jump < np.inf)
        hides[panel[(is_peak & is_high).any(axis=1)]] = True
    return hides
