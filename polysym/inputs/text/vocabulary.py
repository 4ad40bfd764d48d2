"""The functions that a formula may name.

Those that polysym evaluates come from their records. The others here are written in terms of
those, under the names that NumPy, SciPy, R, MATLAB and optics give them.
"""

import difflib
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from polysym.evaluate.functions import FUNCTIONS
from polysym.inputs.text.arguments import Function
from polysym.inputs.text.limits import applied, power
from polysym.inputs.text.mathematica import mathematica_function
from polysym.inputs.text.names import GREEK, is_command, is_letter, spelled_out


def real_root(value: sp.Expr, degree: sp.Expr) -> sp.Expr:
    """A root that, for an odd degree, is real for negative values too."""
    if not degree.is_odd or value.is_nonnegative or value.has(sp.I):
        return power(value, 1 / degree)
    return sp.sign(value) * power(sp.Abs(value), 1 / degree)


def length(parts: tuple[sp.Expr, ...]) -> sp.Expr:
    """The Euclidean norm of a list."""
    if len(parts) == 1:
        return applied(sp.Abs, parts)
    squares = (sp.Abs(part) ** 2 if part.has(sp.I) else part**2 for part in parts)
    return power(sp.Add(*squares), sp.S.Half)


def _binomial(n: sp.Expr, k: sp.Expr) -> sp.Expr:
    value = applied(sp.binomial, [n, k])
    return value.rewrite(sp.gamma) if isinstance(value, sp.binomial) else value


def _choice(test: Any, yes: Any, no: Any) -> sp.Expr:
    return applied(sp.Piecewise, [(sp.S(yes), test), (sp.S(no), sp.true)])


def _normal_density(value: sp.Expr, mean: Any = 0, deviation: Any = 1) -> sp.Expr:
    return sp.exp(-(((value - mean) / deviation) ** 2) / 2) / (sp.sqrt(2 * sp.pi) * deviation)


def _normal_distribution(value: sp.Expr, mean: Any = 0, deviation: Any = 1) -> sp.Expr:
    return sp.erfc((mean - value) / (sp.sqrt(2) * deviation)) / 2


def _spherical_bessel(n: sp.Expr, value: sp.Expr) -> sp.Expr:
    return sp.sqrt(sp.pi / (2 * value)) * sp.besselj(n + sp.S.Half, value)


def _regularized(incomplete: Any, a: sp.Expr, value: sp.Expr) -> sp.Expr:
    return applied(incomplete, [a, value]) / applied(sp.gamma, [a])


def _aliased(functions: dict[str, Function]) -> dict[str, Function]:
    """A table whose keys list several names each, with one entry a name."""
    return {name: function for names, function in functions.items() for name in names.split()}


