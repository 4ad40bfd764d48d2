"""The test of resolution, on series whose coefficients are known."""

import numpy as np
from flint import arb

from polysym.core.precision import ball_array
from polysym.numerics.resolution import chopped, is_resolved, tail_of, tail_sizes


def test_a_geometric_series_is_cut_where_it_meets_the_noise():
    series = 0.5 ** np.arange(64)
    assert len(chopped(series, 1.5 * 2.0**-40)) == 40
    assert chopped(series[:40], 2.0**-39) is None


def test_coefficients_that_vanish_by_symmetry_do_not_pass_for_convergence():
    even, decaying = np.arange(1, 17) % 2.0, 0.01 ** np.arange(16)
    sizes = tail_sizes(tail_of(np.column_stack([even, decaying])))
    assert is_resolved(sizes, 1e-15).tolist() == [False, True]


def test_the_radius_of_a_ball_is_noise():
    assert len(chopped(ball_array([arb(1), arb(0.5), *[arb(1e-9, 1e-8)] * 6]), arb(1e-20))) == 2
