"""Mathematica's functions, which are known by a capital letter and square brackets.

Some take their arguments in another order than their namesakes: Log[b, x] and ArcTan[x, y].
"""

from collections.abc import Callable
from typing import Any

import sympy as sp

from polysym.core.errors import FormulaError
from polysym.inputs.text.arguments import Function, as_condition, as_number, call, is_condition
from polysym.inputs.text.limits import applied, power

# The names that differ from ours by more than their capitals.
_NAMES = {
    "If": "where",
    "CubeRoot": "cbrt",
    "Surd": "nthroot",
    "UnitBox": "rect",
    "LogisticSigmoid": "expit",
    "SphericalBesselJ": "spherical_jn",
    "EllipticK": "elliptic_k",
    "EllipticE": "elliptic_e",
    "LegendreP": "legendre",
    "HermiteH": "hermite",
    "GegenbauerC": "gegenbauer",
    "JacobiP": "jacobi",
    "SinIntegral": "Si",
    "CosIntegral": "Ci",
    "SinhIntegral": "Shi",
    "ExpIntegralEi": "Ei",
    "ExpIntegralE": "expint",
    "ProductLog": "LambertW",
    "Pochhammer": "RisingFactorial",
    "Hypergeometric1F1": "hyp1f1",
    "Hypergeometric2F1": "hyp2f1",
}


def _cases(branches: list[tuple[Any, Any]]) -> sp.Expr:
    return call("Piecewise", Function(sp.Piecewise, "b+"), tuple(branches))


def _piecewise(*parts: Any) -> sp.Expr:
    """Piecewise[{{value, test}, ...}, default]. A list of one item has lost its braces here."""
    if len(parts) == 2 and is_condition(parts[1]):
        parts = (parts,)
    default = sp.S.Zero
    if len(parts) == 2 and not isinstance(parts[-1], tuple):
        is_lone = isinstance(parts[0], tuple) and any(map(is_condition, parts[0][1:]))
        parts, default = parts[:1] if is_lone else parts[0], parts[-1]
    return _cases([*parts, (default, sp.true)])


def _which(*parts: Any) -> sp.Expr:
    if len(parts) % 2:
        raise FormulaError("Which takes pairs, as in Which[r < 1/2, 1, True, 0]")
    return _cases(list(zip(parts[1::2], map(as_condition, parts[::2]), strict=True)))


def _clip(value: Any, ends: Any = (-1, 1)) -> sp.Expr:
    if not isinstance(ends, tuple) or len(ends) != 2:
        raise FormulaError("Clip takes its ends in braces, as in Clip[x, {0, 1}]")
    return sp.Min(sp.Max(as_number(value), as_number(ends[0])), as_number(ends[1]))


def _by_count(*builds: Callable[..., Any]) -> Callable[..., Any]:
    """A function that is another one for each number of arguments, from the least on."""
    return lambda *values: applied(builds[len(values) - 1], values)


def _laguerre(*values: sp.Expr) -> sp.Expr:
    return applied(sp.laguerre if len(values) == 2 else sp.assoc_laguerre, values)


def _zernike(n: sp.Expr, m: sp.Expr, radius: sp.Expr) -> sp.Expr:
    if not (n.is_Integer and m.is_Integer and 0 <= m <= n):
        raise FormulaError("ZernikeR[n, m, r] takes whole numbers with 0 <= m <= n")
    if (n - m) % 2:
        return sp.S.Zero
    polynomial = applied(sp.jacobi, [(n - m) / 2, sp.S.Zero, m, 2 * radius**2 - 1])
    return power(radius, m) * polynomial


_FUNCTIONS = {
    "ZernikeR": Function(_zernike, "nnn"),
    "Log": Function(_by_count(sp.log, lambda base, value: sp.log(value, base)), "nn?"),
    "Log2": Function(lambda value: sp.log(value, 2)),
    "Log10": Function(lambda value: sp.log(value, 10)),
    "ArcTan": Function(_by_count(sp.atan, lambda x, y: sp.atan2(y, x)), "nn?"),
    "Gamma": Function(_by_count(sp.gamma, sp.uppergamma), "nn?"),
    "LaguerreL": Function(_laguerre, "nnn?"),
    "UnitStep": Function(lambda *values: sp.Mul(*(sp.Heaviside(v, 1) for v in values)), "n+"),
    "HeavisideTheta": Function(lambda *values: sp.Mul(*map(sp.Heaviside, values)), "n+"),
    "Ramp": Function(lambda value: sp.Max(value, 0)),
    "UnitTriangle": Function(lambda value: sp.Max(1 - sp.Abs(value), 0)),
    "Clip": Function(_clip, "aa?"),
    "Piecewise": Function(_piecewise, "a+"),
    "Which": Function(_which, "aa+"),
}


def mathematica_function(name: str, ours: Callable[[str], Function | None]) -> Function | None:
    """The function that Mathematica calls `name`. `ours` finds a function by its name here."""
    if not name[0].isupper() or len(name) < 2:
        return None
    return _FUNCTIONS.get(name) or ours(_NAMES.get(name, name)) or ours(name.lower())
