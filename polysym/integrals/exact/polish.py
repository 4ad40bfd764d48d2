"""A closed form, written as briefly as a few cheap rewritings allow."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from polysym.integrals.exact.cases import in_order
from polysym.integrals.exact.limits import POLISH_SECONDS
from polysym.weights.algebra.sympy_heuristics import attempt
from polysym.weights.algebra.tidy import tidy
from polysym.weights.calculus.summands import INVERSE_ANGLES

Step = Callable[[sp.Expr], sp.Expr]


def polished(formula: sp.Expr) -> sp.Expr:
    """The shortest of several equal forms; each case of a Piecewise is treated alone."""
    formula = in_order(formula)
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((polished(value), case) for value, case in formula.args))
    if formula.has(sp.Piecewise):
        return formula.replace(lambda node: isinstance(node, sp.Piecewise), polished)
    forms = []
    for start in (_expanded, _with_functions_opened):
        plain = _rewritten(start, formula)
        factored = _rewritten(tidy, plain)
        forms += [factored, *(_rewritten(step, plain) for step in (_collected, sp.factor_terms))]
        forms += [plain, _rewritten(_gammas_joined, factored)]
    best = min(*forms, formula, key=_size)
    return min(best, _signs_turned(best), key=lambda form: len(str(form)))


def _signs_turned(product: sp.Expr) -> sp.Expr:
    """-a (b - c) as a (c - b)."""
    sums = [factor for factor in product.args if factor.is_Add] if product.is_Mul else []
    if not sums or not product.could_extract_minus_sign():
        return product
    return sp.Mul(-product / sums[0], -sums[0]) if len(product.args) > 2 else product


def _rewritten(step: Step, formula: sp.Expr) -> sp.Expr:
    return attempt(POLISH_SECONDS, partial(step, formula), formula)


def _size(formula: sp.Expr) -> int:
    """The number of leaves, with a special function counted as several."""
    nodes = list(sp.preorder_traversal(formula))
    return sum(node.is_Atom + 2 * bool(node.is_Function) for node in nodes)


def _expanded(formula: sp.Expr) -> sp.Expr:
    opened = formula.replace(
        lambda node: isinstance(node, (sp.cos, sp.sin)) and node.has(*INVERSE_ANGLES),
        sp.expand_trig,
    )
    opened = opened.replace(
        lambda node: isinstance(node, sp.acos) and node.args[0].could_extract_minus_sign(),
        lambda node: sp.pi - sp.acos(-node.args[0]),
    )
    return sp.expand(opened, power_exp=False, power_base=False)


def _with_functions_opened(formula: sp.Expr) -> sp.Expr:
    """Gamma and Bessel functions reduced to the lowest orders, at which their terms may join."""
    by_primes = formula.replace(
        lambda node: node.is_Pow and node.base.is_Rational and not node.exp.is_number,
        lambda node: sp.Mul(*(p ** (m * node.exp) for p, m in sp.factorrat(node.base).items())),
    )
    return _expanded(sp.expand_log(sp.expand_func(by_primes), factor=True))


def _collected(formula: sp.Expr) -> sp.Expr:
    """With each function written once, after a tidy coefficient."""
    functions = formula.atoms(sp.Function)
    groups = sp.sift(sp.Add.make_args(formula), lambda term: term.as_independent(*functions)[1])
    return sp.factor_terms(sp.Add(*(tidy(sp.Add(*group)) for group in groups.values())))


def _gammas_joined(formula: sp.Expr) -> sp.Expr:
    return sp.gammasimp(formula) if formula.has(sp.gamma) else formula
