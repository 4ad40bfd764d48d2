"""Special functions at their branch points, as powers and logarithms times power series.

The expansions are those of Frobenius, with the normalisations of the DLMF (sections 6.6, 10.8,
10.31 and 19.12).
"""

import math
from collections.abc import Callable, Sequence

import sympy as sp
from flint import arb, ctx

from polysym.core.precision import Ball, blurred
from polysym.evaluate.balls import ball_value
from polysym.evaluate.functions.record import NAN

Z = sp.Dummy("z")  # the argument that vanishes at the branch point
_HALF = sp.S.Half
# A series whose terms do not fall off within this many, for each bit of precision, is given up.
_TERMS_PER_BIT = 8


class PowerSeries(sp.Expr):
    """`PowerSeries(z, is_partner, p, *a, *b)`: the sum of (a)_k / (b)_k z^k, with p upper indices.

    The logarithmic partner has the further factor sum psi(a + k) - sum psi(b + k) in each term.
    Each a is positive and at most the b in the same place.
    """

    is_commutative = True

    def operation(self) -> Callable[..., Ball]:
        """The function of the values of its arguments."""
        is_partner, count = bool(self.args[1]), int(self.args[2])
        return lambda z, _, __, *indices: _sum(z, indices[:count], indices[count:], is_partner)


def _sum(z: Ball, upper: Sequence[arb], lower: Sequence[arb], is_partner: bool) -> Ball:
    if not z.is_finite():
        return NAN
    weight = arb(1)
    if is_partner:
        weight = sum(a.digamma() for a in upper) - sum(b.digamma() for b in lower)
    total, term, largest = 0 * z, 0 * z + 1, arb(0)
    negligible, size = arb(2) ** -min(ctx.prec, 2 * max(z.rel_accuracy_bits(), 8)), z.abs_upper()
    for k in range(_TERMS_PER_BIT * ctx.prec):
        largest = largest.max(term.abs_upper())
        if term.abs_upper() <= negligible * largest and all(b + k > 1 for b in lower):
            # From here on the terms shrink by `ratio` or more, and the weights grow by at most
            # `growth` a step, since psi(a + 1) - psi(a) = 1/a.
            ratio = size / math.prod(b + k for b in lower[len(upper) :])
            growth = len(upper) + len(lower) if is_partner else 0
            if ratio < 1:
                tail = abs(weight) / (1 - ratio) + growth * ratio / (1 - ratio) ** 2
                return blurred(total, term.abs_upper() * tail)
        total += term * weight
        term *= z * math.prod(a + k for a in upper) / math.prod(b + k for b in lower)
        if is_partner:
            weight += sum(1 / (a + k) for a in upper) - sum(1 / (b + k) for b in lower)
    return NAN


def _series(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], z: sp.Expr) -> sp.Expr:
    return PowerSeries(z, *map(sp.S, (0, len(upper), *upper, *lower)))


def _with_logarithm(
    upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], z: sp.Expr, logarithm: sp.Expr
) -> sp.Expr:
    """The second solution of a hypergeometric equation."""
    partner = PowerSeries(z, *map(sp.S, (1, len(upper), *upper, *lower)))
    return _series(upper, lower, z) * logarithm + partner


def _first_kind(order: sp.Expr, side: int) -> sp.Expr:
    """I for side = 1, and J for side = -1."""
    return (Z / 2) ** order / sp.gamma(order + 1) * _series((), (order + 1, 1), side * Z**2 / 4)


def _second_kind(order: sp.Expr, side: int) -> sp.Expr:
    """K for side = 1, and Y for side = -1."""
    if not order.is_Integer:
        own, other, angle = _first_kind(order, side), _first_kind(-order, side), sp.pi * order
        difference = sp.pi * (other - own) / 2 if side > 0 else own * sp.cos(angle) - other
        return difference / sp.sin(angle)
    n, square = abs(int(order)), side * Z**2 / 4
    pole = sum(sp.factorial(n - k - 1) / sp.factorial(k) * (-square) ** k for k in range(n))
    rest = _with_logarithm((), (n + 1, 1), square, 2 * sp.log(Z / 2)) / sp.factorial(n)
    pole, rest = pole / (Z / 2) ** n, rest * (Z / 2) ** n
    return (
        (pole - (-1) ** n * rest) / 2 if side > 0 else sp.sign(order) ** n * (rest - pole) / sp.pi
    )


def _exponential_integral(side: int) -> sp.Expr:
    """Ei(z) for side = 1, and -E1(z) for side = -1."""
    return sp.EulerGamma + sp.log(Z) + side * Z * _series((1, 1), (2, 1, 2), side * Z)


def expansion_of(node: sp.Basic) -> tuple[sp.Expr, int, sp.Expr] | None:
    """(g, s, E): with Z = s g, a function equals the formula E in Z, wherever E converges."""
    if not isinstance(node, sp.Function) or any(part.free_symbols for part in node.args[:-1]):
        return None
    order, z = node.args[0], node.args[-1]
    if isinstance(node, sp.elliptic_k):
        return z - 1, -1, -_with_logarithm((_HALF, _HALF), (1, 1), Z, sp.log(Z)) / 2
    if isinstance(node, sp.elliptic_e) and len(node.args) == 1:
        return z - 1, -1, 1 - Z * _with_logarithm((_HALF, 3 * _HALF), (1, 2), Z, sp.log(Z)) / 4
    if isinstance(node, sp.Ei):
        return z, 1, _exponential_integral(1)
    if isinstance(node, sp.expint) and order == 1:
        return z, 1, -_exponential_integral(-1)
    if isinstance(node, sp.Ci):
        series = _series((1, 1), (2, 1, 2, 3 * _HALF), -(Z**2) / 4)
        return z, 1, sp.EulerGamma + sp.log(Z) - Z**2 * series / 4
    side = 1 if isinstance(node, sp.besseli | sp.besselk) else -1
    if isinstance(node, sp.besselk | sp.bessely) and _has_real_order(order):
        return z, 1, _second_kind(order, side)
    if (
        isinstance(node, sp.besseli | sp.besselj)
        and _has_real_order(order)
        and not order.is_Integer
    ):
        return z, 1, _first_kind(order, side)
    return None


def _has_real_order(order: sp.Expr) -> bool:
    """Whether it is a whole number, or a real one that is proved not to be whole."""
    value = ball_value(order)
    return bool(order.is_Integer or (isinstance(value, arb) and not value.contains_integer()))
