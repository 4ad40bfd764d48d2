"""Conditions on the angle whose bounds leave [0, 2π]."""

import pickle
from math import pi

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import polysym as ps
from polysym.evaluate.floats import float_value
from polysym.inputs.reading import read_formula

pytestmark = pytest.mark.filterwarnings("error")
QUARTER = "-pi/4 < theta < pi/4"


@pytest.mark.parametrize("sector", [QUARTER, "Heaviside(pi/4 - |theta|)", "7pi/4 < phi < 9pi/4"])
def test_a_sector_across_the_axis_is_whole(sector):
    assert ps.integrate(1, sector).value == pytest.approx(pi / 4, rel=1e-13)
    assert ps.exact(sector) == sp.pi / 4
    assert sp.pi / 4 in ps.enclose(sector)


@pytest.mark.parametrize(
    ("condition", "area"),
    [
        ("|theta| < pi/4", pi / 4),
        ("|theta| > 45°", 3 * pi / 4),
        ("theta^2 < 1/4", 1 / 2),
        ("|2 theta - 1| < 2", 1),
        ("(1 + sign(theta + 1) sign(1 - theta))/2", 1),
        ("-r < theta < 1", 5 / 6),
        ("theta < -pi/2", pi / 4),
        ("|theta| <= 3.1416", pi),
        ("0 <= theta <= 6.2832", pi),
        ("-5 < theta < -4", 1 / 2),
        ("theta < 1", 1 / 2),
        ("theta > 5", pi - 5 / 2),
        (sp.Abs(sp.Symbol("theta")) < 1, 1),
    ],
)
def test_the_area_under_a_condition(condition, area):
    assert ps.integrate(condition).value == pytest.approx(area, rel=1e-12)


def test_f_and_w_have_the_same_angle():
    moment = sp.pi**3 / 192
    assert ps.exact("theta^2", QUARTER) == ps.exact(QUARTER, "theta^2") == moment
    weight = pickle.loads(pickle.dumps(ps.Weight(QUARTER)))
    assert ps.integrate("theta^2", weight).value == pytest.approx(float(moment), rel=1e-12)
    assert ps.exact("theta", "3pi/2 < theta < 5pi/2") == sp.pi**2


def test_a_formula_whose_bounds_lie_on_another_turn_keeps_its_own():
    assert ps.exact("theta > 15pi/8", QUARTER) == sp.pi / 16


def test_bounds_that_are_parameters():
    assert ps.exact("a < theta < b", params={"a": -1, "b": 2}) == sp.Rational(3, 2)
    assert ps.exact(1, ps.Weight("-1 < theta < b").subs(b=5)) == 3
    middles = np.array([-4, 0, 1, 6.0])
    swept = ps.integrate("theta", "|theta - c| < 1/2", params={"c": middles})
    assert swept.value == pytest.approx(middles / 2, abs=1e-12)


@given(st.integers(-60, 60), st.integers(1, 62))
def test_any_sector_has_its_own_angles_and_reads_back(start, width):
    formula = read_formula(f"theta * ({start}/10 < theta < {start + width}/10)").expression
    assert read_formula(formula).expression == read_formula(str(formula)).expression == formula
    angles = (start + width * np.array([0.013, 0.501, 0.987])) / 10
    assert float_value(formula, {ps.phi: angles % (2 * pi)}) == pytest.approx(angles)
    assert float_value(formula, {ps.phi: (start / 10 - 0.01) % (2 * pi)}) == 0
