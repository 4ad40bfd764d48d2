"""Real and imaginary parts of a formula, and the principal values behind them.

Throughout the package, a subformula without the imaginary unit is computed in real arithmetic,
and is NaN where it leaves the reals. `with_principal_values` makes that convention safe where an
imaginary part is asked for, as in im(acosh(x)).
"""

from collections.abc import Callable

import sympy as sp

from polysym.core.errors import FormulaError

_OF_PARTS: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    sp.re: lambda a, b: a,
    sp.im: lambda a, b: b,
    sp.conjugate: lambda a, b: a - sp.I * b,
    sp.arg: lambda a, b: sp.atan2(b, a),
    sp.Abs: lambda a, b: sp.sqrt(a**2 + b**2),
    sp.sign: lambda a, b: (a + sp.I * b) / sp.sqrt(a**2 + b**2),
}
# The values below -1, between -1 and 1, and above 1, on the side of each cut that SymPy takes.
_ACROSS_ONE: dict[type, Callable[[sp.Expr], tuple[sp.Expr, sp.Expr, sp.Expr]]] = {
    sp.asin: lambda u: (sp.I * _acosh(-u) - sp.pi / 2, sp.asin(u), sp.pi / 2 - sp.I * _acosh(u)),
    sp.acos: lambda u: (sp.pi - sp.I * _acosh(-u), sp.acos(u), sp.I * _acosh(u)),
    sp.acosh: lambda u: (_acosh(-u) + sp.I * sp.pi, sp.I * sp.acos(u), _acosh(u)),
    sp.atanh: lambda u: (
        sp.atanh(1 / u) + sp.I * sp.pi / 2,
        sp.atanh(u),
        sp.atanh(1 / u) - sp.I * sp.pi / 2,
    ),
}
_REAL_ON_REALS = (
    *(sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc, sp.atan, sp.acot, sp.atan2),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.asinh, sp.erf, sp.erfc, sp.erfi),
    *(sp.gamma, sp.factorial, sp.Si, sp.Shi, sp.airyai, sp.airybi, sp.fresnels, sp.fresnelc),
    *(sp.Heaviside, sp.Piecewise, sp.floor, sp.ceiling, sp.frac, sp.Mod, *_OF_PARTS),
)


def with_principal_values(formula: sp.Expr) -> sp.Expr:
    """The same function, with the imaginary unit written out wherever it is looked at.

    Only re, im, arg, conjugate, and the Abs and sign of a complex formula look at it. A root, a
    logarithm or an inverse function inside one of those is replaced by its cases.
    """
    if not formula.has(sp.I, sp.re, sp.im, sp.arg, sp.conjugate):
        return formula
    viewers = (node for node in formula.atoms(*_OF_PARTS) if _sees_imaginary_part(node))
    branched = {n for view in viewers for n in sp.preorder_traversal(view) if _may_leave_reals(n)}

    def visit(node: sp.Basic) -> sp.Basic:
        if not node.has(*branched):
            return node
        parts = [visit(part) for part in node.args]
        if node in branched and not parts[0].has(sp.I):
            return _cases(node.func, *parts)
        if type(node) not in _OF_PARTS or not _sees_imaginary_part(
            node.func(*parts, evaluate=False)
        ):
            return node.func(*parts)
        value = _OF_PARTS[type(node)](*real_and_imaginary(parts[0]))
        for function in branched:
            # One that has no cases must stay in the formula, to be NaN where it is not real.
            if (
                not _has_cases(function.func)
                and node.has(function)
                and not value.has(function.func)
            ):
                raise FormulaError(
                    f"{function!s:.60} may not be real, and its imaginary part is not known; "
                    f"write {node!s:.60} with real functions"
                )
        return value

    return visit(formula) if branched else formula


def _sees_imaginary_part(node: sp.Basic) -> bool:
    return not isinstance(node, sp.Abs | sp.sign) or node.has(sp.I, sp.conjugate)


def _may_leave_reals(node: sp.Basic) -> bool:
    """Whether real arguments may give the function or power a value that is not real."""
    if node.is_Pow:
        return not node.exp.is_integer and not _with_real_symbols(node.base).is_nonnegative
    if not isinstance(node, sp.Function) or isinstance(node, _REAL_ON_REALS):
        return False
    if isinstance(node, sp.besselj | sp.besseli) and node.order.is_integer:
        return False
    if isinstance(node, sp.log) and _with_real_symbols(node.args[0]).is_nonnegative:
        return False
    has_real_arguments = not any(part.has(sp.I) for part in node.args)
    return _has_cases(node.func) or (has_real_arguments and not _with_real_symbols(node).is_real)


