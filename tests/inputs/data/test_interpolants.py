"""Images and profiles: what they interpolate, what they take, and what they refuse."""

import pickle

import numpy as np
import pytest
from scipy.interpolate import CubicSpline, RegularGridInterpolator

import polysym as ps

GENERATOR = np.random.default_rng(1)
DATA = GENERATOR.integers(0, 100, (6, 8))
X, Y = GENERATOR.uniform(-0.5, 7.5, 50), GENERATOR.uniform(-0.5, 5.5, 50)


@pytest.mark.parametrize("kind", ["nearest", "linear"])
def test_an_image_agrees_with_scipy_out_to_its_edges(kind):
    axes = np.arange(6), np.arange(8)
    expected = RegularGridInterpolator(axes, DATA.astype(float), kind, False, None)((Y, X))
    assert ps.Image(DATA, interpolation=kind)(X, Y) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("extent", [(-1, 3, 2, 5), (3, -1, 2, 5), (-1, 3, 5, 2)])
def test_a_cubic_image_reproduces_cubics_whichever_way_its_axes_run(extent):
    def cubic(x, y):
        return x**3 * (y - 3) ** 3 - x * y + 2

    xs, ys = np.linspace(*extent[:2], 17)[1::2], np.linspace(*extent[2:], 13)[1::2]
    image = ps.Image(cubic(xs, ys[:, None]), extent, "cubic")
    x, y = (X + 0.5) / 2 - 1, (Y + 0.5) / 2 + 2
    assert image(x, y) == pytest.approx(cubic(x, y), abs=1e-11)


def test_an_axis_with_too_few_pixels_lowers_the_degree():
    assert ps.Image([[0, 1, 4]], interpolation="cubic")(1.5, 0.3) == pytest.approx(2.25)


@pytest.mark.parametrize("dtype", [">i2", "<u1", ">f4", "<f2", ">f8", np.longdouble, object])
def test_any_real_dtype_will_do(dtype):
    image = ps.Image(np.asfortranarray(DATA.astype(dtype)), interpolation="cubic")
    assert np.array_equal(image(X, Y), ps.Image(DATA, interpolation="cubic")(X, Y))
    assert ps.Profile([0, 1], np.array([3, 1]).astype(dtype))(0.5) == 2


def test_a_profile_is_the_spline_or_the_polygon_through_its_table():
    radii, values, at = np.array([0, 0.5, 2, 3, 5.5, 6]), DATA[:, 0], Y + 0.5
    assert ps.Profile(radii, values)(at) == pytest.approx(CubicSpline(radii, values)(at))
    assert ps.Profile(radii, values, "linear")(at) == pytest.approx(np.interp(at, radii, values))


def test_they_are_values():
    data, table = DATA.astype(float), np.arange(3.0)
    image, profile = ps.Image(data), ps.Profile(table, table)
    data[0, 0] = table[1] = -1
    assert (image(0, 0), profile(1)) == (DATA[0, 0], 1)
    for each in (image, profile, image * profile * "1/r", ps.Weight(profile, radius=2) * "x"):
        assert pickle.loads(pickle.dumps(each)) == each
        assert hash(pickle.loads(pickle.dumps(each))) == hash(each)
    assert image != ps.Image(data) and "6 × 8" in repr(image)
    with pytest.raises(AttributeError):
        image.extent = (0, 1, 0, 1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.Profile([0, 2, 1], [1, 1, 1]), r"radii\[2\] = 1.0 follows 2.0"),
        (lambda: ps.Profile([0, 1, 1], [1, 1, 1]), r"radii\[2\] = 1.0 is repeated"),
        (lambda: ps.Profile([-1, 1], [1, 1]), r"radii\[0\]"),
        (lambda: ps.Profile([0, np.nan], [1, 1]), r"radii\[1\]"),
        (lambda: ps.Profile([0, 1], [1, 1, 1]), "2 radii and 3 values"),
        (lambda: ps.Profile([0, 1], [1, 1], "nearest"), '"linear", "cubic"'),
        (lambda: ps.Profile([0, 1], [1, 1])(1.5), "r = 1.5"),
        (lambda: ps.Image([1, 2]), "2-D"),
        (lambda: ps.Image([[1j]]), "real"),
        (lambda: ps.Image([[1], [1, 2]]), "rectangular"),
        (lambda: ps.Image([[1]], extent=(0, 0, 0, 1)), "x0 ≠ x1"),
        (lambda: ps.Image([[1]], extent=(0, 1)), "extent"),
        (lambda: ps.Image([[1]])(0, 2), "y = 2"),
        (lambda: ps.Weight(DATA), r"Image\(array\)"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ps.PolysymError, match=message):
        make()
