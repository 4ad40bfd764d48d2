"""A cheap rewriting that makes a derived formula shorter to read."""

import itertools

import sympy as sp

from polysym.weights.algebra.factoring import factored
from polysym.weights.algebra.limits import MAX_FACTORED_ATOMS, MAX_FACTORED_GROUPS, MAX_OPERATIONS


def tidy(formula: sp.Expr) -> sp.Expr:
    """Collect, cancel and factor, with every function and fractional power held fixed."""
    if not _may_shrink(formula) or sp.count_ops(formula) > MAX_OPERATIONS:
        return formula
    held: dict[sp.Basic, sp.Dummy] = {}

    def masked(node: sp.Basic) -> sp.Basic:
        if node.is_Rational or node.is_Symbol:
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(masked, node.args))
        # 1/gamma is finite where gamma is not, so it must stay out of common denominators.
        if node.is_Pow and node.exp.is_Integer and not isinstance(node.base, sp.gamma):
            return masked(node.base) ** node.exp if abs(node.exp) <= 8 else hold(node)
        if node.is_Pow and node.exp.is_Add and node.exp.is_integer:  # a^(k + 1) is a a^k
            return sp.Mul(*(masked(node.base**term) for term in node.exp.args))
        return hold(node)

    def hold(node: sp.Basic) -> sp.Dummy:
        return held.setdefault(node, sp.Dummy())

    def unmasked(part: sp.Expr) -> sp.Expr:
        return part.xreplace({dummy: node for node, dummy in held.items()})

    def shortest(part: sp.Expr) -> sp.Expr:
        forms = [factored(part)]
        for sine in (node for node in held if isinstance(node, sp.sin)):
            if (cosine := held.get(sp.cos(sine.args[0]))) and forms[-1].has(held[sine] ** 2):
                forms.append(factored(forms[-1].subs(held[sine] ** 2, 1 - cosine**2)))
        return _conjugates_joined(min(forms, key=sp.count_ops))

    plain = masked(formula)
    groups = _grouped(plain, [dummy for node, dummy in held.items() if _is_transcendental(node)])
    terms = sp.Add(*map(shortest, groups))
    forms = [terms, sp.factor_terms(terms)]
    if 1 < len(groups) <= MAX_FACTORED_GROUPS and len(held) <= MAX_FACTORED_ATOMS:
        forms.insert(0, shortest(plain))
    return min(*map(unmasked, forms), formula, key=sp.count_ops)


def _is_transcendental(node: sp.Basic) -> bool:
    if node.is_Pow and node.exp.is_number:
        node = node.base
    return bool(node.free_symbols and (node.is_Function or node.is_Pow))


def _grouped(formula: sp.Expr, functions: list[sp.Dummy]) -> list[sp.Expr]:
    """The terms of a formula, one for each product of the functions."""

    def split(node: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        if not node.has(*functions):
            return [(sp.S.One, node)]
        if node.is_Add:
            return [pair for term in node.args for pair in split(term)]
        if not node.is_Mul:
            return [(node, sp.S.One)]
        choices = itertools.product(*map(split, node.args))
        return [tuple(sp.Mul(*side) for side in zip(*choice, strict=True)) for choice in choices]

    groups = sp.sift(split(formula), lambda pair: pair[0])
    return [product * sp.Add(*(c for _, c in pairs)) for product, pairs in groups.items()]


def _may_shrink(formula: sp.Expr) -> bool:
    return any(factor.as_base_exp()[0].is_Add for factor in sp.Mul.make_args(formula))


def _conjugates_joined(product: sp.Expr) -> sp.Expr:
    """Write (a - b)(a + b) as a^2 - b^2."""
    if not product.is_Mul:
        return product
    powers = dict(factor.as_base_exp() for factor in product.args)
    if len(powers) < len(product.args):
        return product
    for base in [base for base in powers if base.is_Add and len(base.args) == 2]:
        a, b = base.args
        twin = next((other for other in (a - b, b - a) if other in powers), None)
        power = powers.get(base)
        if twin is not None and power is not None and power.is_Integer and powers[twin] == power:
            del powers[base], powers[twin]
            square = sp.expand_mul(base * twin)
            powers[square] = powers.get(square, 0) + power
    return sp.Mul(*(base**power for base, power in powers.items()))
