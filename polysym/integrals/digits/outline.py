"""The cells that the search in floating point finds, as plain numbers to be polished."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array
from polysym.evaluate.program import operands
from polysym.evaluate.singularities import (
    makes_feature,
)
from polysym.evaluate.symbols import r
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
_SLIVER = 1e-6
# A longer number is cut to this many bits, and moved by a few units of the last one.
_SHORT_BITS = 40


@dataclass(frozen=True)
class RoughSector:
    """`radii[piece, end, ray]` is NaN on a ray whose pieces differ from those of the middle one."""

    chart: int
    angles: tuple[float, float]
    middle: float  # the angle of the middle ray
    radii: Array
    is_singular: Array  # by piece and end


@dataclass(frozen=True)
class Outline:
    """The poles, as offsets from the centre, and the sectors of their charts in order of angle."""

    poles: list[tuple[float, float]]
    sectors: list[RoughSector]
    cuts: list[sp.Expr]  # the levels that were added, to put steep fronts on the edges of cells


def outline_of(formula: sp.Expr, domain: Domain) -> Outline:
    """The cells of a formula, with those on which it vanishes.

    The digits of a long number that float64 drops could open an island or a sliver. So such
    numbers are moved up and down by far more than that, and the cells must keep their shape.
    """
    parts = list(dict.fromkeys(_shaping_parts(formula)))
    numbers = sp.Tuple(*parts, *domain.lengths).atoms(sp.Rational)
    long = sorted({abs(number) for number in numbers if abs(number.p).bit_length() > _SHORT_BITS})
    if not long:
        return _outline(parts, {}, domain)
    first, second = (_outline(parts, _moved(long, side), domain) for side in (1, -1))
    if _shape(first) != _shape(second):
        raise ConvergenceError("the cuts depend on digits that floating point does not hold")
    return first


def _shaping_parts(node: sp.Basic) -> Iterator[sp.Basic]:
    """The largest subformulas that can make a cut or a peak. The rest may not even fit a float."""
    if not node.free_symbols:
        return
    if node == r or makes_feature(node):
        yield node
    else:
        for operand in operands(node):
            yield from _shaping_parts(operand)


def _moved(numbers: list[sp.Rational], side: int) -> dict[sp.Basic, sp.Basic]:
    moved = {}
    for index, number in enumerate(numbers):
        unit = sp.Integer(2) ** (number.p.bit_length() - number.q.bit_length() + 2 - _SHORT_BITS)
        moved[number] = (number // unit + side * (3 + 2 * index % 7)) * unit
        moved[-number] = -moved[number]
    return moved


def _shape(outline: Outline) -> list[tuple[int, int]]:
    return sorted((sector.chart, len(sector.radii)) for sector in outline.sectors)


def _outline(parts: list[sp.Basic], moved: dict[sp.Basic, sp.Basic], domain: Domain) -> Outline:
    try:
        with np.errstate(all="ignore"):
            scene = Scene(domain.xreplace(moved))
            root = scene.tape.add(*(scene(part.xreplace(moved)) for part in parts))
            cuts = _steep_levels(sp.Tuple(*parts), moved, scene)
            kinks = (scene.tape.operation("abs", scene(cut.xreplace(moved))) for cut in cuts)
            cells = Decomposition(scene, scene.tape.add(root, *kinks))
            chart, ends = cells.sectors.chart, cells.sectors.ends
            turns = (ends[1] - ends[0])[:, None] / (1 + np.exp(-LOGITS))
            pieces = cells.all_pieces(Rays(cells.charts, chart, ends[0], turns))
    except Untranslatable as error:
        raise ConvergenceError(str(error)) from None
    if scene.doubtful.any() or (scene.grazes.any() and scene.has_fine_numbers):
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
        middle = angles[0] + float(turns[index, MIDDLE])
        is_singular = pieces.kinds[:, on_rays[MIDDLE]].T > 0
        sectors.append(RoughSector(int(chart[index]), tuple(angles), middle, radii, is_singular))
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


def _steep_levels(
    formula: sp.Basic, moved: dict[sp.Basic, sp.Basic], scene: Scene
) -> list[sp.Expr]:
    """The factors of those real arguments that vary so much as to make a front or a ridge."""
    levels: list[sp.Expr] = []
    for argument in steep_arguments(formula):
        if not argument.formula.has(sp.I):
            ((low, high),) = scene.ranges([scene(argument.formula.xreplace(moved))])
            levels += factors_of(argument.formula) if high[0] - low[0] > STEEP_SPAN else ()
    return list(dict.fromkeys(levels))
