"""Pictures of a weight and of its modes."""

import itertools
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import whole_number
from polysym.core.errors import InputError
from polysym.core.precision import Array, ball_array, to_floats, working_bits
from polysym.evaluate.floats import approximately, float_value
from polysym.evaluate.symbols import phi, r
from polysym.plot.canvas import Axes, axes_for, brief, domain_floats, draw_domain
from polysym.weights.fourier.coefficients import normalisation
from polysym.weights.weight import Weight, as_weight

_PARTS: dict[str, Any] = {"real": np.real, "imag": np.imag, "abs": np.abs}
_PART_TITLES = {"real": "real part of ", "imag": "imaginary part of ", "abs": "modulus of "}
_PIXELS = 480
_PROFILE_POINTS = 160
_LEGEND_ENTRIES = 14


def _pixels(w: Weight) -> tuple[Array, Array]:
    """The weight on a square grid, carried on past the rims, and which pixels are inside."""
    _, _, inner, outer = domain_floats(w.domain)
    step = 2 * outer / _PIXELS
    line = (np.arange(_PIXELS) + 0.5) * step - outer
    points = line + 1j * (line[:, None] + step / 97)  # off the diagonals, where w may be singular
    margin = min(step, outer - inner) / 4
    radii = np.clip(abs(points), inner + margin, outer - margin)
    values = float_value(w.polar, {r: radii, phi: np.angle(points) % (2 * np.pi)})
    return values, abs(abs(points) - radii) <= step / 4


def _ceiling(values: Array, share: float) -> float:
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

    ceiling = _ceiling(values, 0.99)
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


def weight(w: Any, *, part: str = "real", ax: Axes | None = None) -> Axes:
    """Show a weight in colour on its disc.

    A weight of both signs is red where positive and blue where negative. For a singular weight
    the colour scale is logarithmic and ends in an arrow, so the rest of the disc stays readable.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
    part : {"real", "imag", "abs"}
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> weight("1 + x").get_title()
    '$x + 1$'
    """
    w = as_weight(w)
    w.require_numbers()
    if part not in tuple(_PARTS):
        raise InputError(f'part must be "real", "imag" or "abs", not {part!r:.60}')
    values, inside = _pixels(w)
    values = _PARTS[part](values).astype(float)
    if not (finite := values[inside & np.isfinite(values)]).size:
        raise InputError("the weight overflows float64; scale it to draw it")
    ax = axes_for(ax)
    colours, bar = _colouring(finite)
    x, y, _, radius = domain_floats(w.domain)
    extent = (x - radius, x + radius, y - radius, y + radius)
    shown = np.clip(values, finite.min(), finite.max())  # an infinite pixel would be left blank
    image = ax.imshow(shown, origin="lower", extent=extent, interpolation_stage="rgba", **colours)
    image.set_clip_path(draw_domain(ax, w.domain))
    ax.figure.colorbar(image, ax=ax, shrink=0.9, **bar)
    prefix = "" if w.is_real and part == "real" else _PART_TITLES[part]
    ax.set_title(prefix + brief(w.expression), pad=14)
    return ax


def _profiles(w: Weight, K: int) -> tuple[Array, Array]:
    """Radii, and w_(k,1) + i w_(k,2) of a real weight in a column a mode; NaN parts the pieces."""
    values, inside = _pixels(w)
    scale = np.quantile(abs(values[inside & np.isfinite(values)]), 0.99)
    breaks = [approximately(radius) for radius in w.expansion.breaks]
    radii, rows = [], []
    for piece, (low, high) in enumerate(itertools.pairwise(breaks)):
        count = max(round(_PROFILE_POINTS * (high - low) / (breaks[-1] - breaks[0])), 24)
        # Crowded at the ends of the piece, where its peaks and singularities lie.
        points = low + (high - low) * np.sin(np.pi * (np.arange(count) + 0.5) / count / 2) ** 2
        with working_bits(128 + 16 * K if w.expansion.is_closed else 48):
            allowed = np.full(count, arb(float(scale) * 1e-6), dtype=object)
            balls = w.expansion.sample(piece, ball_array([*map(arb, points)]), K, allowed)
        radii += [*points, high]
        rows += [*to_floats(balls), np.full(K + 1, complex(np.nan, np.nan))]
    factors = [float(normalisation(sp.Integer(k))) for k in range(K + 1)]
    return np.array(radii), np.array(rows) * factors


def _frame(ax: Axes, curves: list[tuple[Array, Array]]) -> None:
    """Let a singular profile leave the picture, where it would flatten all the others."""
    inner, outer = ax.get_xlim()
    radii = np.linspace(inner, outer, 400)
    even = np.nan_to_num([np.interp(radii, *curve) for curve in curves])
    if (ceiling := 2 * _ceiling(abs(even).max(axis=0), 0.9)) < np.inf:
        low, high = np.clip([min(even.min(), 0), max(even.max(), 0)], -ceiling, ceiling)
        ax.set_ylim(low - (high - low) / 20, high + (high - low) / 20)


def modes(w: Any, K: int = 4, *, ax: Axes | None = None) -> Axes:
    """Plot the coefficient w_(k,l)(r) of each non-zero mode with k <= K against r.

    Cosine modes are solid and sine modes dashed. Imaginary parts are labelled Im, and broad.

    Parameters
    ----------
    w : Weight, str, SymPy expression or number
    K : int
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> modes("|y|").get_legend_handles_labels()[1]
    ['(0, 1)', '(2, 1)', '(4, 1)']
    """
    w, K = as_weight(w), whole_number("K", K, 0, 200)
    w.require_numbers()
    ax = axes_for(ax)
    curves = []
    colours: dict[int, str] = {}
    for unit, real_weight in w.parts:
        radii, table = _profiles(real_weight, K)
        for mode in real_weight.modes(K):
            values = (table.real if mode.l == 1 else table.imag)[:, mode.k]
            ax.plot(
                radii,
                values,
                "-" if mode.l == 1 else "--",
                color=colours.setdefault(mode.k, f"C{len(colours)}"),
                alpha=1 if unit == 1 else 0.35,
                linewidth=1.5 if unit == 1 else 4,
                label=f"{'Im ' * (unit != 1)}({mode.k}, {mode.l})",
            )
            curves.append((radii, values))
    ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    ax.set(xlim=domain_floats(w.domain)[2:], xlabel="r", ylabel="$w_{(k,l)}(r)$")
    if curves:
        _frame(ax, curves)
        handles = ax.get_legend_handles_labels()[0][:_LEGEND_ENTRIES]
        ax.legend(handles=handles, title="(k, l)", fontsize="small", ncols=1 + (len(handles) > 5))
    ax.set_title(f"modes of {brief(w.expression)}", pad=14)
    return ax
