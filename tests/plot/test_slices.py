"""Slices of a weight on a ball."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import polysym as ps

SHELL = ps.Weight("x + 10 y + 100 z", dim=3, center=(1, 2, 3), radius=5, inner_radius=4)


def test_a_slice_shows_the_weight_on_its_plane():
    plt.switch_backend("agg")
    ax = ps.plot.weight(SHELL, plane="yz", offset=3)
    (image,) = ax.images
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()[-5:]) == ("y", "z", "x = 4")
    assert image.get_extent() == pytest.approx([-2, 6, -1, 7])
    values = np.asarray(image.get_array())
    assert values[240, 30] == pytest.approx(4 + 10 * -1.5 + 300, abs=1.5)
    plt.close("all")


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: ps.plot.weight(SHELL, offset=5), "misses the shell"),
        (lambda: ps.plot.weight(SHELL, plane="zz"), "plane must be"),
        (lambda: ps.plot.weight("x", plane="xy"), "on a disc"),
        (lambda: ps.plot.modes(SHELL, 1), "only for discs"),
        (lambda: ps.plot.nodes(ps.grid_rule(SHELL, 1)), "only for discs"),
    ],
)
def test_refusals(draw, cause):
    with pytest.raises(ps.InputError, match=cause):
        draw()
