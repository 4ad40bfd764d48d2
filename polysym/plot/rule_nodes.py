"""The picture of a rule's nodes."""

import numpy as np

from polysym.core.errors import InputTypeError
from polysym.geometry.domain import require_disc
from polysym.plot.canvas import Axes, add_legend_below, axes_for, draw_domain
from polysym.plot.titles import set_title
from polysym.rules.rule import Rule

_SIGNS = {1: ("positive", "#b2182b"), -1: ("negative", "#2166ac")}
_SMALLEST_AREA, _LARGEST_AREA = 0.4, 160  # in points squared
_INK = 0.2  # the share of the axes that the dots may cover


def nodes(rule: Rule, *, ax: Axes | None = None) -> Axes:
    """Show a rule's nodes as dots, with areas that follow the sizes of their weights.

    Positive weights are red and negative ones blue. Complex weights are coloured by their phase.

    Parameters
    ----------
    rule : Rule
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> nodes(ps.midpoint_rule(3, 8)).get_title()
    'midpoint rule, 24 nodes'
    """
    if not isinstance(rule, Rule):
        raise InputTypeError(f"nodes draws a Rule, such as ps.grid_rule(w, 10), not {rule!r:.60}")
    require_disc(rule.domain, "this plot")
    ax = axes_for(ax)
    x, y = rule.nodes.astype(float)
    relative = (rule.weights / max(abs(rule.weights), default=1)).astype(complex)
    side = min(ax.bbox.size) * 72 / ax.figure.dpi
    largest = min(_INK * side**2 / max(abs(relative).sum(), 1), _LARGEST_AREA)
    areas = np.maximum(abs(relative) * largest, _SMALLEST_AREA)
    style = {"linewidths": 0, "alpha": 0.8, "rasterized": len(rule) > 5000}
    if relative.imag.any():
        phases = {"c": np.angle(relative), "cmap": "hsv", "vmin": -np.pi, "vmax": np.pi}
        dots = ax.scatter(x, y, areas, **phases, **style)
        ax.figure.colorbar(dots, ax=ax, label="phase of the weight", shrink=0.9)
    elif len(rule):
        for sign, (name, colour) in _SIGNS.items():
            if (kept := np.signbit(relative.real) == (sign < 0)).any():
                label = f"{kept.sum():,} {name}"
                ax.scatter(x[kept], y[kept], areas[kept], color=colour, label=label, **style)
        for handle in add_legend_below(ax, ax.get_legend_handles_labels()[0], 2).legend_handles:
            if hasattr(handle, "set_sizes"):
                handle.set_sizes([30])
    draw_domain(ax, rule.domain)
    set_title(ax, f"{rule.method} rule, {len(rule):,} nodes")
    return ax