# These names are functions wherever they stand, as in "cos 2φ".
_RESERVED = _aliased(
    {
        **{
            " ".join((record.name, *record.synonyms)): Function(record.sympy, record.signature)
            for record in FUNCTIONS.values()
        },
        # SymPy writes these out as polynomials.
        "legendre": Function(sp.legendre, "nn"),
        "chebyshevt": Function(sp.chebyshevt, "nn"),
        "chebyshevu": Function(sp.chebyshevu, "nn"),
        "Piecewise": Function(sp.Piecewise, "b+"),
        "sqrt": Function(lambda value: power(value, sp.S.Half)),
        "cbrt": Function(lambda value: real_root(value, sp.Integer(3))),
        "square": Function(lambda value: power(value, sp.Integer(2))),
        "pow Pow": Function(power, "nn"),
        "hypot": Function(lambda *parts: power(sp.Add(*(p**2 for p in parts)), sp.S.Half), "nn+"),
        "Rational Fraction": Function(lambda p, q=sp.S.One: p / q, "nn?"),
        "float float64 Integer": Function(lambda value: value),
        "ones_like": Function(lambda value: sp.S.One),
        "zeros_like": Function(lambda value: sp.S.Zero),
        "exp2": Function(partial(power, sp.Integer(2))),
        "expm1": Function(lambda value: power(sp.E, value) - 1),
        "log1p": Function(lambda value: sp.log(1 + value)),
        "radians deg2rad": Function(lambda value: value * sp.pi / 180),
        "digamma": Function(lambda value: applied(sp.polygamma, [sp.S.Zero, value])),
        "binomial": Function(_binomial, "nn"),
        "clip": Function(lambda value, low, high: sp.Min(sp.Max(value, low), high), "nnn"),
        "where": Function(_choice, "cnn"),
        "hyp2f1": Function(lambda a, b, c, z: sp.hyper((a, b), (c,), z), "nnnn"),
        "hyp1f1": Function(lambda a, b, z: sp.hyper((a,), (b,), z), "nnn"),
    }
)
# These are functions only before a bracket, and are otherwise free for parameters.
_CALLED = _aliased(
    {
        **{name: _RESERVED.pop(name) for name in ("beta", "gamma", "Gamma", "zeta", "Re", "angle")},
        **{
            names: _RESERVED[meaning]
            for meaning, names in {
                "pow": "power POWER",
                "float": "S",
                "where": "ifelse IF",
                "Max": "pmax MAX",
                "Min": "pmin MIN",
                "Heaviside": "Theta",
                "loggamma": "gammaln lgamma",
                "binomial": "binom comb choose nchoosek",
                "besselj": "jn",
                "bessely": "yn",
                "besselk": "kn",
                "Ei": "expi",
                "expint": "expn",
                "LambertW": "lambertw",
                "legendre": "eval_legendre",
                "chebyshevt": "eval_chebyt",
                "chebyshevu": "eval_chebyu",
            }.items()
        },
        "hermite eval_hermite": Function(sp.hermite, "nn"),
        "laguerre eval_laguerre": Function(sp.laguerre, "nn"),
        "assoc_laguerre eval_genlaguerre": Function(sp.assoc_laguerre, "nnn"),
        "gegenbauer eval_gegenbauer": Function(sp.gegenbauer, "nnn"),
        "jacobi eval_jacobi": Function(sp.jacobi, "nnnn"),
        "spherical_jn": Function(_spherical_bessel, "nn"),
        "exp1": Function(lambda value: sp.expint(1, value)),
        "expit": Function(lambda value: 1 / (1 + sp.exp(-value))),
        "degrees rad2deg": Function(lambda value: value * 180 / sp.pi),
        "nthroot": Function(real_root, "nn"),
        "norm": Function(lambda *parts: length(parts), "n+"),
        "Boole indicator": Function(lambda test: _choice(test, 1, 0), "c"),
        "circ": Function(lambda value: _choice(sp.Abs(value) < 1, 1, 0)),
        "rect": Function(lambda value: _choice(sp.Abs(value) < sp.S.Half, 1, 0)),
        "dnorm normpdf": Function(_normal_density, "nn?n?"),
        "pnorm normcdf ndtr": Function(_normal_distribution, "nn?n?"),
    }
)
# Names whose meaning depends on the library, by the last part of their prefix.
_PREFIXED = {
    **dict.fromkeys(
        [(module, "sinc") for module in ("np", "numpy", "jnp", "torch", "special")],
        Function(lambda value: sp.sinc(sp.pi * value)),
    ),
    **{(module, "jn"): Function(_spherical_bessel, "nn") for module in ("sym", "sympy")},
    ("special", "psi"): _RESERVED["digamma"],
    ("special", "gammainc"): Function(partial(_regularized, sp.lowergamma), "nn"),
    ("special", "gammaincc"): Function(partial(_regularized, sp.uppergamma), "nn"),
    ("norm", "pdf"): _CALLED["dnorm"],
    ("norm", "cdf"): _CALLED["pnorm"],
}
_DIFFERS = "differs between libraries; write"
_ADVICE: dict[Any, str] = {
    ("special", "betainc"): f"{_DIFFERS} betainc(a, b, 0, x)/beta(a, b)",
    ("sp", "jn"): f"{_DIFFERS} besselj(n, x) or spherical_jn(n, x)",
    "gammainc": f"{_DIFFERS} lowergamma(a, x), uppergamma(a, x) or special.gammainc(a, x)",
    "LOG": f"{_DIFFERS} log(x), log10(x) or log(x, base)",
    **dict.fromkeys(("jinc", "somb"), f"{_DIFFERS} it with J1, as in 2 J1(pi r)/(pi r)"),
    **dict.fromkeys(
        ("delta", "DiracDelta", "dirac"),
        "has no values to integrate; for a parameter times a bracket, write *",
    ),
    **dict.fromkeys(
        ("H", "step", "unitstep"),
        "is not known; write Heaviside(...) for a step, or * for a product",
    ),
    "K": "is not known; write elliptic_k(m) for the elliptic integral, or * for a product",
    "Phi": "is not known; write normcdf(...) for the normal distribution, or * for a product",
}
_BESSEL = re.compile(
    r"([JYIK])(?:_?([0-9]{1,3})|_([0-9]{1,3}/[1-9]|[lmn]|nu|ν|alpha|α))|([jyik])([01])"
).fullmatch


