"""A radial formula as a sum of rational functions, each times a distinct product of the rest."""

from collections import defaultdict
from functools import lru_cache

import sympy as sp

from polysym.evaluate.symbols import r

INVERSE_ANGLES = (sp.acos, sp.asin, sp.atan, sp.atan2)
# (rational function of r, product of powers and functions of r)
Summand = tuple[sp.Expr, sp.Expr]


@lru_cache(maxsize=1024)
def summands(expression: sp.Expr) -> tuple[Summand, ...]:
    """The pairs whose products add up to the formula. Bases of powers are taken to be positive."""
    held: dict[sp.Expr, sp.Dummy] = {}

    def masked(node: sp.Expr) -> sp.Expr:
        if node == r or node.is_Rational:
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(masked, node.args))
        if node.is_Pow and node.exp.is_Integer and (node.exp > 0 or node.base == r):
            return masked(node.base) ** node.exp
        return held.setdefault(node, sp.Dummy())

    expanded = sp.expand(masked(_prepared(expression)))
    originals = {dummy: node for node, dummy in held.items()}
    angular = [dummy for dummy, node in originals.items() if node.has(r)]
    by_product = defaultdict(list)
    for term in sp.Add.make_args(expanded):
        laurent, product = term.as_independent(*angular, as_Add=False)
        by_product[product].append(laurent.xreplace(originals))
    by_kernel: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for product, terms in by_product.items():
        rational, kernel = _separated(product.xreplace(originals))
        by_kernel[kernel] += [rational * term for term in terms]
    pairs = ((_lowest_terms(sp.Add(*terms)), kernel) for kernel, terms in by_kernel.items())
    return tuple(pair for pair in pairs if pair[0] != 0)


def monomials(rational: sp.Expr) -> dict[sp.Expr, sp.Expr] | None:
    """{n: c} if the formula is a sum of terms c r^n."""
    powers: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(sp.expand_mul(sp.expand_multinomial(rational))):
        constant, power = term.as_independent(r, as_Add=False)
        factors = [factor.as_base_exp() for factor in sp.Mul.make_args(power) if factor.has(r)]
        if any(base != r or exponent.has(r) for base, exponent in factors):
            return None
        powers[sp.Add(*(exponent for _, exponent in factors))] += constant
    return {exponent: constant for exponent, constant in powers.items() if constant != 0}


def _lowest_terms(rational: sp.Expr) -> sp.Expr:
    powers = monomials(rational)
    if powers is None:
        return sp.cancel(rational)
    return sp.Add(*(c * r**n for n, c in powers.items()))


def _separated(product: sp.Expr) -> Summand:
    """Move whole powers to the rational side, and join the bases that share an exponent."""
    rational, kernel = sp.S.One, sp.S.One
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if not factor.has(r):
            rational *= factor
        elif base.is_polynomial(r) and not exponent.has(r):
            exponents[base] += exponent
        else:
            kernel *= factor
    bases: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.One)
    for base, exponent in exponents.items():
        whole = sp.floor(exponent.as_coeff_Add()[0])
        rational *= base**whole
        if base == r and exponent - whole != sp.S.Half:
            kernel *= r ** (exponent - whole)
        elif exponent != whole:
            bases[exponent - whole] *= base
    return rational, kernel * sp.Mul(*(sp.expand(base) ** power for power, base in bases.items()))


def _prepared(node: sp.Expr) -> sp.Expr:
    if isinstance(node, (sp.cos, sp.sin)) and node.has(*INVERSE_ANGLES):
        opened = sp.expand_trig(node.func(sp.expand_mul(node.args[0], deep=False)))
        return opened if opened.has(sp.cos, sp.sin) and not node.has(r) else _parts_prepared(opened)
    return _parts_prepared(node)


def _parts_prepared(node: sp.Expr) -> sp.Expr:
    if node.is_Add or node.is_Mul:
        return node.func(*map(_prepared, node.args))
    if node.is_Pow and node.exp.is_Integer:
        base = _prepared(node.base)
        return (base if node.exp > 0 else _reciprocal(base)) ** abs(node.exp)
    if not node.has(r):
        return node
    if node.is_Pow and not node.exp.has(r):
        return sp.Mul(*(base ** (count * node.exp) for base, count in _factors(node.base)))
    if isinstance(node, sp.log):
        return sp.Add(*(count * sp.log(base) for base, count in _factors(node.args[0])))
    if isinstance(node, sp.exp):
        constant, rest = sp.expand(node.args[0]).as_independent(r, as_Add=True)
        return sp.exp(constant) * sp.exp(rest)
    if isinstance(node, sp.sinc):
        return sp.sin(node.args[0]) / node.args[0]
    return node


def _factors(positive: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Positive bases and their exponents, with powers of r and positive constants set apart."""
    if positive.is_Pow and not positive.exp.has(r) and not positive.exp.is_even:
        return [(base, count * positive.exp) for base, count in _factors(positive.base)]
    if not positive.is_Mul and positive.is_rational_function(r):
        positive = sp.factor_terms(sp.together(sp.expand(positive)))
    plain, rest = sp.sift(sp.Mul.make_args(positive), _is_plain, binary=True)
    inner = sp.Mul(*rest)
    if plain and (inner.is_Add or inner.is_Pow) and inner.has(r):
        return [factor.as_base_exp() for factor in plain] + _factors(inner)
    inner = sp.expand(inner) if inner.is_polynomial(r) else inner
    return [factor.as_base_exp() for factor in plain] + [(inner, sp.S.One)]


def _is_plain(factor: sp.Expr) -> bool:
    base = factor.as_base_exp()[0]
    return bool(base.is_positive and (base == r or not factor.has(r)))


def _reciprocal(base: sp.Expr) -> sp.Expr:
    """1/base, with no square root left in the denominator if it had just one."""
    if base.is_Mul:
        return sp.Mul(*map(_reciprocal, base.args))
    if not base.is_Add or base.is_rational_function(r):
        return 1 / base
    parts = summands(base)
    roots = [(c, kernel) for c, kernel in parts if kernel != 1]
    if len(roots) != 1 or roots[0][1].as_base_exp()[1] != sp.S.Half:
        return 1 / base
    (b, root), a = roots[0], sp.Add(*(c for c, kernel in parts if kernel == 1))
    return (a - b * root) / sp.factor(a**2 - b**2 * root**2)
