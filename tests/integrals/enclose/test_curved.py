"""Cuts along curves that have no formula, against the reference file and closed forms."""

import json
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from flint import acb, arb

import polysym as ps
from polysym.core.precision import ball_array, working_bits
from polysym.geometry.charts import resolution
from polysym.geometry.charts.implicit.curves import Curve
from polysym.geometry.charts.implicit.levels import Level, NormalForm, Survey
from polysym.integrals.enclose import undecided

FILE = Path(__file__).parents[2] / "reference" / "curved.json"
CURVED = {case["name"]: case for case in json.loads(FILE.read_text(encoding="utf-8"))}


@pytest.fixture
def without_algebra(monkeypatch):
    """Send even the curves that have formulas to the implicit method."""
    monkeypatch.setattr(resolution, "_by_algebra", lambda atlases: None)
    resolution.resolution_of.cache_clear()
    yield
    resolution.resolution_of.cache_clear()


def assert_encloses_reference(name, digits):
    case = CURVED[name]
    result = ps.enclose(case["f"], case["weight"], digits=digits)
    with mpmath.workdps(40):
        assert mpmath.mpf(case["value"]) in result and result.digits >= digits


@pytest.mark.parametrize("name", CURVED)
def test_reference_case(name):
    assert_encloses_reference(name, 15)


@pytest.mark.parametrize("name", ["parabolic-kink", "pole-on-a-cut", "lemniscate"])
def test_reference_case_by_implicit_curves(without_algebra, name):
    assert_encloses_reference(name, 25)


@pytest.mark.parametrize(
    ("w", "truth"),
    [
        ("(x + y > 1/4)*(x < 1/2)*(y < 1/4)", "1/8"),
        ("(x > 1/5)*(y > 1/5)*(x + y > 2/5)*(x + y < 3/5)", "1/50"),  # three lines meet
        ("(Abs(r - 1/2 - cos(phi)/9) < 10^-30)", "2 pi/10^30"),
        ("ceiling(r + cos(phi)/4 + 1/2)*(r < 3/4 + cos(phi)/9)", None),
    ],
)
def test_crossings_and_thin_bands(without_algebra, w, truth):
    result = ps.enclose(1, w, digits=10)
    assert (truth or ps.integrate(1, w)) in result and result.digits >= 10


@pytest.mark.parametrize(
    ("profile", "mean", "budget"),
    [("1", "1", 200), ("(1 - {t})^(-1/2)", "2", 10**6), ("log(1 - {t})", "-1", 1000)],
)
def test_a_sheared_disc(without_algebra, profile, mean, budget):
    """A shear keeps areas, so the part of the plane where t < c has the area pi c/4."""
    t = "(4*(x + y^2/3 - 1/20)^2 + 4*y^2)"
    try:
        result = ps.enclose(f"({t} < 1)*{profile.format(t=t)}", digits=5, max_evaluations=budget)
    except ps.ConvergenceError as error:
        assert "max_evaluations" in str(error)
        result = error.result
    assert f"pi*({mean})/4" in result and result.radius < 0.5


def test_an_isolated_zero_of_any_order_becomes_a_pole():
    w = "((x - 1/7)^4 + (y - 1/5)^4)^(-1/4)*((x - 1/7)^4 + (y - 1/5)^4 < 1/16)"
    assert "4 gamma(5/4)^2/gamma(3/2)" in ps.enclose(1, w)


def test_a_cusp_that_stays_undecided_is_bounded(monkeypatch):
    monkeypatch.setattr(undecided, "MAX_BOX_SPLITS", 15)
    # After a shear, this is the part of y^2 < x^3 with x < 1/2.
    w = "((y + (x - 1/9)^2/3 - 1/7)^2 < (x - 1/9)^3)*(x - 1/9 < 1/2)"
    monkeypatch.setattr(resolution, "_by_algebra", lambda atlases: None)
    with pytest.raises(ps.ConvergenceError, match="undecided") as caught:
        ps.enclose(1, w)
    assert "sqrt(2)/10" in caught.value.result and caught.value.result.radius < 1


def level_of(function):
    return Level(function, NormalForm(sp.S.One, function, sp.S.Zero))


def test_a_curve_is_continued_to_complex_balls_only_as_one_branch():
    """r^2 = 1 + phi has a branch point at phi = -1, and the other root -sqrt(1 + phi)."""
    with working_bits(128):
        span = arb(0), arb(1)
        survey = Survey(level_of(ps.r**2 - 1 - ps.phi), (span, (arb(0.5), arb(2))))
        curve = Curve(survey, 1, survey.brackets(1))
        points = [acb(a / 2, b / 2) for a in range(-8, 9) for b in range(-4, 5)]
        balls = ball_array([point + acb(arb(0, 0.01), arb(0, 0.01)) for point in points])
        heights = dict(zip(map(complex, points), curve.over(balls, span, arb(0.5))[0], strict=True))
        for point, height in heights.items():
            assert not height.is_finite() or height.contains((1 + acb(point)).sqrt())
        assert heights[0.5 + 1j].rad() < 0.02
        assert not (heights[-1].is_finite() or heights[-3].is_finite())


def test_a_survey_refuses_a_fold():
    with working_bits(64):
        level = level_of((ps.r - 1) ** 2 + sp.Rational(1, 3) - ps.phi)
        survey = Survey(level, ((arb(0), arb(1)), (arb(0.5), arb(1.5))))
    assert survey.brackets(1) is None and survey.brackets(0) is not None
