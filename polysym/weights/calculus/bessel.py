"""Antiderivatives of a polynomial times one Bessel function of whole order.

The order is lowered by the recurrences of NIST DLMF 10.6 and 10.29.
"""

from collections import defaultdict

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.weights.calculus.summands import monomials


def bessel_primitive(rational: sp.Expr, function: sp.Expr) -> sp.Expr | None:
    """In terms of the orders 0 and 1, and of the integral of order 0, which is a 1F2 series."""
    kind, (order, argument) = type(function), function.args
    c, powers = argument / r, monomials(rational)
    if c.has(r) or not order.is_Integer or not powers or min(powers) < order - 1:
        return None
    sign = 1 if kind is sp.besseli else -1  # the derivative of order 0 is sign times order 1
    shares: dict[tuple[int, int], sp.Expr] = defaultdict(int)  # of r^n times order m
    shares.update({(int(order), int(n)): value for n, value in powers.items()})
    total = sp.S.Zero
    for m in range(order, 1, -1):
        for n in [n for own, n in shares if own == m]:
            shares[m - 2, n] += sign * shares[m, n]
            shares[m - 1, n - 1] -= sign * 2 * (m - 1) / c * shares[m, n]
    for n in range(int(max(powers)), 0, -1):  # by parts
        zeroth, first = (sp.expand(shares[m, n] / c) for m in (0, 1))
        total += r**n * (zeroth * kind(1, argument) + sign * first * kind(0, argument))
        shares[1, n - 1] -= (n - 1) * zeroth
        shares[0, n - 1] -= sign * n * first
    if sp.expand(shares[0, -1]) != 0:
        return None
    series = r * sp.hyper((sp.S.Half,), (1, 3 * sp.S.Half), sign * argument**2 / 4)
    return total + sign * shares[1, 0] / c * kind(0, argument) + sp.expand(shares[0, 0]) * series
