"""Kinks written so that their smoothness shows."""

import sympy as sp


class Ramp(sp.Function):
    """Ramp(u, a) is u^a where u > 0 and zero elsewhere: it has the derivatives of order < a."""

    nargs = 2


def _kink(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr] | None:
    """(u, a, left, right) if `factor` is |u|^a times `left` for u < 0 and `right` for u > 0."""
    base, exponent = factor.as_base_exp()
    zero, one = sp.S.Zero, sp.S.One
    if not (exponent.is_number and exponent.is_positive) or base.has(sp.I):
        return None
    if isinstance(base, sp.Abs):
        return base.args[0], exponent, one, one
    if isinstance(base, sp.Heaviside):
        return base.args[0], zero, zero, one
    if isinstance(base, sp.sign):
        return base.args[0], zero, (-one) ** exponent, one
    if isinstance(base, sp.Max | sp.Min) and len(base.args) == 2 and 0 in base.args:
        side = one if isinstance(base, sp.Max) else -one
        return side * sum(base.args), exponent, zero, side**exponent
    return None


def with_ramps(expression: sp.Expr) -> sp.Expr:
    """Join each kink with the powers that smooth it, as in u^2 |u| and u^4 Heaviside(u)."""
    if isinstance(expression, sp.Piecewise) and len(expression.args) == 2:
        (first, condition), (second, otherwise) = expression.args
        if hasattr(condition, "gts") and otherwise == sp.true and 0 in (first, second):
            side = (condition.gts - condition.lts) * (1 if second == 0 else -1)
            return with_ramps((first + second) * sp.Heaviside(side))
    factors = list(sp.Mul.make_args(expression))
    for factor in factors if isinstance(expression, sp.Expr) else ():
        if (kink := _kink(factor)) is None:
            continue
        u, order, left, right = kink
        rest = []
        for other in factors:
            base, exponent = other.as_base_exp()
            if base in (u, -u) and exponent.is_Integer and exponent > 0:
                sign = (1 if base == u else -1) ** exponent
                order, left, right = order + exponent, left * sign * (-1) ** exponent, right * sign
            elif other is not factor:
                rest.append(other)
        if order > 1:
            u = with_ramps(u)
            return (left * Ramp(-u, order) + right * Ramp(u, order)) * with_ramps(sp.Mul(*rest))
    if not expression.args or isinstance(expression, sp.hyper):
        return expression
    return expression.func(*map(with_ramps, expression.args))
