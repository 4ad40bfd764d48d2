import numpy as np
import pytest

from polysym.geometry.black_box.engine import integrate_field
from polysym.geometry.black_box.field import Field


def test_the_measure_has_the_moments_of_a_disc_and_a_pole():
    def field(x, y):
        return np.array([1.0 * (np.hypot(x - 0.1, y - 0.2) < 0.5), np.hypot(x, y) ** -1.25])

    x, y, (disc, pole) = integrate_field(Field(field), 1e-10).measure()
    assert disc @ (x - 0.1) ** 6 == pytest.approx(5 * np.pi / 64 / 2**8, rel=1e-10)
    assert pole.sum() == pytest.approx(8 * np.pi / 3, rel=1e-10)
    assert pole @ y**2 == pytest.approx(np.pi / 2.75, rel=1e-10)
