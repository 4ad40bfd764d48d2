"""A quick look at the levels of a formula, for whether its modes can have a closed form."""

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import AFFINE, Node, Untranslatable
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.scene import Scene
from polysym.geometry.domain import Domain

_ANGLES = 2 * np.pi * (np.arange(64) + 0.37) / 64
_RADII = np.array([0.31, 0.53, 0.77, 0.97])[:, None]  # as shares of the way across the domain
_NEGLIGIBLE = 1e-9


def is_cut_by_a_curve(formula: sp.Expr, domain: Domain) -> bool:
    """Whether circles are cut at angles that have no formula, and no ring is cut off.

    Those of a line or a circle, of a sinusoid in the angle, and of rays have one.
    """
    try:
        with np.errstate(all="ignore"):
            scene = Scene(domain)
            levels = Levels(scene, scene(formula))
            others = (n for n in levels.kinds if n not in (*levels.bounds, scene.square))
            bent = [level for level in others if scene.tape.degree[level] > AFFINE]
            tables = [_on_circles(scene, level) for level in bent]
            is_cut_off = any(np.isfinite(t).all() and not _harmonics(t) for t in tables)
            return not is_cut_off and any(map(_has_no_formula, tables))
    except Untranslatable:
        return False


def _on_circles(scene: Scene, level: Node) -> Array:
    radii = scene.inner_radius + (scene.radius - scene.inner_radius) * _RADII
    inputs = {scene.u: radii * np.cos(_ANGLES), scene.v: radii * np.sin(_ANGLES)}
    inputs[scene.angle] = _ANGLES + 0 * radii
    return scene.plan([level], inputs).run(np.zeros(1, int), inputs)[0]


def _harmonics(table: Array) -> int:
    sizes = np.abs(np.fft.rfft(table)).max(axis=0)
    return int(np.count_nonzero(sizes[1:] > _NEGLIGIBLE * sizes.max()))


def _has_no_formula(table: Array) -> bool:
    if not np.isfinite(table).all() or not np.ptp(np.sign(table), axis=1).any():
        return False
    first, second = np.linalg.svd(table, compute_uv=False)[:2]
    is_separable = second < _NEGLIGIBLE * first  # Then its zeros are rays.
    return not is_separable and _harmonics(table) > 1
