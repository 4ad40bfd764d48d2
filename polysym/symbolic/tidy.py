"""A cheap rewriting that makes a derived formula shorter to read."""

import sympy as sp

_MAX_OPERATIONS = 400


def tidy(formula: sp.Expr) -> sp.Expr:
    """Cancel and factor, with every function and fractional power held fixed."""
    if not _may_shrink(formula) or sp.count_ops(formula) > _MAX_OPERATIONS:
        return formula
    held: dict[sp.Basic, sp.Dummy] = {}

    def masked(node: sp.Basic) -> sp.Basic:
        if node.is_Rational or node.is_Symbol:
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(masked, node.args))
        if node.is_Pow and node.exp.is_Integer and abs(node.exp) <= 8:
            return masked(node.base) ** node.exp
        if node.is_Pow and node.base == -1 and node.exp.is_Add:  # (-1)^(k + 1) is -(-1)^k
            return sp.Mul(*(masked(node.base**term) for term in node.exp.args))
        return held.setdefault(node, sp.Dummy())

    factored = sp.factor(masked(formula)).xreplace({dummy: node for node, dummy in held.items()})
    return min(_conjugates_joined(factored), formula, key=sp.count_ops)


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
