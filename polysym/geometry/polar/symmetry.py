"""Integrals and modes that are zero by a symmetry of the disc."""

import math
from functools import lru_cache

import sympy as sp

from polysym.evaluate.symbols import phi, x, y
from polysym.geometry.polar.smoothness import is_periodic


def cancels(formula: sp.Expr) -> bool:
    """Whether a symmetry of a disc about the origin turns the formula into its negative."""
    if formula == 0 or not is_periodic(formula):
        return formula == 0
    symmetries = (
        {y: -y, phi: -phi},
        {x: -x, phi: sp.pi - phi},
        {x: -x, y: -y, phi: phi + sp.pi},
        {x: y, y: x, phi: sp.pi / 2 - phi},
    )
    return any(formula + formula.xreplace(symmetry) == 0 for symmetry in symmetries)


def lacks_mode(polar: sp.Expr, k: int, l: int) -> bool:
    """Whether a symmetry proves the integral of a formula times cos or sin(k phi) to be zero."""
    wave = (sp.cos, sp.sin)[l - 1]
    return any(
        wave(sp.expand(k * image)) == -sign * wave(k * phi) or _turns_away(image, sign, k)
        for image, sign in _symmetries(polar)
    )


def _turns_away(image: sp.Expr, sign: int, k: int) -> bool:
    """A rotation leaves only the harmonics that it changes as it changes the formula."""
    angle = image - phi
    return not angle.has(phi) and sp.cos(k * angle) != sign


@lru_cache(maxsize=64)
def _symmetries(polar: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """Images of the angle that leave a formula as it is, with +1, or change its sign, with -1."""
    images = [2 * sp.pi - phi]
    if is_periodic(polar):
        rates = (wave.args[0].diff(phi) for wave in polar.atoms(sp.cos, sp.sin))
        step = sp.pi / (math.gcd(*(int(rate) for rate in rates if rate.is_Integer)) or 1)
        images += [step - phi, step / 2 - phi, phi + step / 2, phi + step, phi + 2 * step]
    pairs = ((image, polar.xreplace({phi: image})) for image in images)
    return [(image, sign) for image, moved in pairs for sign in (1, -1) if moved == sign * polar]
