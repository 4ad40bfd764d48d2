"""The cells that the search in floating point finds, as plain numbers to be polished."""

from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.limits import STEEP_SPAN
from polysym.geometry.cells.rays import Rays
from polysym.geometry.cells.scene import Scene
from polysym.geometry.domain import Domain
from polysym.integrals.digits.branches import factors_of
from polysym.integrals.digits.peaks import steep_arguments

# The rays of a sector lie at the fractions 1 / (1 + exp(-t)) of it, for these t. They crowd towards
# its ends, but stay where float64 can still tell two roots apart.
LOGITS = 11 * np.sinh(3 * np.linspace(-1, 1, 31)) / np.sinh(3) + 0.1
MIDDLE = len(LOGITS) // 2
MIDDLE_FRACTION = float(1 / (1 + np.exp(-LOGITS[MIDDLE])))
_SLIVER = 1e-6


@dataclass(frozen=True)
class RoughSector:
    """`radii[piece, end, ray]` is NaN on a ray whose pieces differ from those of the middle one."""

    chart: int
    angles: tuple[float, float]
    radii: Array
    is_singular: Array  # by piece and end


@dataclass(frozen=True)
class Outline:
    """The poles, as offsets from the centre, and the sectors of their charts in order of angle."""

    poles: list[tuple[float, float]]
    sectors: list[RoughSector]
    cuts: list[sp.Expr]  # the levels that were added, to put steep fronts on the edges of cells


def outline_of(formula: sp.Expr, domain: Domain) -> Outline:
    """The cells of a formula, with those where it vanishes."""
    try:
        with np.errstate(all="ignore"):
            scene = Scene(domain)
            root, cuts = scene(formula), _steep_levels(formula, scene)
            kinks = (scene.tape.operation("abs", scene(cut)) for cut in cuts)
            cells = Decomposition(scene, scene.tape.add(root, *kinks))
            chart, ends = cells.sectors.chart, cells.sectors.ends
            turns = (ends[1] - ends[0])[:, None] / (1 + np.exp(-LOGITS))
            pieces = cells.all_pieces(Rays(cells.charts, chart, ends[0], turns))
    except Untranslatable as error:
        raise ConvergenceError(str(error)) from None
    if scene.doubtful.any():
        raise ConvergenceError("two cuts are too close to be told apart in floating point")
    bounds = np.searchsorted(pieces.ray, np.arange(turns.size + 1))
    sectors = []
    for index, angles in enumerate(ends.T.tolist()):
        first = index * len(LOGITS)
        on_rays = [slice(*bounds[ray : ray + 2]) for ray in range(first, first + len(LOGITS))]
        rows = pieces.rows[:, on_rays[MIDDLE]]
        radii = np.full((rows.shape[1], 2, len(LOGITS)), np.nan)
        for ray, chosen in enumerate(on_rays):
            if pieces.rows[:, chosen].shape == rows.shape:
                radii[..., ray] = pieces.ends[:, chosen].T
        is_singular = pieces.kinds[:, on_rays[MIDDLE]].T > 0
        sectors.append(RoughSector(int(chart[index]), tuple(angles), radii, is_singular))
    return Outline([tuple(pole) for pole in cells.charts.pole.tolist()], sectors, cuts)


def without_slivers(outline: Outline) -> Outline:
    """Close the narrow sectors that rounding opens about a ray along a cusp or an axis.

    Such a sector has nothing of its own but pieces at the pole. If it was real after all, the
    signs of the levels show that later.
    """
    kept = []
    for chart in range(len(outline.poles)):
        sectors = [sector for sector in outline.sectors if sector.chart == chart]
        widths = [high - low for low, high in (sector.angles for sector in sectors)]
        for index, sector in enumerate(sectors):
            before, after = index - 1, (index + 1) % len(sectors)
            far = sector.radii[:, 1, MIDDLE]
            count = np.sum(far > _SLIVER**1.5 * far.max(initial=0))
            is_plain = count <= max(len(sectors[other].radii) for other in (before, after))
            if widths[index] > _SLIVER or not is_plain:
                ends = zip(sector.angles, (before, after), strict=True)
                angles = [_snapped(end) if widths[other] <= _SLIVER else end for end, other in ends]
                kept.append(replace(sector, angles=(angles[0], angles[1])))
    return replace(outline, sectors=kept)


def _snapped(angle: float) -> float:
    nearest = round(angle / (np.pi / 12)) * np.pi / 12
    return nearest if abs(angle - nearest) <= _SLIVER else angle


def _steep_levels(formula: sp.Expr, scene: Scene) -> list[sp.Expr]:
    """The factors of those real arguments that vary so much as to make a front or a ridge."""
    levels = []
    for argument in steep_arguments(formula):
        if not argument.formula.has(sp.I):
            ((low, high),) = scene.ranges([scene(argument.formula)])
            levels += factors_of(argument.formula) if high[0] - low[0] > STEEP_SPAN else ()
    return list(dict.fromkeys(levels))
