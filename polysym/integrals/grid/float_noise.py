"""Errors of float64 samples that lean one way, so that no tail shows them."""

import numpy as np
from flint import arb

from polysym.core.precision import Array, ball_array, to_floats, working_bits
from polysym.inputs.integrand import Integrand
from polysym.integrals.grid.arithmetic import EPSILON, FLOATS
from polysym.integrals.grid.grids import new_nodes
from polysym.integrals.grid.weights import GridWeights
from polysym.rules.sums import center_point, sampling_bits
from polysym.weights.moments.support import support

_SPOT_CHECKS = 8


def expression_bias(f: Integrand, samples: Array, weights: GridWeights) -> float:
    """Σ |weight| |error of the sample|, from balls at a few nodes that matter."""
    masses, sizes = np.abs(weights.values).ravel(), np.abs(samples).ravel()
    sizes = sizes / (sizes.max() or 1)
    importance = sizes + (sizes @ masses / weights.mass if weights.mass else 0) + EPSILON
    cumulative = np.cumsum(masses * importance)
    quantiles = (np.arange(_SPOT_CHECKS) + 0.5) / _SPOT_CHECKS
    chosen = np.searchsorted(cumulative, quantiles * cumulative[-1])
    domain = weights.weight.domain
    offsets = new_nodes(samples.shape, FLOATS, support(weights.weight), None)[1][:, chosen]
    bits = sampling_bits(domain, None)
    dx, dy = (ball_array([arb(value) for value in row]) for row in offsets.tolist())
    exact = f.balls(dx, dy, center_point(domain, bits), bits)
    with working_bits(bits):
        errors = np.abs(to_floats(exact - samples.ravel()[chosen].astype(object)))
    return 2 * float(np.mean(errors / importance[chosen]) * cumulative[-1])


def centre_noise(samples: Array, radii: Array, center: tuple[float, float]) -> float:
    """How much f changes when a node is rounded at the size of the centre's coordinates."""
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(samples, axis=0)).max(axis=1)
        # The widest gaps are enough for a slope, and the least disturbed by the noise itself.
        slope = steps.max() / np.abs(np.diff(radii)).max()
        return float(np.nan_to_num(slope * EPSILON * (abs(center[0]) + abs(center[1]))))
