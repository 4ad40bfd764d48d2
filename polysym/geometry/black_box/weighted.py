"""The integral of a sampled function times a formula, over any disc or annulus."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.floats import approximately
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.black_box.atlases import Atlas
from polysym.geometry.black_box.cell_rays import cell_rays
from polysym.geometry.black_box.choice import choose_atlas
from polysym.geometry.black_box.engine import Integral, integrate_field
from polysym.geometry.black_box.field import Field
from polysym.geometry.black_box.limits import MANY_BREAKS, WEIGHT_CLUES
from polysym.geometry.black_box.nested import Nested
from polysym.geometry.black_box.survey import Survey
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal, decomposed, integrate_formula
from polysym.geometry.quadrature.measure import discrete_measure
from polysym.inputs.integrand import Integrand

_CHECK_TOLERANCE = 1e-11  # Of the integral of |w|, for the check that all of w was seen.


class FloatDomain(NamedTuple):
    """A domain in float64. The last two are in units of the radius, as in `Field`."""

    radius: float
    center: tuple[float, ...]
    inner_radius: float
    offset: float


@lru_cache(maxsize=64)
def in_floats(domain: Domain) -> FloatDomain:
    """Round a domain, which costs as much as a small grid of samples."""
    radius, center = approximately(domain.radius), tuple(map(approximately, domain.center))
    inner = approximately(domain.inner_radius / domain.radius)
    return FloatDomain(radius, center, inner, math.hypot(*center) / radius)


def field_on(function: Callable[[Array, Array], Array], domain: Domain) -> Field:
    """A function of offsets from the centre, as a field in units of the radius."""
    radius, _, inner, offset = in_floats(domain)
    return Field(lambda x, y: function(x * radius, y * radius), inner, offset)


@np.errstate(all="ignore")
def weighted_integral(
    function: Callable[[Array, Array], Array],
    formula: sp.Expr,
    domain: Domain,
    rtol: float,
    atol: float = 0.0,
    hints: Array | None = None,
) -> Integral:
    """The integral of the product. The function is not sampled where the formula is zero.

    It takes offsets from the centre, and is otherwise as in `Field`. `hints`, and the points of
    the result's measure, are in units of the radius.
    """
    area = in_floats(domain).radius ** 2
    if formula == 1:
        found = integrate_field(field_on(function, domain), rtol, atol / area, hints)
    else:
        found = _Product(function, formula, domain).integral(rtol, atol / area, hints)
    scaled = {name: getattr(found, name) * area for name in ("values", "errors", "masses", "units")}
    return replace(found, **scaled)


class _Product:
    """The function times the formula.

    The cells do not show a narrow ridge, and chords ignore the cells. In those cases the result is
    checked by taking the formula's own integral on the same lines.
    """

    def __init__(
        self, function: Callable[[Array, Array], Array], formula: sp.Expr, domain: Domain
    ) -> None:
        self._function, self._formula, self._domain = function, formula, domain
        self._weight, self._center = Integrand(formula), in_floats(domain).center
        self._components, self._largest = 0, np.zeros(1)
        self._cells: Decomposition | None = None
        with suppress(Untranslatable):
            self._cells = decomposed([formula], domain, {}, np.float64)
        self._needs_check = self._cells is None or bool(self._cells.fronts)

    def integral(self, rtol: float, atol: float, hints: Array | None) -> Integral:
        """In units of the radius."""
        field = field_on(self._values, self._domain)
        found = integrate_field(field, rtol, atol, hints, self._atlas)
        if self._needs_check or (self._cells is not None and self._cells.scene.doubtful.any()):
            return replace(found, errors=found.errors + self._unseen() * self._largest)
        return found

    def _weights(self, dx: Array, dy: Array) -> Array:
        return self._weight.searched_floats((dx, dy), self._center)

    def _values(self, dx: Array, dy: Array) -> Array:
        weights = self._weights(dx, dy)
        is_used = weights != 0
        if not self._components and not is_used.any():  # Only a sample can tell their number.
            is_used[:] = abs(dx + 1j * dy) == abs(dx + 1j * dy).min()
        if not is_used.any():
            return np.zeros((self._components, len(dx)))
        samples = self._function(dx[is_used], dy[is_used])
        self._components = len(samples)
        self._largest = np.maximum(self._largest, np.median(np.nan_to_num(abs(samples)), axis=1))
        values = np.zeros((len(samples), len(dx)), np.result_type(samples, weights))
        values[:, is_used] = samples * weights[is_used]
        return values

    def _atlas(self, field: Field, survey: Survey, tolerance: float) -> tuple[Atlas, Array]:
        atlas, clues = choose_atlas(field, survey, tolerance)
        if self._cells is not None and (atlas.is_polar or atlas.along.shape[1] < MANY_BREAKS):
            along = atlas.along[:, : None if atlas.is_polar else 0]
            try:
                atlas = cell_rays(self._formula, self._domain, self._cells, survey.poles, along)
            except Untranslatable:
                self._needs_check = True
        else:
            self._needs_check = True
        if self._cells is not None and self._cells.fronts:
            clues = np.append(clues, self._typical_points())
        self._chosen = atlas, clues
        return atlas, clues

    def _typical_points(self) -> Array:
        """Some points, each of which stands for an equal part of the integral of |w|."""
        dx, dy, masses, *_ = discrete_measure([self._formula], self._domain, 0)
        if not len(masses):
            return np.empty(0, complex)
        totals = np.cumsum(abs(masses))
        chosen = np.searchsorted(
            totals, totals[-1] * (np.arange(WEIGHT_CLUES) + 0.5) / WEIGHT_CLUES
        )
        return np.unique(dx[chosen] + 1j * dy[chosen]) / in_floats(self._domain).radius

    def _unseen(self) -> float:
        """How much of the formula's integral these lines miss, in units of the radius."""
        truth = integrate_formula([self._formula], self._domain, Goal(mass_tol=_CHECK_TOLERANCE))
        area = in_floats(self._domain).radius ** 2
        if not np.isfinite(truth.value[0] + truth.error[0]):
            return 0.0  # The formula is then as much of a black box as the function.
        field = field_on(lambda dx, dy: self._weights(dx, dy)[None], self._domain)
        alone = Nested(field, *self._chosen, _CHECK_TOLERANCE * truth.mass[0] / area)
        miss = abs(alone.values[0] - truth.value[0] / area)
        return 0.0 if miss <= 2 * (alone.errors[0] + truth.error[0] / area) else 4 * miss
