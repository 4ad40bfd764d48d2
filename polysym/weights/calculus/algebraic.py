"""Antiderivatives of rational functions, alone or over the square root of a quadratic."""

from collections import defaultdict

import sympy as sp

from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.symbols import r
from polysym.geometry.polar.ordering import compare
from polysym.weights.calculus.summands import monomials

_HALF = sp.S.Half
# {n: c} for the sum of c t^n
Laurent = dict[sp.Expr, sp.Expr]


def sign_at(expression: sp.Expr, inside: sp.Expr) -> int | None:
    """The sign of a formula at r = inside, or None if parameters leave it open."""
    value = expression.xreplace({r: inside})
    if value.is_number:
        return compare(value, sp.S.Zero)
    sign = sp.sign(sp.factor(value))
    return int(sign) if sign.is_Integer else None


def log_size(expression: sp.Expr, inside: sp.Expr) -> sp.Expr:
    """log|expression|, for a formula that keeps its sign."""
    sign = sign_at(expression, inside)
    return sp.log(sign * expression if sign else sp.Abs(expression))


def rational_primitive(rational: sp.Expr, inside: sp.Expr) -> sp.Expr | None:
    """By partial fractions, whose denominators must be powers of linear or quadratic factors."""
    poles, others = _partial_fractions(rational)
    total = sp.S.Zero
    for pole, powers in poles.items():
        for n, c in powers.items():
            t = r - pole
            scaled = 1 - r / pole if pole.free_symbols else t  # its logarithm is 0 at the centre
            total += c * (log_size(scaled, inside) if n == -1 else t ** (n + 1) / (n + 1))
    for fraction in others:
        part = _over_quadratic(fraction, inside)
        if part is None:
            return None
        total += part
    return total


def radical_primitive(rational: sp.Expr, radicand: sp.Expr, inside: sp.Expr) -> sp.Expr | None:
    """The antiderivative of rational/sqrt(radicand), if the poles are real."""
    poles, others = _partial_fractions(sp.cancel(rational))
    if others or sp.degree(radicand, r) > 2:
        return None
    parts = [_reduced(powers, radicand, pole, inside) for pole, powers in poles.items()]
    return None if None in parts else sp.Add(*parts)


def _partial_fractions(rational: sp.Expr) -> tuple[dict[sp.Expr, Laurent], list[sp.Expr]]:
    """The powers of r - pole for each real pole, and the fractions that have complex poles."""
    if (powers := monomials(rational)) is not None:
        return {sp.S.Zero: powers}, []
    numerator, denominator = sp.fraction(sp.together(rational))
    poles: dict[sp.Expr, Laurent] = defaultdict(lambda: defaultdict(int))
    others = []
    by_constant = defaultdict(list)  # irrational constants would make SymPy's fields slow
    for n, c in (monomials(numerator) or {}).items():
        for term in sp.Add.make_args(c):
            number, constant = term.as_coeff_Mul()
            by_constant[constant].append(number * r**n)
    for constant, terms in by_constant.items():
        for fraction in sp.Add.make_args(sp.apart(sp.Add(*terms) / denominator, r)):
            scale, part = sp.factor(fraction).as_independent(r, as_Add=False)
            base, n = part.as_base_exp()
            if (powers := monomials(fraction)) is not None:
                for n, c in powers.items():
                    poles[sp.S.Zero][n] += constant * c
            elif n.is_negative and sp.degree(base, r) == 1:
                slope, offset = sp.Poly(base, r).all_coeffs()
                poles[-offset / slope][n] += constant * scale * slope**n
            else:
                others.append(constant * scale * part)
    return poles, others


def _over_quadratic(fraction: sp.Expr, inside: sp.Expr) -> sp.Expr | None:
    numerator, denominator = sp.fraction(fraction)
    scale, power = denominator.as_independent(r, as_Add=False)
    quadratic, order = power.as_base_exp()
    if not quadratic.is_polynomial(r) or sp.degree(quadratic, r) != 2:
        return None
    a, b, c = sp.Poly(quadratic, r).all_coeffs()
    slope, gap = 2 * a * r + b, sp.expand(4 * a * c - b**2)
    if sign_at(gap, inside) == -1:
        root = sp.sqrt(-gap)
        plain = (log_size(slope - root, inside) - log_size(slope + root, inside)) / root
    elif gap.is_nonnegative:
        plain = 2 * sp.atan(slope / sp.sqrt(gap)) / sp.sqrt(gap)
    else:
        return None
    for m in range(1, order):  # from the integral of 1/quadratic^m to that of the next power
        plain = (slope / quadratic**m + 2 * a * (2 * m - 1) * plain) / (m * gap)
    share = numerator.diff(r) / (2 * a)
    direct = log_size(quadratic, inside) if order == 1 else quadratic ** (1 - order) / (1 - order)
    return (share * direct + sp.expand(numerator - share * slope) * plain) / scale