def _advice(plain: str, module: str) -> str | None:
    return _ADVICE.get((module.rpartition(".")[2], plain), _ADVICE.get(plain))


def _of_order(function: Callable[..., Any], order: str) -> Function:
    number = sp.Rational(order) if order[0].isdigit() else sp.Symbol(spelled_out(order))
    return Function(lambda value: applied(function, [number, value]))


def _spelled_function(name: str) -> Function | None:
    return _RESERVED.get(name) or _CALLED.get(name)


@lru_cache(maxsize=512)
def function_named(name: str, module: str, bracket: str) -> Function | None:
    """The function of that name, if there is one. `bracket` is the one that follows, or ""."""
    plain = spelled_out(name)
    if plain != name and plain in GREEK:  # γ(1 + x) is not the gamma function
        return None
    if prefixed := _PREFIXED.get((module.rpartition(".")[2], plain)):
        return prefixed
    if bracket == "[" and (found := mathematica_function(plain, _spelled_function)):
        return found
    if _advice(plain, module):
        return None
    if base := re.fullmatch(r"log_?(2|10)|log_([0-9]{1,9})", plain):
        return Function(lambda value: sp.log(value, int(base[1] or base[2])))
    if plain in _RESERVED or not bracket:
        return _RESERVED.get(plain)
    if bessel := _BESSEL(plain):
        kind, order = filter(None, bessel.groups())
        return _of_order(getattr(sp, f"bessel{kind.lower()}"), order)
    if plain in _CALLED:
        return _CALLED[plain]
    # Sin(x) and SQRT(x) are plain, but the order of two arguments differs between languages.
    lower = _RESERVED.get(plain.lower())
    return Function(lower.build) if lower and lower.kinds(1) == "n" else None


def is_function_somewhere(name: str, bracket: str) -> bool:
    """Whether a name before that bracket is one of our functions, or one that gets advice."""
    return bool(function_named(name, "", bracket) or _advice(spelled_out(name), ""))


def unknown_name(name: str, module: str, called: bool) -> str:
    """Why a name that is neither a function nor a value cannot be read, and what to write."""
    plain = spelled_out(name)
    if called and (advice := _advice(plain, module)):
        return f"'{name}' {advice}"
    known = {other.lower(): other for other in (*_RESERVED, *_CALLED) if other != plain}
    close = difflib.get_close_matches(plain.lower(), known, n=1, cutoff=0.75)
    is_short = is_letter(plain) or len(plain) < 3
    advice = f"; did you mean {known[close[0]]}?" if close and not is_short else ""
    if not (module or is_command(name) or advice):
        advice = f"; for a product write {name:.40}*(...)"
    return f"'{name:.40}' is not a known {'function' if called else 'name'}{advice}"
