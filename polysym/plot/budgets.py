"""Pictures of actual errors beside their bounds."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from polysym.core.errors import InputTypeError
from polysym.plot.canvas import Axes, axes_for, label_errors
from polysym.theorems.rates import PARTS


def _sizes(numbers: Iterable[Any]) -> Any:
    """Absolute values, with NaN for 0 and infinity, which a logarithmic axis cannot show."""
    sizes = np.array([float(abs(number)) for number in numbers])
    return np.where((sizes > 0) & np.isfinite(sizes), sizes, np.nan)


def _one_budget(ax: Axes, budget: Any) -> Axes:
    places = np.arange(len(budget.parts))
    actual, bound = (_sizes(getattr(p, name) for p in budget.parts) for name in ("actual", "bound"))
    ax.vlines(places, actual, bound, color="0.7", zorder=1)
    ax.plot(places, bound, "v", color="C1", markersize=9, label="bound")
    ax.plot(places, actual, "o", color="C0", label="actual")
    names = [
        part.name
        + "\nactual 0" * (part.actual == 0)
        + {0: "\nbound 0", np.inf: "\nbound ∞"}.get(float(part.bound), "")
        for part in budget.parts
    ]
    if np.isnan([actual, bound]).all():
        ax.set_ylim(1e-16, 1)
    ax.set_xticks(places, names)
    ax.set_xlim(-0.5, len(places) - 0.5)
    ax.set_title(f"N = {budget.N}, M = {budget.M}, K = {budget.K}")
    return label_errors(ax, "")


def _curves(ax: Axes, xlabel: str, curves: list[tuple[str, Any, Any, Any]]) -> Axes:
    """Each curve is a name, sizes, actual errors and bounds."""
    for index, (name, sizes, *both) in enumerate(curves):
        for numbers, kind, style in zip(both, ("actual", "bound"), ("o-", "v--"), strict=True):
            note = ""
            if np.isnan(heights := _sizes(numbers)).all():
                note = " = ∞" if any(numbers) else " = 0"
            ax.plot(sizes, heights, style, color=f"C{index}", ms=4, label=f"{name} {kind}{note}")
    if all(np.isnan(line.get_ydata()).all() for line in ax.lines):
        ax.set_ylim(1e-16, 1)
    ax.xaxis.get_major_locator().set_params(integer=True)
    return label_errors(ax, xlabel)


def bounds(source: Any, *, ax: Axes | None = None) -> Axes:
    """Plot actual errors against their bounds. A 0 or an ∞ is noted in the labels.

    Parameters
    ----------
    source : Budget, list of Budget, or Study
        From `error_budget`: its parts side by side. From a list of budgets: each part against the
        first of N, M and K that varies. From `convergence_study`: each part against its own size.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> bounds(ps.error_budget("r^4", 1, 1, 4, 0)).get_title()
    'N = 1, M = 4, K = 0'
    """
    if hasattr(source, "truncation"):
        return _one_budget(axes_for(ax), source)
    if rates := getattr(source, "rates", None):
        curves = [(PARTS[e.parameter], e.sizes, e.errors, e.bounds) for e in rates]
        xlabel = ", ".join(f"{e.parameter} ({PARTS[e.parameter]})" for e in rates)
        return _curves(axes_for(ax), xlabel, curves)
    budgets = list(source) if isinstance(source, Iterable) else []
    if not budgets or not all(hasattr(budget, "truncation") for budget in budgets):
        raise InputTypeError(
            "bounds draws an error budget, a list of them, or a study over a list of sizes"
        )
    size = next((n for n in "NMK" if len({getattr(b, n) for b in budgets}) > 1), "N")
    budgets.sort(key=lambda budget: getattr(budget, size))
    sizes = [getattr(budget, size) for budget in budgets]
    curves = [
        (parts[0].name, sizes, [p.actual for p in parts], [p.bound for p in parts])
        for parts in zip(*(budget.parts[:3] for budget in budgets), strict=True)
    ]
    return _curves(axes_for(ax), size, curves)
