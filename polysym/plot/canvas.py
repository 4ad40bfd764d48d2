"""What the pictures share: axes, legends and the outline of a domain."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from polysym.core.errors import PolysymError
from polysym.evaluate.floats import approximately
from polysym.geometry.domain import Domain

Axes = Any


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
    return ax


def add_legend(ax: Axes, handles: Sequence[Any], **settings: Any) -> Any:
    """A legend of `handles`, in which a label that starts with an underscore is kept too."""
    legend = ax.legend(handles, ["label"] * len(handles), fontsize="small", **settings)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(handle.get_label())
    return legend


def add_legend_below(ax: Axes, handles: Sequence[Any], columns: int) -> Any:
    """A legend under the label of the x axis, where it hides nothing."""
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5}
    return add_legend(ax, handles, ncols=columns, frameon=False, **place)
