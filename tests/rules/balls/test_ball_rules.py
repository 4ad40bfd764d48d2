"""Rules on balls: exactness both ways, digits, many balls, and files."""

import itertools
import json
from math import gamma, pi, prod, sqrt

import mpmath
import numpy as np
import pytest
from scipy.special import roots_jacobi

import polysym as ps

pytestmark = pytest.mark.filterwarnings("error")


def ball(w, **options):
    return ps.Weight(w, dim=3, **options)


def moment(powers, radial=0.0):
    """The integral of |x|^i |y|^j |z|^k r^radial over the unit ball."""
    halves = [(power + 1) / 2 for power in powers]
    return 2 * prod(map(gamma, halves)) / gamma(sum(halves)) / (sum(powers) + radial + 3)


def signed(powers, radial=0.0):
    return 0 if any(power % 2 for power in powers) else moment(powers, radial)


@pytest.mark.parametrize(
    ("w", "expected"),
    [
        ("(1 + z)/r^2", lambda i, j, k: signed((i, j, k), -2) + signed((i, j, k + 1), -2)),
        ("x/r^3.5 + r", lambda i, j, k: signed((i + 1, j, k), -3.5) + signed((i, j, k), 1)),
        (
            "x |y|",
            lambda i, j, k: 0 if (i + 1) % 2 or j % 2 or k % 2 else moment((i + 1, j + 1, k)),
        ),
    ],
)
def test_a_grid_rule_is_exact_to_its_degree(w, expected):
    rule, errors = ps.grid_rule(ball(w), 5), [0] * 7
    assert rule.nodes.shape == (3, len(rule))
    for powers in (p for p in itertools.product(range(7), repeat=3) if sum(p) <= 6):
        value = rule.weights @ np.prod(rule.nodes ** np.array(powers)[:, None], axis=0)
        errors[sum(powers)] = max(errors[sum(powers)], abs(value - expected(*powers)))
    assert max(errors[:6]) < 1e-13
    assert "|" in w or errors[6] > 1e-6


def test_the_polyharmonic_rule():
    rule = ps.polyharmonic_rule(ball("(1 + z)/r^2"), 4, 35, 1)
    assert len(rule) <= 3472
    assert rule("exp(x + 2z)") == pytest.approx(20.372855205083, rel=5e-14)
    kernel = ball("1/sqrt((x - 0.3)^2 + y^2 + (z - 0.4)^2)")
    assert ps.polyharmonic_rule(kernel, 1, 2, 1)(1) == pytest.approx(2 * pi * (1 - 0.25 / 3))


def test_the_gauss_rule_of_a_mode():
    nodes, weights = ps.gauss_rule(ball("(1 - r^2)^(-1/2)").mode(0), 5)
    points, shares = roots_jacobi(5, -0.5, 0.5)
    assert nodes == pytest.approx((points + 1) / 2)
    assert weights == pytest.approx(shares * sqrt(pi) / 2)


@pytest.mark.parametrize(
    "build", [lambda w: ps.grid_rule(w, 4, 30), lambda w: ps.polyharmonic_rule(w, 2, 5, 1, 30)]
)
def test_digits_on_a_shell_off_the_origin(build):
    rule = build(ball("(z - 2)/r", center=(1, 2, 3), radius=2, inner_radius=1))
    with mpmath.workdps(40):
        assert abs(rule("(z - 3)^3 + 1") / mpmath.pi - 6 - mpmath.mpf(42) / 5) < 1e-28
        moved = rule.over("1", [(0, 0, 0)], 4)[0]
        assert abs(moved / mpmath.pi - 48) < 1e-28


def test_many_balls():
    centers, radii = np.array([[0, 0, 1.0], [1, 2, -3]]), np.array([1, 0.5])
    rule, expected = (
        ps.grid_rule(ball(1), 2),
        4 * pi * radii**3 * (centers[:, 2] / 3 + radii**2 / 5),
    )
    assert rule.over("z + r^2", centers, radii) == pytest.approx(expected)
    assert rule.over(lambda z, r: z + r * r, centers, radii) == pytest.approx(expected)
    assert rule.over(lambda x, y, z: 3 * y, centers, radii) == pytest.approx([0, pi])
    with pytest.raises(ps.InputError, match=r"\(n, 3\)"):
        rule.over(1, [(0, 0)], 1)


@pytest.mark.parametrize("digits", [None, 25])
def test_files(tmp_path, digits):
    rule = ps.grid_rule(ball("i + cos(theta)", center=(0, 0, 1)), 1, digits)
    rule.save(tmp_path / "rule.json")
    loaded = ps.load_rule(tmp_path / "rule.json")
    assert (loaded, loaded.weight) == (rule, rule.weight)
    rule.to_csv(tmp_path / "rule.csv")
    assert (tmp_path / "rule.csv").read_text().startswith("x,y,z,weight_real,weight_imag\n")
    table = ps.load_rule(tmp_path / "rule.csv", center=(0, 0, 1))
    assert complex(table("z")) == pytest.approx(pi / 3 + 4j * pi / 3)


def test_only_the_files_of_balls_are_newer_than_version_one(tmp_path):
    for dim in (2, 3):
        ps.grid_rule(ps.Weight(1, dim=dim), 1).save(tmp_path / "rule.json")
        assert json.loads((tmp_path / "rule.json").read_text())["version"] == dim - 1
