"""Special functions, with the definitions and branch cuts of mpmath and of the DLMF."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

import sympy as sp
from flint import acb, arb, ctx

from polysym.core.precision import Ball
from polysym.evaluate.functions.record import (
    BELOW_ONE,
    NAN,
    POSITIVE,
    WHOLE_AXIS,
    Function,
    Interval,
    Operation,
    integer_power,
    method,
)

# Gamma has a pole at each of 0, -1, -2, ...; these are the ones that the geometry looks for.
_GAMMA_POLES = 4


def from_scipy(name: str) -> Operation:
    """A function of `scipy.special`, which is imported at its first call."""

    def call(*arguments: Any) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(*arguments)

    return call


def _entire(name: str, in_flint: str, floats: Operation | None = None, **facts: Any) -> Function:
    return Function(name, methodcaller(in_flint), floats, methodcaller(in_flint), **facts)


def _gamma_poles(*arguments: sp.Expr) -> list[sp.Expr]:
    return [argument + place for argument in arguments for place in range(_GAMMA_POLES)]


def _elliptic(name: str, z: Ball) -> Ball:
    value = getattr(acb(z), name)()
    return value if isinstance(z, acb) else value.real if value.imag == 0 else NAN


def _polygamma(order: Ball, z: Ball) -> Ball:
    if order.is_zero():
        return z.digamma()
    value = acb(z).polygamma(order)
    if acb in (type(order), type(z)):
        return value
    return value.real if z > 0 or (order.is_integer() and order > 0) else NAN


def _zeta(s: Ball, *shift: Ball) -> Ball:
    return (acb(s) if acb in map(type, shift) else s).zeta(*shift)


def _zeta_poles(s: sp.Expr, *shift: sp.Expr) -> list[sp.Expr]:
    return [s - 1]


def _incomplete_beta(a: Ball, b: Ball, start: Ball, end: Ball) -> Ball:
    lower = method("beta_lower")
    return lower(a, b, end) - lower(a, b, start)


def _gauss_series(whole: dict[str, bool], a: Ball, b: Ball, c: Ball, z: Ball) -> Ball:
    if acb in map(type, (a, b, c, z)):
        return acb(z).hypgeom_2f1(a, b, c, **whole)
    if not z < 1:
        return z.hypgeom_2f1(a, b, c, **whole)
    # After a loss of bits on real arguments, FLINT integrates numerically, a thousand times slower
    # than it sums at a higher precision. A tiny imaginary radius keeps it from that.
    width = arb(0, (z * (1 - z)).abs_lower() * arb(2) ** (-2 * ctx.prec))
    return acb(z, width).hypgeom_2f1(a, b, c, **whole).real


def _hypergeometric(node: sp.hyper) -> Callable[..., Ball]:
    upper, lower = node.args[0], node.args[1]
    if (len(upper), len(lower)) == (2, 1):
        # FLINT must be told which differences are whole, as it cannot see that in a ball.
        (a, b), c = upper, lower[0]
        differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        whole = {name: bool(value.is_integer) for name, value in differences.items()}
        return partial(_gauss_series, whole)

    def series(*values: Ball) -> Ball:
        z = acb(values[-1]) if acb in map(type, values) else values[-1]
        return z.hypgeom(values[: len(upper)], values[len(upper) : -1])

    return series


def _hypergeometric_interval(node: sp.hyper) -> Interval | None:
    excess = len(node.args[0]) - len(node.args[1])
    return WHOLE_AXIS if excess <= 0 else BELOW_ONE if excess == 1 else None


def _bessel_i(order: Ball, z: Ball) -> Ball:
    # On a wide ball FLINT turns to numerical integration, which can take seconds.
    if not (isinstance(order, arb) and order.is_integer()) or z.rel_accuracy_bits() > ctx.prec // 2:
        return method("bessel_i")(order, z)
    n = abs(int(order.unique_fmpz()))
    return integer_power(z / 2, n) * (z * z / 4).hypgeom_0f1(n + 1, regularized=True)


def _bessel(kind: str, interval: Any, balls: Operation | None = None) -> Function:
    return Function(
        f"bessel{kind}",
        balls or method(f"bessel_{kind}"),
        from_scipy(f"{kind}v"),
        synonyms=(f"{kind}v",),
        signature="nn",
        interval=interval,
    )


def _cut_unless_order_is_whole(node: sp.Basic) -> Interval:
    return WHOLE_AXIS if node.args[0].is_integer else POSITIVE


def _polygamma_interval(node: sp.Basic) -> Interval:
    return WHOLE_AXIS if node.args[0].is_integer and node.args[0].is_nonnegative else POSITIVE


SPECIAL = (
    _entire("erf", "erf", from_scipy("erf"), parity=-1, sign="of its argument", concentrates=True),
    _entire("erfc", "erfc", from_scipy("erfc"), sign="nonnegative", concentrates=True),
    _entire("erfi", "erfi", from_scipy("erfi"), parity=-1, sign="of its argument"),
    _entire("Si", "si", parity=-1, sign="of its argument"),
    _entire("Shi", "shi", parity=-1, sign="of its argument"),
    _entire("airyai", "airy_ai"),
    _entire("airybi", "airy_bi"),
    _entire("fresnels", "fresnel_s", parity=-1, sign="of its argument"),
    _entire("fresnelc", "fresnel_c", parity=-1, sign="of its argument"),
    Function("Ci", methodcaller("ci"), interval=POSITIVE),
    Function("Ei", methodcaller("ei"), interval=POSITIVE, is_real="for real arguments"),
    Function("expint", method("expint"), signature="nn", interval=POSITIVE),
    Function(
        "gamma", method("gamma"), from_scipy("gamma"), synonyms=("Gamma",), poles=_gamma_poles
    ),
    Function("factorial", lambda n: (n + 1).gamma(), poles=lambda n: _gamma_poles(n + 1)),
    Function("loggamma", methodcaller("lgamma"), interval=POSITIVE, poles=_gamma_poles),
    Function(
        "polygamma",
        _polygamma,
        signature="nn",
        interval=_polygamma_interval,
        poles=lambda order, z: _gamma_poles(z),
    ),
    Function("lowergamma", method("gamma_lower"), signature="nn", interval=POSITIVE),
    Function("uppergamma", method("gamma_upper"), signature="nn", interval=POSITIVE),
    Function(
        "RisingFactorial",
        lambda a, n: method("rising")(n, a),
        signature="nn",
        poles=lambda a, n: _gamma_poles(a + n),
    ),
    Function(
        "beta",
        lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
        signature="nn",
        poles=_gamma_poles,
    ),
    Function(
        "betainc",
        _incomplete_beta,
        signature="nnnn",
        is_provable=False,
        interval=lambda node: None,
        poles=lambda a, b, start, end: [start, start - 1, end, end - 1],
    ),
    Function(
        "zeta",
        _zeta,
        signature="nn?",
        interval=lambda node: POSITIVE if len(node.args) > 1 else WHOLE_AXIS,
        poles=_zeta_poles,
    ),
    Function("polylog", method("polylog"), signature="nn", interval=BELOW_ONE),
    Function("LambertW", methodcaller("lambertw"), interval=Interval(low=-sp.exp(-1))),
    *(
        Function(name, partial(_elliptic, name), synonyms=(synonym,), interval=BELOW_ONE)
        for name, synonym in (("elliptic_k", "ellipk"), ("elliptic_e", "ellipe"))
    ),
    _bessel("j", _cut_unless_order_is_whole),
    _bessel("i", _cut_unless_order_is_whole, _bessel_i),
    _bessel("y", POSITIVE),
    _bessel("k", POSITIVE),
    Function(
        "hyper", balls_for=_hypergeometric, signature="lln", interval=_hypergeometric_interval
    ),
)
