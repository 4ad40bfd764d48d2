"""The meridian planes at which the section of a formula's cuts changes its shape.

They touch a surface or the curve where two meet, or they pass through a corner or a centre. They
are found for planes and quadrics, in float64. Those of other surfaces are left to adaptivity.
"""

import itertools
from contextlib import suppress

import numpy as np
import sympy as sp

from polysym.core.errors import FormulaError
from polysym.core.precision import Array
from polysym.evaluate.floats import approximately
from polysym.evaluate.singularities import branches, concentrating_arguments, nodes
from polysym.evaluate.symbols import phi, r, x, y, z
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.axes import Axis
from polysym.geometry.revolution.polynomials import degree, polynomial_of
from polysym.geometry.revolution.terms import levels_of
from polysym.inputs.angles import as_written, bounds_on_angle

# The corners of more planes than this are too many to be worth a cut each.
_MOST_PLANES = 24
_SAME_ANGLE = 1e-7  # a double root is known to half the digits


def critical_angles(formula: sp.Expr, axis: Axis, domain: Domain) -> Array:
    """Angles in [0, π) about the axis, from the second vector of its frame towards the third."""
    outer, inner, *_ = domain.floats()
    frame = np.eye(4)
    frame[:3, :3] = outer * axis.float_frame.T
    forms = [frame.T @ form @ frame for form in _forms(formula)]
    forms = [form / abs(form).max() for form in forms]
    planes = [form[3] * [2, 2, 2, 1] for form in forms if not form[:3, :3].any()]
    quadrics = [form for form in forms if form[:3, :3].any()]
    points = [_centre(form) for form in quadrics]
    angles = [angle for form in quadrics for angle in _touching(form, None)]
    quadrics += [np.diag([1, 1, 1, -(size**2)]) for size in {1.0, inner / outer} if size]
    spheres = [form / form[0, 0] for form in quadrics if _is_sphere(form)]
    for first, second in itertools.combinations(spheres, 2):  # two spheres meet in a plane
        angles += _touching(first, (first - second)[3] * [2, 2, 2, 1])
    for plane, form in itertools.product(planes, quadrics):
        angles += _touching(form, plane)
    if len(planes) <= _MOST_PLANES:
        points += [_corner(np.array(three)) for three in itertools.combinations(planes, 3)]
        for two, form in itertools.product(itertools.combinations(planes, 2), quadrics):
            points += _piercings(np.array(two), form)
    angles += [np.arctan2(p[2], p[1]) for p in points if np.linalg.norm(p) < 1.001]
    if formula.has(phi):  # then the axis is that of z
        bounds = bounds_on_angle(formula) | bounds_on_angle(as_written(formula)[0])
        angles += [0.0, *(approximately(bound) for bound in bounds if bound.is_number)]
    found = np.sort(np.mod([angle for angle in angles if np.isfinite(angle)], np.pi))
    return found[np.diff(found, append=found[:1] + np.pi) > _SAME_ANGLE]


def _forms(formula: sp.Expr) -> list[Array]:
    """The symmetric 4 by 4 matrices of the levels and the exponents that have degree 1 or 2."""
    peaks = [pair[0] for node in nodes(formula) for pair in concentrating_arguments(node)]
    forms = {}
    for level in (*levels_of(formula), *peaks):
        with suppress(FormulaError):
            for factor in (f for branch in branches(level) for f in sp.Mul.make_args(branch)):
                forms[factor] = _form(_without_root(factor))
    return [form for form in forms.values() if form is not None]


def _without_root(level: sp.Expr) -> sp.Expr:
    """q - c² for sqrt(q) - c, and so for other powers."""
    constant, rest = level.as_independent(x, y, z, r, as_Add=True)
    factor, power = rest.as_independent(x, y, z, r, as_Add=False)
    base, exponent = power.as_base_exp()
    if not exponent.is_Rational or exponent == 1 or (constant / factor).is_positive:
        return level
    return base - (-constant / factor) ** (1 / exponent) if constant != 0 else base


def _form(level: sp.Expr) -> Array | None:
    polynomial = polynomial_of(level.xreplace({r: sp.sqrt(x**2 + y**2 + z**2)}))
    if polynomial is None or degree(polynomial) not in (1, 2) or level.has(sp.I):
        return None
    form = np.zeros((4, 4))
    for powers, coefficient in polynomial.items():
        i, j, *_ = [*np.repeat(range(3), powers), 3, 3]
        form[i, j] = approximately(coefficient) / 2
    return form + form.T


def _is_sphere(form: Array) -> bool:
    return bool(form[0, 0]) and np.allclose(form[:3, :3] / form[0, 0], np.eye(3), 0, 1e-13)


def _centre(form: Array) -> Array:
    return np.linalg.lstsq(form[:3, :3], -form[:3, 3], rcond=1e-12)[0]


def _corner(planes: Array) -> Array:
    is_point = abs(np.linalg.det(planes[:, :3])) > 1e-12
    return np.linalg.solve(planes[:, :3], -planes[:, 3]) if is_point else np.full(3, np.inf)


def _piercings(planes: Array, form: Array) -> list[Array]:
    """Where the line common to two planes meets a quadric."""
    along = np.append(np.cross(*planes[:, :3]), 0)
    if np.linalg.norm(along) < 1e-12:
        return []
    start = np.append(np.linalg.lstsq(planes[:, :3], -planes[:, 3], rcond=None)[0], 1)
    steps = np.roots([along @ form @ along, 2 * start @ form @ along, start @ form @ start])
    return [(start + step.real * along)[:3] for step in steps if abs(step.imag) < _SAME_ANGLE]


def _touching(form: Array, plane: Array | None) -> list[float]:
    """The angles at which the meridian plane touches a quadric, or its section by a plane.

    That is where the matrix of the quadric, bordered by the planes, is singular. Its determinant
    is a + b cos 2ψ + c sin 2ψ, so three samples give it.
    """
    samples = []
    for angle in (0, np.pi / 4, np.pi / 2):
        border = np.array([[0, -np.sin(angle), np.cos(angle), 0], *[plane] * (plane is not None)])
        zeros = np.zeros((len(border),) * 2)
        samples.append(np.linalg.det(np.block([[form, border.T], [border, zeros]])))
    mean = (samples[0] + samples[2]) / 2
    cosine, sine = samples[0] - mean, samples[1] - mean
    size = np.hypot(cosine, sine)
    if not abs(mean) <= size * (1 + 1e-12) or size < 1e-15:
        return []
    ratio = -mean / size
    spread = np.arccos(np.sign(ratio) if abs(ratio) > 1 - 1e-13 else ratio)
    return [(np.arctan2(sine, cosine) + side * spread) / 2 for side in (-1, 1)]
