"""Pictures of actual errors beside their bounds."""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from polysym.core.errors import InputTypeError
from polysym.plot.canvas import Axes, add_legend, add_legend_below, axes_for, label_errors
from polysym.theorems.rates import PARTS

_GAP = 0.04  # between panels, as a share of the width of all


class _Curve(NamedTuple):
    """One part of the error, at several values of the size called `parameter`."""

    part: str
    parameter: str
    sizes: Sequence[int]
    actual: Sequence[Any]
    bound: Sequence[Any]


def _magnitudes(numbers: Iterable[Any]) -> Any:
    """Absolute values, with NaN for 0 and infinity, which a logarithmic axis cannot show."""
    sizes = np.array([float(abs(number)) for number in numbers])
    return np.where((sizes > 0) & np.isfinite(sizes), sizes, np.nan)


def _fit_heights(ax: Axes, heights: Any) -> None:
    """Leave a margin about the heights, also if they are all equal or none can be shown."""
    ax.set_yscale("log")
    if np.isnan(heights).all():
        ax.set_ylim(1e-16, 1)
    else:
        low, high = np.nanmin(heights), np.nanmax(heights)
        margin = max(high**0.06 / low**0.06, 4)
        ax.set_ylim(low / margin, high * margin)


def _one_budget(ax: Axes, budget: Any) -> Axes:
    places = np.arange(len(budget.parts))
    actual, bound = (
        _magnitudes(getattr(p, name) for p in budget.parts) for name in ("actual", "bound")
    )
    ax.vlines(places, actual, bound, color="0.7", zorder=1)
    ax.plot(places, bound, "v", color="C1", markersize=9, label="bound")
    ax.plot(places, actual, "o", color="C0", label="actual")
    names = [
        part.name
        + "\nactual 0" * (part.actual == 0)
        + {0: "\nbound 0", np.inf: "\nbound ∞"}.get(float(part.bound), "")
        for part in budget.parts
    ]
    _fit_heights(ax, [*actual, *bound])
    ax.set_xticks(places, names)
    ax.set_xlim(-0.5, len(places) - 0.5)
    ax.set_title(f"N = {budget.N}, M = {budget.M}, K = {budget.K}")
    add_legend(ax, ax.get_legend_handles_labels()[0])
    return label_errors(ax, "")


def _panel(ax: Axes, parameter: str, curves: list[_Curve], is_alone: bool) -> None:
    """Draw the parts of the error against one of N, M and K."""
    lines = []
    for curve in curves:
        colour = f"C{list(PARTS.values()).index(curve.part)}"
        for numbers, kind, style in ((curve.actual, "actual", "o-"), (curve.bound, "bound", "v--")):
            label = f"{curve.part} {kind}" if is_alone or len(curves) > 1 else kind
            heights = _magnitudes(numbers)
            if np.isnan(heights).all():
                label += " = ∞" if any(numbers) else " = 0"
            lines += ax.plot(curve.sizes, heights, style, color=colour, ms=4, label=label)
    sizes = curves[0].sizes
    margin = (max(sizes) - min(sizes)) / 20 or 0.5
    ax.set_xlim(min(sizes) - margin, max(sizes) + margin)
    ax.xaxis.get_major_locator().set_params(integer=True)
    if len(sizes) <= 4:
        ax.set_xticks(sizes)
    if not is_alone:
        ax.set_title(", ".join(curve.part for curve in curves), fontsize="medium")
    add_legend_below(label_errors(ax, parameter), lines, len(curves) if is_alone else 1)


def _panels(ax: Axes, curves: list[_Curve]) -> Axes:
    """Draw on `ax` if one size varies, or else on a panel inside it for each size."""
    parameters = list(dict.fromkeys(curve.parameter for curve in curves))
    groups = {name: [curve for curve in curves if curve.parameter == name] for name in parameters}
    heights = _magnitudes(number for c in curves for number in (*c.actual, *c.bound))
    if len(groups) == 1:
        _panel(ax, parameters[0], curves, is_alone=True)
        _fit_heights(ax, heights)
        return ax
    ax.set_axis_off()
    width = (1 + _GAP) / len(groups) - _GAP
    panels = [ax.inset_axes((i * (width + _GAP), 0, width, 1)) for i in range(len(groups))]
    for panel, (name, group) in zip(panels, groups.items(), strict=True):
        _panel(panel, name, group, is_alone=False)
        # One scale for all, so that the part which dominates the error stands out.
        _fit_heights(panel, heights)
        if panel is not panels[0]:
            panel.set_ylabel("")
            panel.tick_params(axis="y", which="both", labelleft=False)
    return ax


def _budget_curves(budgets: list[Any]) -> list[_Curve]:
    varying = [name for name in PARTS if len({getattr(b, name) for b in budgets}) > 1] or ["N"]
    curves = []
    for own, part in PARTS.items():
        name = own if own in varying else varying[0]
        ordered = sorted(budgets, key=attrgetter(name))
        sizes, parts = ([getattr(b, field) for b in ordered] for field in (name, part))
        curves.append(
            _Curve(part, name, sizes, [p.actual for p in parts], [p.bound for p in parts])
        )
    return curves


def bounds(source: Any, *, ax: Axes | None = None) -> Axes:
    """Plot actual errors against their bounds. A 0 or an ∞ is noted in the labels.

    Parameters
    ----------
    source : Budget, list of Budget, or Study
        From `error_budget`: its parts side by side. From a list of budgets, or from
        `convergence_study`: each part against its own size, or else the first that varies. If
        several sizes vary, each gets a panel, and the panels are the `child_axes` of the result.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> bounds(ps.error_budget("r^4", 1, 1, 4, 0)).get_title()
    'N = 1, M = 4, K = 0'
    """
    if hasattr(source, "truncation"):
        return _one_budget(axes_for(ax), source)
    if rates := getattr(source, "rates", None):
        curves = [
            _Curve(PARTS[e.parameter], e.parameter, e.sizes, e.errors, e.bounds) for e in rates
        ]
        return _panels(axes_for(ax), curves)
    budgets = list(source) if isinstance(source, Iterable) else []
    if not budgets or not all(hasattr(budget, "truncation") for budget in budgets):
        raise InputTypeError(
            "bounds draws an error budget, a list of them, or a study over a list of sizes"
        )
    return _panels(axes_for(ax), _budget_curves(budgets))