def _with_real_symbols(formula: sp.Expr) -> sp.Expr:
    unknown = (symbol for symbol in formula.free_symbols if not symbol.is_real)
    return formula.xreplace({symbol: sp.Dummy(real=True) for symbol in unknown})


def _has_cases(function: type) -> bool:
    return function in (sp.Pow, sp.log, *_ACROSS_ONE)


def _acosh(u: sp.Expr) -> sp.Expr:
    return sp.acosh(u, evaluate=False)


def _cases(function: type, u: sp.Expr, *others: sp.Expr) -> sp.Expr:
    """The principal value at a real u, in cases whose parts without the unit are real."""
    if function is sp.Pow:
        half_turns = sp.pi * others[0]
        turned = (-u) ** others[0] * (sp.cos(half_turns) + sp.I * sp.sin(half_turns))
        return sp.Piecewise((turned, u < 0), (u ** others[0], True))
    if function is sp.log:
        return sp.Piecewise((sp.log(-u) + sp.I * sp.pi, u < 0), (sp.log(u), True))
    if function in _ACROSS_ONE:
        below, within, above = _ACROSS_ONE[function](u)
        return sp.Piecewise((below, u < -1), (above, u > 1), (within, True))
    return function(u, *others)


def real_and_imaginary(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Split a formula whose parts without the imaginary unit are real."""
    if not expression.has(sp.I):
        return expression, sp.S.Zero
    if isinstance(expression, sp.Piecewise):
        pairs = [(real_and_imaginary(value), condition) for value, condition in expression.args]
        real, imaginary = (sp.Piecewise(*((p[side], c) for p, c in pairs)) for side in (0, 1))
        return real, imaginary
    if expression.is_Add:
        reals, imaginaries = zip(*map(real_and_imaginary, expression.args), strict=True)
        return sp.Add(*reals), sp.Add(*imaginaries)
    if expression.is_Mul:  # SymPy may leave re(...) of a product
        real, imaginary = sp.S.One, sp.S.Zero
        for a, b in map(real_and_imaginary, sorted(expression.args, key=lambda f: not f.is_number)):
            pair = real * a - imaginary * b, real * b + imaginary * a
            real, imaginary = (sp.expand_mul(part) if part.is_number else part for part in pair)
        return real, imaginary
    if expression.is_Pow and expression.exp.has(sp.I):
        return _complex_power(*expression.args)
    if isinstance(expression, sp.sign):
        real, imaginary = real_and_imaginary(expression.args[0])
        size = sp.sqrt(real**2 + imaginary**2)
        return real / size, imaginary / size
    if isinstance(expression, sp.log):
        real, imaginary = real_and_imaginary(expression.args[0])
        return sp.log(real**2 + imaginary**2) / 2, sp.atan2(imaginary, real)
    stand_ins: dict[sp.Basic, sp.Dummy] = {}

    def shield(node: sp.Basic) -> sp.Basic:
        is_own_kind = isinstance(node, sp.Piecewise | sp.sign | sp.log) or (
            node.is_Pow and node.exp.has(sp.I)
        )
        if node.has(sp.I) and is_own_kind:
            real, imaginary = real_and_imaginary(node)
            return shield(real) + sp.I * shield(imaginary)
        if node.has(sp.I):
            return node.func(*map(shield, node.args)) if node.args else node
        return node if node.is_number else stand_ins.setdefault(node, sp.Dummy(real=True))

    parts = shield(expression).as_real_imag()
    if sp.Tuple(*parts).has(sp.I):
        raise FormulaError(f"cannot find the real and imaginary part of {expression!s:.80}")
    originals = {dummy: node for node, dummy in stand_ins.items()}
    return parts[0].xreplace(originals), parts[1].xreplace(originals)


def _complex_power(base: sp.Expr, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The logarithm of a base without the unit is NaN where that base is negative."""
    (real, imaginary), (a, b) = real_and_imaginary(base), real_and_imaginary(exponent)
    if not base.has(sp.I) and not base.is_number:
        size, angle = real, sp.S.Zero
    else:
        size, angle = sp.sqrt(real**2 + imaginary**2), sp.atan2(imaginary, real)
    scale, turn = size**a * sp.exp(-b * angle), a * angle + b * sp.log(size)
    return scale * sp.cos(turn), scale * sp.sin(turn)
