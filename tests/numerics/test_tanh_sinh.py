"""The rule for singular ends, against closed forms."""

import numpy as np
from flint import arb

from polysym.core.precision import working_bits
from polysym.numerics.tanh_sinh import TanhSinh, integral


def unit_interval():
    return arb(0), arb(1)


def test_both_ends_may_be_singular():
    with working_bits(220):
        value = integral(lambda t: (t * (1 - t)) ** arb(-0.5), unit_interval, 200)
        assert abs(value - arb.pi()) < arb(2) ** -195


def test_the_sums_that_are_asked_for_decide_the_level():
    sampler = TanhSinh(lambda t, _: (t ** arb(-0.5))[:, None], unit_interval, 80)
    with working_bits(100):
        plain = sampler.refine()
        high = sampler.refine(lambda t, shares: t**5000 @ shares)
        assert len(high.samples.points) > len(plain.samples.points)
        assert abs(plain.sums[0] - 2) < 1e-23
        assert abs(high.sums[0] - 1 / arb(5000.5)) < 1e-23


def test_a_refinement_that_is_cut_short_reports_its_change():
    sampler = TanhSinh(lambda t, _: np.abs(t - 0.25)[:, None], unit_interval, 80)
    with working_bits(100):
        refined = sampler.refine(last=5)
        assert refined.noise < abs(refined.sums[0] - arb(5) / 16) < 4 * refined.changes[0]
