"""What the pictures hold. Each is also drawn, since Matplotlib fails late."""

import dataclasses
import itertools
import math
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import polysym as ps
from polysym import plot
from polysym.plot.titles import formula_text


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


def test_each_size_of_a_study_has_its_own_panel(ax):
    study = ps.convergence_study("r^4", 1, [1, 2], [4, 6, 8], 0)
    radial, angular = plot.bounds(study, ax=ax).child_axes
    assert (radial.get_xlabel(), angular.get_xlabel()) == ("N", "M")
    assert curves(radial)["actual"][:, 0] == pytest.approx([1, math.pi / 12])
    assert angular.lines[0].get_xdata().tolist() == [4, 6, 8]
    ax.figure.draw_without_rendering()
    boxes = [item.get_window_extent() for p in (radial, angular) for item in (p, p.get_legend())]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_a_long_title_is_whole_and_inside_the_figure(ax):
    typed = " + ".join(f"0.{k}5 cos({k} x y)" for k in range(9, 0, -1))
    ax.figure.set_layout_engine("constrained")
    assert " ".join(plot.weight(typed, ax=ax).get_title().split()) == typed
    ax.figure.draw_without_rendering()
    assert all(ax.figure.bbox.contains(*xy) for xy in ax.title.get_window_extent().corners())


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("1 - 0.6 sqrt(1 - r**2)", "1 - 0.6 √(1 - r²)"),
        ("r^2.5 + r^2^3 + r^12 cos(2phi)", "r^2.5 + r^2³ + r¹² cos(2φ)"),
        ("r^2e-1 + np.pi", "r^2e-1 + np.pi"),
    ],
)
def test_a_title_keeps_the_meaning_of_what_was_typed(typed, shown):
    assert formula_text(typed, None) == shown


def test_a_colour_scale_is_labelled(ax):
    assert plot.weight("1 + i x", part="imag", ax=ax).images[0].colorbar.ax.get_ylabel() == "Im w"


def test_a_label_may_start_with_an_underscore(ax):
    legend = plot.convergence("r", 1, {"_mine": ps.midpoint_rule(2, 4)}, ax=ax).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["_mine"]
