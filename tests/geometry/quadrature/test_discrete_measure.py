import numpy as np
import pytest
import sympy as sp
from scipy.special import beta

from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.geometry.quadrature.measure import discrete_measure
from polysym.inputs.reading import read_formula
from polysym.numerics.graded.refinement import Failure


def formula(text):
    return read_formula(text).expression


@pytest.mark.parametrize(("i", "j"), [(0, 0), (60, 0), (28, 32), (2, 58)])
def test_the_moments_of_a_singular_line(i, j):
    dx, dy, masses, *_ = discrete_measure([formula("|x|^(-0.9)")], Domain(), 60)
    truth = 2 * beta((i + 0.1) / 2, (j + 1) / 2) / (i + j + 1.1)
    assert (masses > 0).all()
    assert masses @ (dx**i * dy**j) == pytest.approx(truth, rel=1e-13, abs=1e-14)


def test_polynomials_in_the_radius_and_the_angle():
    dx, dy, masses, *_ = discrete_measure(
        [formula("(1 + cos(30 phi))/r")], Domain(), 30, polar=True
    )
    chebyshev = np.cos(30 * np.arccos(2 * np.hypot(dx, dy) - 1))
    found = masses @ (chebyshev * np.cos(30 * np.arctan2(dy, dx)))
    assert found == pytest.approx(np.pi / (1 - 30**2), abs=1e-12)


def test_each_value_of_a_parameter_has_its_own_nodes():
    w, edges = formula("x > a"), np.array([-2, 0, 0.5, 2])
    (a,) = (s for s in w.free_symbols if s == sp.Symbol("a", **s.assumptions0))
    measure = discrete_measure([w], Domain(), 4, {a: edges})
    areas = [measure.masses[measure.owner == index].sum() for index in range(4)]
    assert areas == pytest.approx([np.pi, np.pi / 2, np.pi / 3 - np.sqrt(3) / 4, 0], abs=1e-14)
    assert (measure.dx > edges[measure.owner]).all()


@pytest.mark.parametrize(
    ("text", "failure", "is_there"),
    [
        ("1/((x - 1/2)^2 + y^2)", Failure.DIVERGENT, lambda u, v: (u, v) == (0.5, 0)),
        ("1/(y - sin(x))", Failure.DIVERGENT, lambda u, v: abs(v - np.sin(u)) < 1e-12),
        ("1/x", Failure.DIVERGENT, lambda u, v: abs(u) < 1e-12),
        ("sqrt(x - y^2)", Failure.NOT_FINITE, lambda u, v: u < v * v),
    ],
)
def test_a_failure_names_its_place(text, failure, is_there):
    found = integrate_formula([formula(text)], Domain(), Goal(mass_tol=1e-9))
    assert found.failure[0] == failure
    assert is_there(*found.place[0])


@pytest.mark.parametrize(
    "text", ["1/(r^2 + 1e-60)", "1/(r^2 log(r/2)^2)", "(exp(r) - 1 - r)/r^3.5"]
)
def test_only_an_exponent_shows_divergence(text):
    found = integrate_formula([formula(text)], Domain(), Goal(mass_tol=1e-9))
    assert found.failure[0] != Failure.DIVERGENT
