"""The Fourier modes of a weight that has no formula. They are sampled, so nothing is proved."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from polysym.core.display import Table
from polysym.core.errors import InputError
from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as
from polysym.core.precision import Array
from polysym.evaluate.symbols import r
from polysym.weights.modes.mode import Mode
from polysym.weights.modes.mode_display import sign_cells
from polysym.weights.modes.verdict import Verdict, Witness
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import batch_of
from polysym.weights.sampled.circles import Spectra, spectra
from polysym.weights.sampled.moments import MeasuredMoments, measured_moments
from polysym.weights.signs.pattern import Segment

_ONLY_SAMPLED = "the weight is known only by its values"


class Survey(NamedTuple):
    """What is known of the modes up to some order: their samples at `radii`, and some moments."""

    radii: Array
    spectra: Spectra
    moments: MeasuredMoments

    @property
    def top(self) -> int:
        """The last order."""
        return self.spectra.values.shape[1] - 1


def survey(weight: Any, top: int) -> Survey:
    """Sample the modes on circles that crowd at the ends, where peaks and singularities lie."""
    batch = batch_of(weight)
    (outer,), (inner,) = batch.discs[:2]
    steps = (np.arange(limits.SCAN_CIRCLES) + 0.5) / limits.SCAN_CIRCLES
    radii = inner + (outer - inner) * np.sin(np.pi / 2 * steps) ** 2
    moments = measured_moments(weight, limits.MOMENTS_A_MODE, top)
    return Survey(radii, spectra(batch, radii, np.arange(top + 1)), moments)


class SampledSigns(NamedTuple):
    """The signs of a mode on the surveyed circles. `witness` has a radius for each of two signs."""

    sign: int | None
    witness: tuple[sp.Expr, sp.Expr] | None
    is_definite: bool
    proved: bool = False


@pickled_as("SampledMode")
@dataclass(frozen=True, repr=False)
class SampledMode(Mode):
    """A mode of a weight that holds a callable or data."""

    is_closed = False
    jacobi_sum = None

    @property
    def _scale(self) -> float:
        return 1 / math.sqrt(math.pi * (1 if self.k else 2))

    def samples(self) -> tuple[Array, Array]:
        """Radii across the domain, and the coefficient there; 0 where it is below its error."""
        radii, (values, errors, _), _ = self.weight.sampled.survey(self.k)
        values = values[self.l - 1, self.k]
        real, imag = (np.where(abs(v) > 4 * errors, v, 0) for v in (values.real, values.imag))
        return radii, self._scale * (real + 1j * imag if imag.any() else real)

    def _at(self, radii: Any) -> tuple[Array, Array]:
        """The coefficient at any radii of the domain, and estimates of its errors."""
        batch, radii = batch_of(self.weight), np.asarray(radii, float)
        (outer,), (inner,) = batch.discs[:2]
        for radius in radii[~((inner <= radii) & (radii <= outer))][:1]:
            raise InputError(f"r = {radius} is outside {self.weight.domain}")
        values, errors, _ = spectra(batch, radii.ravel(), np.array([self.k]))
        return tuple(self._scale * a.reshape(radii.shape) for a in (values[self.l - 1], errors))

    @cached_property
    def coefficient(self) -> sp.Expr:
        """w_(k,l)(r), as a function that `subs`, `evalf` and `lambdify` compute numerically."""
        if self.is_zero:
            return sp.S.Zero

        def evaluated(call: sp.Function, prec: int) -> sp.Expr | None:
            if not call.args[0].is_number:
                return None
            value, error = (array.item() for array in self._at(float(call.args[0])))
            return _with_right_digits(value.real, error) + sp.I * _with_right_digits(
                value.imag, error
            )

        methods = {"_eval_evalf": evaluated, "_imp_": staticmethod(lambda at: self._at(at)[0][()])}
        return type(f"w_{self.k}_{self.l}", (sp.Function,), methods)(r)

    @cached_property
    def _has_moments(self) -> list[bool]:
        """For the real and the imaginary part, whether a moment stands out from the rounding."""
        values, mass, error = self.weight.sampled.survey(self.k).moments
        column = (values.real if self.l == 1 else values.imag)[:, :, self.k]
        # Where a search was needed, the moments that are not polynomials are rough at the centre.
        share = limits.LEAST_SEARCHED_MODE if error else limits.LEAST_MODE
        size = share * mass * self.weight.domain.floats()[0] ** (self.k % 2)
        return (abs(column).max(axis=1) > size).tolist()

    @property
    def is_zero(self) -> bool:
        """Whether neither its samples nor its moments tell the mode from zero."""
        return not (self.samples()[1].any() or any(self._has_moments))

    @property
    def is_complex(self) -> bool:
        """Whether the coefficient has an imaginary part."""
        return np.iscomplexobj(self.samples()[1]) or any(self._has_moments[1:])

    @cached_property
    def signs(self) -> Any:
        """The signs that the samples show."""
        if self.is_complex:
            raise InputError("the mode is complex; make a weight of each of its two real parts")
        radii, values = self.samples()
        if witness := _witness(radii, values):
            return SampledSigns(None, witness, False)
        # A mode that lives between the circles shows its sign only in its mean.
        mean = self.weight.sampled.survey(self.k).moments.values[0, 0, self.k]
        total = values.sum() or (mean.real if self.l == 1 else mean.imag) * self._has_moments[0]
        return SampledSigns(int(np.sign(total)), None, True)

    @cached_property
    def segments(self) -> tuple[Segment, ...]:  # type: ignore[override]
        """(piece, low, high, sign) for the intervals on which the samples have one sign."""
        from scipy.optimize import brentq

        if (sign := self.signs.sign) is not None:
            return (Segment(0, self.weight.inner_radius, self.weight.radius, sign),)[: abs(sign)]
        radii, values = self.samples()
        radii, signs = radii[values != 0], np.sign(values[values != 0]).astype(int)
        before = np.flatnonzero(np.diff(signs))
        roots = (
            brentq(lambda at: self._at(at)[0].real, *radii[i : i + 2], xtol=1e-13 * radii[i])
            for i in before
        )
        ends = [self.weight.inner_radius, *(sp.Float(x, 10) for x in roots), self.weight.radius]
        each_sign = signs[[0, *(before + 1)]].tolist()
        return tuple(Segment(0, ends[i], ends[i + 1], sign) for i, sign in enumerate(each_sign))

    def _blocks(self) -> list[Any]:
        heading = f"Mode ({self.k}, {self.l}) of the weight ", self.weight.expression
        rows = list(zip(("sign", "verdict"), sign_cells(self), strict=True))
        return [heading, "It is computed numerically, from the weight's values.", Table((), rows)]


def _with_right_digits(value: float, error: float) -> sp.Expr:
    if abs(value) <= error:
        return sp.S.Zero
    return sp.Float(value, max(1, min(15, int(math.log10(abs(value) / max(error, 1e-320))))))


def _witness(radii: Array, values: Array) -> tuple[sp.Expr, sp.Expr] | None:
    if not values.min() < 0 < values.max():
        return None
    return sp.Float(radii[values.argmax()], 6), sp.Float(radii[values.argmin()], 6)


def sampled_verdict(weight: Any, K: int | None) -> Verdict:
    """Whether the samples of each mode with k <= K keep one sign, in each of its real parts."""
    last = limits.LAST_ORDER_SEARCHED if K is None else K
    modes, is_positive = weight.modes(last), True
    for mode in modes:
        radii, values = mode.samples()
        if witness := _witness(radii, values.real) or _witness(radii, values.imag):
            return Verdict(False, False, Witness(mode, *witness), K=K, reason=_ONLY_SAMPLED)
        is_positive = is_positive and mode.sign == 1
    if K is None and math.isinf(weight.sampled.last_order):
        reason = f"{_ONLY_SAMPLED}, which show no change of sign for k ≤ {last}"
        return Verdict(None, False, reason=reason)
    return Verdict(True, False, positive=is_positive, K=K, reason=_ONLY_SAMPLED)