def _reduced(powers: Laurent, radicand: sp.Expr, pole: sp.Expr, inside: sp.Expr) -> sp.Expr | None:
    """With t = r - pole and s^2 = a t^2 + b t + c, remove all powers of t/s but t^0 and t^-1 by

    (t^k s)' = ((k + 1) a t^(k + 1) + (k + 1/2) b t^k + k c t^(k - 1))/s.
    """
    t, s = r - pole, sp.sqrt(radicand)
    a, b, c = (sp.expand(radicand.diff(r, m).subs(r, pole)) / max(m, 1) for m in (2, 1, 0))
    left = defaultdict(int, {int(n): value for n, value in powers.items()})
    total = sp.S.Zero

    def remove(n: int, k: int) -> sp.Expr:
        derivative = {k + 1: (k + 1) * a, k: (k + _HALF) * b, k - 1: k * c}
        share = sp.expand(left[n] * sp.radsimp(1 / derivative[n]))
        for m, value in derivative.items():
            left[m] -= share * value
        left[n] = 0
        return share * t**k * s

    for n in range(max(left, default=0), 0 if a != 0 else -1, -1):
        total += remove(n, n - 1 if a != 0 else n)
    for n in range(min(left, default=0), -1 if c != 0 else 0):
        total += remove(n, n + 1 if c != 0 else n)
    spread = sp.sqrt(sp.factor(b**2 - 4 * a * c))
    if (share := sp.expand(left[0])) != 0:
        if not (sign := sign_at(a, inside)):
            return None
        slope, root = 2 * a * t + b, sp.sqrt(sign * a)
        angle = log_size(2 * root * s + slope, inside) if sign > 0 else -sp.asin(slope / spread)
        total += share * angle / root
    if (share := sp.expand(left[-1])) != 0:
        if not (sign := sign_at(c, inside)) or not (side := sign_at(t, inside)):
            return None
        slope, root = b * t + 2 * c, sp.sqrt(sign * c)
        if sign > 0:
            total += share * (sp.log(side * t) - log_size(2 * root * s + slope, inside)) / root
        else:
            total += share * sp.asin(slope / (side * t * spread)) / root
    return total


def between_zeros(
    rational: sp.Expr, radicand: sp.Expr, low: sp.Expr, high: sp.Expr
) -> sp.Expr | None:
    """The integral of rational/sqrt(radicand) from one zero of a quadratic to the other.

    It is a sum of residues, so the poles may be complex.
    """
    scale = sp.cancel(radicand / ((r - low) * (high - r)))
    numerator, denominator = sp.fraction(sp.cancel(rational))
    if scale.has(r) or denominator.free_symbols != {r}:
        return None
    poles = sp.roots(denominator, r, cubics=False, quartics=False)
    if sum(poles.values()) != sp.degree(denominator, r) or poles.keys() & {low, high}:
        return None
    middle, half = (low + high) / 2, (high - low) / 2
    quotient = monomials(sp.quo(numerator, denominator, r).xreplace({r: middle + half * r})) or {}
    total = sp.Add(*(c * sp.binomial(n, n // 2) / 2**n for n, c in quotient.items() if n % 2 == 0))
    # The integral of 1/((t - r) sqrt((t - low)(high - t))) over t, divided by pi.
    transform = 1 / ((middle - r) * sp.sqrt(1 - (half / (middle - r)) ** 2))
    for pole, order in poles.items():
        others = sp.Mul(*((r - other) ** m for other, m in poles.items() if other != pole))
        regular = numerator * transform / (sp.LC(denominator, r) * others)
        derivative = regular.diff(r, order - 1).xreplace({r: pole})
        total += _real_part(derivative) / sp.factorial(order - 1)
    return sp.pi * total / sp.sqrt(scale)


def _real_part(value: sp.Expr) -> sp.Expr:
    """In square roots of real numbers, where SymPy would take cosines of half angles."""

    def in_radicals(power: sp.Expr) -> sp.Expr:
        a, b = (sp.factor(part) for part in real_and_imaginary(power.base))
        u = sp.sqrt((sp.sqrt(sp.factor(a**2 + b**2)) + a) / 2)
        inverse = (u - sp.I * b / (2 * u)) / sp.sqrt(sp.factor(a**2 + b**2))
        return power.base ** (power.exp + _HALF) * inverse

    roots = (p for p in value.atoms(sp.Pow) if p.base.has(sp.I) and not p.exp.is_Integer)
    return real_and_imaginary(value.xreplace({root: in_radicals(root) for root in roots}))[0]
