"""The picture of a weight, in colour on its disc or on a slice of its ball."""

from typing import Any

import numpy as np

from polysym.core.errors import InputError
from polysym.core.precision import Array
from polysym.plot.canvas import Axes, axes_for, domain_floats, draw_domain
from polysym.plot.slices import Slice
from polysym.plot.titles import formula_text, set_title
from polysym.weights.weight import Weight, as_weight

_PARTS: dict[str, Any] = {"real": np.real, "imag": np.imag, "abs": np.abs}
_PART_TITLES = {"real": "real part of ", "imag": "imaginary part of ", "abs": "modulus of "}
_PART_LABELS = {"real": "Re w", "imag": "Im w", "abs": "|w|"}
_PIXELS = 480


def pixel_values(w: Weight | Slice) -> tuple[Array, Array]:
    """The weight on a square grid, carried on past the rims, and which pixels are inside."""
    _, _, inner, outer = domain_floats(w.domain)
    step = 2 * outer / _PIXELS
    line = (np.arange(_PIXELS) + 0.5) * step - outer
    points = line + 1j * (line[:, None] + step / 97)  # off the diagonals, where w may be singular
    margin = min(step, outer - inner) / 4
    radii = np.clip(abs(points), inner + margin, outer - margin)
    places = points * (radii / abs(points))
    values = w.values(places.real, places.imag)
    return values, abs(abs(points) - radii) <= step / 4


def clipping_level(values: Array, share: float) -> float:
    """The size that a `share` of the values stay under, if a singularity dwarfs it; else inf.

    A lone peak on a background of almost nothing is not cut, as it is all there is to see.
    """
    if not (sizes := abs(values[values != 0])).size:
        return np.inf
    typical, most = np.quantile(sizes, [0.5, share])
    return most if sizes.max() > 1.7 * most and typical > most / 100 else np.inf


def _colouring(values: Array) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings of the image and of its colour bar."""
    from matplotlib import colors, scale

    ceiling = clipping_level(values, 0.99)
    low, high = np.clip([values.min(), values.max()], -ceiling, ceiling)
    size, palette = max(-low, high), "viridis"
    if min(-low, high) > 1e-9 * size:
        low, high, palette = -size, size, "RdBu_r"
    if high - low <= 1e-12 * size:
        low, high = low - (size or 1), high + (size or 1)
    if ceiling == np.inf:
        return {"cmap": palette, "norm": colors.Normalize(low, high)}, {}
    stretch = scale.AsinhTransform(np.median(abs(values[values != 0])) / 2)
    norm = colors.FuncNorm((stretch.transform, stretch.inverted().transform), low, high)
    spaced = norm.inverse(np.linspace(0.05, 0.95, 7))
    ticks = {float(f"{tick:.1g}") if abs(tick) > 1e-9 * size else 0.0 for tick in spaced}
    ends = ("neither", "min", "max", "both")[(values.min() < low) + 2 * (values.max() > high)]
    return {"cmap": palette, "norm": norm}, {"ticks": sorted(ticks), "format": "%g", "extend": ends}


def weight(
    w: Any, *, part: str = "real", plane: str | None = None, offset: Any = 0, ax: Axes | None = None
) -> Axes:
    """Show a weight in colour on its disc, or on a slice of its ball.

    A weight of both signs is red where positive and blue where negative. For a singular weight
    the colour scale is logarithmic and ends in an arrow, so the rest of the disc stays readable.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
    part : {"real", "imag", "abs"}
    plane : {"xz", "xy", "yz"}
        For a ball: the plane of the slice; "xz" if it is left out.
    offset : number
        For a ball: how far from the centre the slice lies, along the third axis.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> weight("1 + x").get_title()
    '1 + x'
    """
    given, w = w, as_weight(w, None)
    w.require_numbers()
    if part not in tuple(_PARTS):
        raise InputError(f'part must be "real", "imag" or "abs", not {part!r:.60}')
    if w.dim == 2 and (plane is not None or offset != 0):
        raise InputError("plane and offset choose a slice of a ball, and this weight is on a disc")
    flat = w if w.dim == 2 else Slice(w, "xz" if plane is None else plane, offset)
    whole, inside = pixel_values(flat)
    values = _PARTS[part](whole).astype(float)
    if not (finite := values[inside & np.isfinite(values)]).size:
        raise InputError("the weight overflows float64; scale it to draw it")
    ax = axes_for(ax)
    colours, bar = _colouring(finite)
    x, y, _, radius = domain_floats(flat.domain)
    extent = (x - radius, x + radius, y - radius, y + radius)
    shown = np.clip(values, finite.min(), finite.max())  # an infinite pixel would be left blank
    image = ax.imshow(shown, origin="lower", extent=extent, interpolation_stage="rgba", **colours)
    image.set_clip_path(draw_domain(ax, flat.domain))
    is_whole = not np.imag(whole[np.isfinite(whole)]).any() and part == "real"
    label = ("w" if is_whole else _PART_LABELS[part]) + " (logarithmic scale)" * bool(bar)
    ax.figure.colorbar(image, ax=ax, shrink=0.9, label=label, **bar)
    title = ("" if is_whole else _PART_TITLES[part]) + formula_text(given, w.expression)
    if isinstance(flat, Slice):
        ax.set(xlabel=flat.plane[0], ylabel=flat.plane[1])
        title += f", at {flat.place}"
    set_title(ax, title)
    return ax
