"""An interval that is proved to hold an integral."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import mpmath
from flint import acb, arb

from polysym.core.display import Displayed, Table
from polysym.core.errors import InputError
from polysym.core.pickling import pickled_as
from polysym.core.precision import Ball, bits_for, log2_size, mpmath_bits, to_mpmath, working_bits
from polysym.evaluate.balls import ball_value
from polysym.inputs.reading import read_formula
from polysym.integrals.result import Result

_GUARD_DIGITS = 3


def _exact(number: Any) -> arb:
    """An mpmath real as a ball of radius 0."""
    if not mpmath.isfinite(number):
        return arb(float(number))
    mantissa, exponent = number.man_exp
    with working_bits(max(2, int(mantissa).bit_length())):
        return arb((abs(int(mantissa)) * (-1 if number < 0 else 1), int(exponent)))


def _ball(number: Any) -> acb:
    """A float or an mpmath number exactly, and a constant formula to the working precision."""
    if isinstance(number, float | complex | mpmath.mpf | mpmath.mpc):
        exact = mpmath.mpmathify(number)
        return acb(_exact(exact.real), _exact(exact.imag))
    constant = read_formula(number, "number").expression
    if constant.free_symbols:
        raise InputError(f"only a number can lie in an enclosure, not {constant!s:.60}")
    return acb(ball_value(constant))


def _decimal(end: arb, count: int, upwards: bool) -> str:
    """About `count` digits of an end point, rounded outwards."""
    if end.is_zero() or not end.is_finite():
        return f"{float(end):g}"
    with working_bits(bits_for(count) + end.bits() + 64):
        exponent = int(abs(end).log_base(10).upper().floor().unique_fmpz()) - count + 1
        scaled = end * arb(10) ** -exponent if exponent < 0 else end / arb(10) ** exponent
        whole = (scaled.upper().ceil() if upwards else scaled.lower().floor()).unique_fmpz()
    figures = str(abs(whole))
    sign, first = "-" * (whole < 0), exponent + len(figures) - 1
    if -5 <= first < count:
        return f"{Decimal(f'{sign}{figures}e{exponent}'):f}"
    return f"{sign}{figures[0]}.{figures[1:]}e{first:+d}"


@pickled_as("Enclosure")
@dataclass(frozen=True, repr=False)
class Enclosure(Displayed):
    """An interval that is proved to hold an integral; `number in enclosure` tests a value.

    Attributes
    ----------
    lower, upper : mpmath.mpf or mpmath.mpc
        The exact ends. For a complex integral they are opposite corners of a rectangle.
    evaluations : int
        The number of points at which the integrand was evaluated.

    Examples
    --------
    >>> import polysym as ps
    >>> area = ps.enclose(1, digits=10)
    >>> "pi" in area, 3.14159 in area, area.digits >= 10
    (True, False, True)
    """

    lower: Any
    upper: Any
    evaluations: int = 0

    @classmethod
    def around(cls, ball: Ball, digits: int, evaluations: int) -> "Enclosure":
        """The enclosure of an arb or an acb, with ends rounded outwards beyond `digits` digits."""

        def end(part: arb, side: int) -> Any:
            if not part.is_finite():
                return mpmath.inf * side
            with working_bits(bits_for(digits)):
                part *= arb(1, arb(2) ** -bits_for(digits))
                return to_mpmath(part.upper() if side > 0 else part.lower())

        if isinstance(ball, arb):
            return cls(end(ball, -1), end(ball, 1), evaluations)
        with mpmath_bits(2 * bits_for(digits)):
            lower, upper = (mpmath.mpc(end(ball.real, s), end(ball.imag, s)) for s in (-1, 1))
        return cls(lower, upper, evaluations)

    @property
    def is_complex(self) -> bool:
        """Whether the integrand is complex."""
        return isinstance(self.lower, mpmath.mpc)

    @property
    def real(self) -> "Enclosure":
        """The enclosure of the real part."""
        return replace(self, lower=self.lower.real, upper=self.upper.real)

    @property
    def imag(self) -> "Enclosure":
        """The enclosure of the imaginary part."""
        return replace(self, lower=self.lower.imag, upper=self.upper.imag)

    @property
    def _ends(self) -> list[tuple[arb, arb]]:
        parts = (self.real, self.imag) if self.is_complex else (self,)
        return [(_exact(part.lower), _exact(part.upper)) for part in parts]

    @property
    def _bits(self) -> int:
        return max(end.bits() for pair in self._ends for end in pair) + 64

    @property
    def value(self) -> Any:
        """The midpoint."""
        with mpmath_bits(self._bits):
            return (self.lower + self.upper) / 2 if mpmath.isfinite(self.upper) else mpmath.mpf(0)

    @property
    def radius(self) -> Any:
        """A bound of the distance from `value` to the integral, in each part if it is complex."""
        if not mpmath.isfinite(self.upper):
            return mpmath.inf
        with working_bits(self._bits):
            halves = [(high - low) / 2 + ((high + low) / 2).rad() for low, high in self._ends]
            return to_mpmath(max(half.upper() for half in halves))

    @property
    def digits(self) -> int:
        """The significant digits pinned: the width is at most 10^-digits of the value.

        A part whose interval holds zero does not count; if all do, this is 0.
        """
        counts = []
        with working_bits(self._bits):
            for low, high in self._ends:
                if low * high > 0:
                    spread = log2_size((high - low) / min(abs(low), abs(high)))
                    counts.append(max(0, math.floor(min(-spread, self._bits) * math.log10(2))))
        return min(counts, default=0)

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __contains__(self, number: Any) -> bool:
        """Whether a number, a constant formula such as "4*pi/7" or an Enclosure lies inside.

        A Result of `integrate` counts if it does so to within its own error.
        """
        if isinstance(number, Enclosure):
            return number.lower in self and number.upper in self
        with working_bits(2 * self._bits + 256):
            if isinstance(number, Result):
                slack = arb(0, _ball(number.error).real)
                value = _ball(number.value) + acb(slack, slack)
            else:
                value = _ball(number)
        ends = [*self._ends, (arb(0), arb(0))]
        pairs = zip((value.real, value.imag), ends, strict=False)
        return value.is_finite() and not any(z < low or z > high for z, (low, high) in pairs)

    def _texts(self) -> tuple[str, str]:
        ((low, high),), count = self._ends, self.digits + _GUARD_DIGITS
        return _decimal(low, count, False), _decimal(high, count, True)

    def as_dict(self) -> dict[str, Any]:
        """Data for JSON. The ends are decimal strings, rounded outwards."""
        lower: Any
        upper: Any
        if self.is_complex:
            pairs = zip(self.real._texts(), self.imag._texts(), strict=True)
            lower, upper = ({"real": real, "imag": imag} for real, imag in pairs)
        else:
            lower, upper = self._texts()
        return {
            "lower": lower,
            "upper": upper,
            "digits": self.digits,
            "evaluations": self.evaluations,
        }

    def _blocks(self) -> list[Any]:
        parts = {"real ": self.real, "imaginary ": self.imag} if self.is_complex else {"": self}
        # One end above the other, and as plain text, so that the digits line up.
        rows = [
            [name + side, text]
            for name, part in parts.items()
            for side, text in zip(("lower", "upper"), part._texts(), strict=True)
        ]
        pinned = f"{self.digits} digit{'s' * (self.digits != 1)} pinned"
        pinned = "it holds zero" if 0 in self else pinned
        return [f"Proved enclosure ({pinned}, {self.evaluations:,} evaluations)", Table([], rows)]
