"""What the pictures hold. Each is also drawn, since Matplotlib fails late."""

import dataclasses
import math
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import polysym as ps
from polysym import plot


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.draw_without_rendering()


def curves(ax):
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def test_a_weight_is_drawn_where_it_lives(ax):
    w = ps.Weight("x + 10i y", radius=2, center=(1, -3), inner_radius=1)
    assert plot.weight(w, part="imag", ax=ax) is ax
    (image,) = ax.images
    assert list(image.get_extent()) == [-1, 3, -5, -1]
    pixels = image.get_array()
    assert pixels[len(pixels) // 8, len(pixels) // 2] == pytest.approx(-45, abs=0.1)
    (outline,) = ax.patches
    assert (outline.center, outline.radii, outline.width) == ((1, -3), (2, 2), 1)


@pytest.mark.parametrize("w", ["r^(-19/10)", "1/sqrt(1-r^2)", "log(r)", "x/r^2", "|x-y|^(-1/2)"])
def test_a_singularity_leaves_colours_for_the_rest(ax, w):
    (image,) = plot.weight(w, ax=ax).images
    shades = np.asarray(image.norm(image.get_array()))[70:-70, 70:-70]
    assert np.isfinite(shades).all()
    assert np.ptp(np.quantile(shades, [0.05, 0.95])) > 0.25


@pytest.mark.parametrize(("w", "top"), [("exp(-400r^2)", 1), (0, 1), (2, 4)])
def test_a_bounded_weight_is_not_cut(ax, w, top):
    assert plot.weight(w, ax=ax).images[0].norm.vmax == pytest.approx(top, rel=0.01)


def test_modes(ax):
    drawn = curves(plot.modes("|y| + i y", 2, ax=ax))
    slopes = {"(0, 1)": 4 / math.sqrt(2), "(2, 1)": -4 / 3, "Im (1, 2)": math.pi}
    for label, slope in slopes.items():
        radii, values = drawn[label][:, :-1]
        assert values == pytest.approx(slope * radii / math.sqrt(math.pi))


def test_a_singular_mode_leaves_the_frame(ax):
    assert plot.modes("(1 + x)/r", ax=ax).get_ylim()[1] < 100


def test_nodes_by_size_and_sign(ax):
    rule = ps.polyharmonic_rule("x", 2, 5, 1, digits=20)
    weights, nodes = rule.weights.astype(float), rule.nodes.astype(float)
    positive, negative = plot.nodes(rule, ax=ax).collections
    assert np.array_equal(negative.get_offsets(), nodes.T[weights < 0])
    assert np.ptp(positive.get_sizes() / weights[weights > 0]) < 1e-9


def test_complex_nodes_by_phase(ax):
    rule = ps.midpoint_rule(1, 2)
    rule = dataclasses.replace(rule, weights=np.array([1j, -1j]), method=r"$\unknown$")
    (dots,) = plot.nodes(rule, ax=ax).collections
    assert dots.get_array().tolist() == [math.pi / 2, -math.pi / 2]


def test_convergence_of_the_usual_rules(ax):
    drawn = curves(plot.convergence("1 + x^4 + y^3", "(1 + x)/r", ax=ax))
    assert drawn["polyharmonic"][1][-1] < 1e-14 and drawn["grid"][1][-1] < 1e-14
    value = ps.midpoint_rule(2, 8)("(1 + x^4 + y^3)(1 + x)/r")
    assert drawn["midpoint"][:, 0] == pytest.approx([16, 43 * math.pi / 20 - value])


def test_convergence_below_float64(ax):
    rules = {"mine": [ps.grid_rule(1, degree, digits=40) for degree in (20, 2)]}
    counts, errors = curves(plot.convergence("exp(x)", 1, rules, ax=ax))["mine"]
    assert counts[0] < counts[1] and 1e-40 < errors[1] < 1e-20


def test_bounds(ax):
    budgets = [ps.error_budget("r^4", 1, N, 4, 0) for N in (2, 1)]
    assert curves(plot.bounds(budgets[1], ax=ax))["actual"][1][1] == pytest.approx(math.pi / 12)
    assert "bound 0" in ax.get_xticklabels()[0].get_text()
    for source in (budgets, ps.convergence_study("r^4", 1, [1, 2], 4, 0)):
        ax.clear()
        drawn = curves(plot.bounds(source, ax=ax))
        assert drawn["radial actual"][:, 0] == pytest.approx([1, math.pi / 12])
        assert drawn["radial bound"][1][0] >= math.pi / 12


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda ax: plot.weight("r^a", ax=ax), "parameter a"),
        (lambda ax: plot.weight(1, part="phase", ax=ax), "part must be"),
        (lambda ax: plot.modes(1, -1, ax=ax), "at least 0"),
        (lambda ax: plot.nodes("|y|", ax=ax), "draws a Rule"),
        (lambda ax: plot.convergence(1, 1, [], ax=ax), "list of rules"),
        (lambda ax: plot.convergence(1, 1, [ps.grid_rule("r", 2)], ax=ax), "not a rule for"),
        (lambda ax: plot.bounds(1, ax=ax), "error budget"),
    ],
)
def test_bad_input(ax, draw, cause):
    with pytest.raises(ps.PolysymError, match=cause):
        draw(ax)


def test_without_axes_a_figure_is_made():
    plt.switch_backend("agg")
    figure = plot.weight("r").figure
    assert figure is plt.gcf()
    plt.close(figure)


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot.weight("r")
