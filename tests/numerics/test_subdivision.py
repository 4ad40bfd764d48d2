"""Branch and bound: each result is valid wherever the search stops."""

import math

import pytest
from flint import arb

from polysym.core.precision import working_bits
from polysym.numerics.subdivision import (
    Limits,
    Side,
    absolute_integral,
    graded,
    holds_everywhere,
    middle,
    supremum,
)


@pytest.fixture(autouse=True)
def precision():
    with working_bits(128):
        yield


def narrow_peak(box):
    offset = box[0].ball() - 0.3137
    return 1 / (1 + 10**8 * abs(offset).nonnegative_part() ** 2).max(1)


@pytest.mark.parametrize("splits", [0, 3, 20, 400])
def test_a_narrow_peak_is_never_missed(splits):
    found = supremum(narrow_peak, (1,), Limits(splits), slack=1.01)
    assert found.lower <= 1 <= found.upper
    assert splits < 400 or found.upper < 1.02 * found.lower


def test_boxes_outside_the_region_do_not_count():
    def on_disc(box):
        x, y = (side.ball(-1, 1) for side in box)
        return None if x.abs_lower() ** 2 + y.abs_lower() ** 2 > 1 else x + y

    found = supremum(on_disc, (1, 1), Limits(3000), slack=1.02, probe=middle)
    assert found.lower <= math.sqrt(2) <= found.upper < 1.45


def test_a_pole_gives_no_bound_and_ends_the_search_early():
    calls = []

    def pole(box):
        calls.append(box)
        return 1 / (box[0].ball() - arb(1) / 3)

    assert not supremum(pole, (1, 0), Limits(10**6, 40), slack=2).upper.is_finite()
    assert len(calls) < 200
    assert {box[1].level for box in calls} <= {0, 1}


@pytest.mark.parametrize(("shift", "is_positive"), [(1e-20, True), (0, False), (-1e-20, False)])
def test_a_thin_dip_decides_the_sign(shift, is_positive):
    def holds_on(box):
        return (box[0].ball() - arb(1) / 3).abs_lower() + shift > 0

    assert holds_everywhere(holds_on, (1,), Limits(500, 100)) == is_positive


def test_a_proof_that_runs_out_of_splits_fails():
    def holds_on(box):
        return box[0].ball().rad() < 0.01

    assert holds_everywhere(holds_on, (1,), Limits(63))
    assert not holds_everywhere(holds_on, (1,), Limits(62))


@pytest.mark.parametrize("splits", [0, 10, 2000])
def test_an_integral_lies_between_the_sums(splits):
    lower, upper = absolute_integral(
        lambda box: box[0].ball(0, 2 * arb.pi()).sin(), (1,), Limits(splits), slack=1.02
    )
    assert lower <= 2 / math.pi <= upper
    assert splits < 2000 or upper < 1.021 * lower


def test_graded_intervals_leave_out_just_the_ends():
    sides = [side for (side,) in graded(80, 5)]
    assert sum(side.width for side in sides) == 1 - arb(2) ** -80 - arb(2) ** -5
    assert sides[0].at(0).ball() == arb(2) ** -80
    assert Side().halves()[1].at(1, 2).ball(2, 10) == 7
