"""The picture of the radial profiles of a weight's modes."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import whole_number
from polysym.core.precision import Array, ball_array, to_floats, working_bits
from polysym.evaluate.floats import approximately
from polysym.plot.canvas import Axes, add_legend, axes_for, domain_floats
from polysym.plot.titles import formula_text, set_title
from polysym.plot.weight_map import clipping_level, pixel_values
from polysym.weights.fourier.coefficients import normalisation
from polysym.weights.moments.support import float_profiles, modes_in_floats
from polysym.weights.weight import Weight, as_weight

_PROFILE_POINTS = 160
_LEGEND_ENTRIES = 14


def _profiles(w: Weight, K: int) -> tuple[Array, Array]:
    """Radii, and w_(k,1) + i w_(k,2) of a real weight in a column a mode; NaN parts the pieces."""
    numerical = float_profiles(w, K)
    radii, rows = [], []
    for points, values in numerical.curves() if numerical else _curves_in_balls(w, K):
        radii += [*points, points[-1]]
        rows += [*values[:, : K + 1], np.full(K + 1, complex(np.nan, np.nan))]
    factors = [float(normalisation(sp.Integer(k))) for k in range(K + 1)]
    return np.array(radii), np.array(rows) * factors


def _curves_in_balls(w: Weight, K: int) -> Iterator[tuple[Array, Array]]:
    values, inside = pixel_values(w)
    scale = np.quantile(abs(values[inside & np.isfinite(values)]), 0.99)
    breaks = [approximately(radius) for radius in w.expansion.breaks]
    for piece, (low, high) in enumerate(itertools.pairwise(breaks)):
        count = max(round(_PROFILE_POINTS * (high - low) / (breaks[-1] - breaks[0])), 24)
        # Crowded at the ends of the piece, where its peaks and singularities lie.
        points = low + (high - low) * np.sin(np.pi * (np.arange(count) + 0.5) / count / 2) ** 2
        with working_bits(128 + 16 * K if w.expansion.is_closed else 48):
            allowed = np.full(count, arb(float(scale) * 1e-6), dtype=object)
            balls = w.expansion.sample(piece, ball_array([*map(arb, points)]), K, allowed)
        yield points, to_floats(balls)


def _curves(w: Weight, K: int) -> Iterator[tuple[Any, bool, Array, Array]]:
    """Each mode's real or imaginary part that is not zero: which it is, radii, and its values."""
    for unit, real_weight in w.parts:
        radii, table = _profiles(real_weight, K)
        for mode in modes_in_floats(real_weight, K):
            yield mode, unit != 1, radii, (table.real if mode.l == 1 else table.imag)[:, mode.k]


def _sampled_curves(w: Weight, K: int) -> Iterator[tuple[Any, bool, Array, Array]]:
    """The same for a callable or data."""
    for mode in w.sampled.modes(K):
        radii, values = mode.samples()
        for is_imaginary, part in ((False, values.real), (True, values.imag)):
            if part.any():
                yield mode, is_imaginary, radii, part


def _limit_height(ax: Axes, curves: list[tuple[Array, Array]]) -> None:
    """Let a singular profile leave the picture, where it would flatten all the others."""
    inner, outer = ax.get_xlim()
    radii = np.linspace(inner, outer, 400)
    even = np.nan_to_num([np.interp(radii, *curve) for curve in curves])
    if (ceiling := 2 * clipping_level(abs(even).max(axis=0), 0.9)) < np.inf:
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
    given, w, K = w, as_weight(w, "this plot"), whole_number("K", K, 0, 200)
    w.require_numbers()
    ax = axes_for(ax)
    curves = []
    colours: dict[int, str] = {}
    for mode, is_imaginary, radii, values in (_curves if w.is_formula else _sampled_curves)(w, K):
        ax.plot(
            radii,
            values,
            "-" if mode.l == 1 else "--",
            color=colours.setdefault(mode.k, f"C{len(colours)}"),
            alpha=0.35 if is_imaginary else 1,
            linewidth=4 if is_imaginary else 1.5,
            label=f"{'Im ' * is_imaginary}({mode.k}, {mode.l})",
        )
        curves.append((radii, values))
    ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    ax.set(xlim=domain_floats(w.domain)[2:], xlabel="r", ylabel="$w_{(k,l)}(r)$")
    if curves:
        _limit_height(ax, curves)
        handles = ax.get_legend_handles_labels()[0][:_LEGEND_ENTRIES]
        add_legend(ax, handles, title="(k, l)", ncols=1 + (len(handles) > 5))
    set_title(ax, f"modes of {formula_text(given, w.expression)}")
    return ax
