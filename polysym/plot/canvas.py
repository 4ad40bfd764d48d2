"""What the pictures share: axes, titles and the outline of a domain."""

import contextlib
import re
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.display import latex
from polysym.core.errors import PolysymError
from polysym.evaluate.floats import approximately
from polysym.geometry.domain import Domain

Axes = Any

_LONGEST_FORMULA = 48


class MissingExtraError(PolysymError, ImportError):
    """Matplotlib is not installed."""


def axes_for(ax: Axes | None) -> Axes:
    """`ax`, or the axes of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise MissingExtraError(
            'pictures need Matplotlib; run pip install matplotlib, or install ".[plot]"'
        ) from error
    return pyplot.subplots(figsize=(5.6, 4.2), layout="constrained")[1]


def literal(text: object) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def brief(formula: object) -> str:
    """A formula for a title: typeset if it is short and Matplotlib can, or else text cut to fit."""
    from matplotlib.mathtext import MathTextParser

    text = str(formula).replace("**", "^")
    if isinstance(formula, sp.Expr) and len(text) <= _LONGEST_FORMULA:
        # Matplotlib sets \frac small, and nested ones too small to read.
        flat = re.sub(r"\^\{\\frac\{(\d+)\}\{(\d+)\}\}", r"^{\1/\2}", latex(formula))
        typeset = "$" + re.sub(r"^(- )?\\frac", r"\1\\dfrac", flat) + "$"
        with contextlib.suppress(ValueError):
            MathTextParser("path").parse(typeset)
            return typeset
    return literal(text if len(text) <= _LONGEST_FORMULA else f"{text[: _LONGEST_FORMULA - 1]}…")


def domain_floats(domain: Domain) -> tuple[float, float, float, float]:
    """The centre's x and y, the inner radius and the radius."""
    x, y, inner, outer = map(approximately, (*domain.center, domain.inner_radius, domain.radius))
    return x, y, inner, outer


def draw_domain(ax: Axes, domain: Domain) -> Any:
    """Outline the domain, frame it with equal scales, and return the outline's patch."""
    from matplotlib.patches import Annulus, Circle

    x, y, inner, outer = domain_floats(domain)
    style = {"fill": False, "edgecolor": "0.25", "linewidth": 0.8}
    shape = Annulus((x, y), outer, outer - inner) if inner else Circle((x, y), outer)
    shape.set(**style)
    reach = 1.04 * outer * np.array([-1, 1])
    ax.set(xlim=x + reach, ylim=y + reach, aspect="equal", xlabel="x", ylabel="y")
    ax.locator_params(nbins=5)
    return ax.add_patch(shape)


def label_errors(ax: Axes, xlabel: str) -> Axes:
    """Finish a picture of errors on a logarithmic scale."""
    ax.set(xlabel=xlabel, ylabel="absolute error", yscale="log")
    ax.grid(alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax
