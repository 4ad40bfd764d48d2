"""What the names in a formula mean."""

import difflib
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from polysym.core.errors import FormulaError
from polysym.evaluate.functions import FUNCTIONS
from polysym.evaluate.symbols import phi, r, x, y
from polysym.inputs.text.limits import applied, power

COORDINATE_NAMES = {
    "x": x,
    "y": y,
    "r": r,
    **dict.fromkeys(("phi", "varphi", "theta", "vartheta", *"φϕθϑ"), phi),
}
_CONSTANTS = {
    **dict.fromkeys(("pi", "Pi", "PI"), sp.pi),
    **dict.fromkeys(("e", "E"), sp.E),
    **dict.fromkeys(("i", "I"), sp.I),
    **dict.fromkeys(("True", "true"), sp.true),
    **dict.fromkeys(("False", "false"), sp.false),
    **{name: getattr(sp, name) for name in ("EulerGamma", "Catalan", "GoldenRatio")},
}
_PREFIXED_CONSTANTS = {"tau": 2 * sp.pi, "euler_gamma": sp.EulerGamma, "Half": sp.S.Half}
_NOT_FINITE = {"nan", "NaN", "inf", "Inf", "infty", "infinity", "Infinity", "oo", "zoo"}
_GREEK = {
    unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda"): chr(code)
    for code in range(ord("α"), ord("ω") + 1)
}
_LETTER_NAMES = {
    **{letter: name for name, letter in _GREEK.items()},
    **{letter.upper(): name.title() for name, letter in _GREEK.items()},
}
_NUMPY_MODULES = ("np", "numpy", "jnp", "special")


class Function(NamedTuple):
    """`signatures` has a letter an argument: n(umber), c(ondition), l(ist of numbers), b(ranch).

    It is a regular expression, so that "nn?" takes one number or two.
    """

    build: Callable[..., Any]
    signature: str = "n"


def is_condition(value: Any) -> bool:
    """Whether `value` is true or false. SymPy counts its symbols as Boolean too."""
    return isinstance(value, Boolean) and not isinstance(value, sp.Expr)


def as_number(value: Any) -> sp.Expr:
    """`value`, with a condition counted as 1 where it holds and 0 elsewhere."""
    if isinstance(value, tuple):
        raise FormulaError("a list stands where one value is needed; decimals take a point")
    return sp.Piecewise((1, value), (0, True)) if is_condition(value) else value


def as_condition(value: Any) -> Boolean:
    """`value`, which must be a condition."""
    if not is_condition(value):
        raise FormulaError("a condition such as r < 1/2 is needed here")
    return value


def real_root(value: sp.Expr, degree: sp.Expr) -> sp.Expr:
    """A root that, for an odd degree, is real for negative values too."""
    if not degree.is_odd or value.is_nonnegative or value.has(sp.I):
        return power(value, 1 / degree)
    return sp.sign(value) * power(sp.Abs(value), 1 / degree)


def _logarithm(base: Any, value: sp.Expr) -> sp.Expr:
    return sp.log(value, base)


def _binomial(n: sp.Expr, k: sp.Expr) -> sp.Expr:
    value = applied(sp.binomial, [n, k])
    return value.rewrite(sp.gamma) if isinstance(value, sp.binomial) else value


_FUNCTIONS = {
    **{
        name: Function(record.sympy, record.signature)
        for record in FUNCTIONS.values()
        for name in (record.name, *record.synonyms)
    },
    # SymPy writes these out as polynomials.
    **{
        name: Function(getattr(sp, name), "nn") for name in ("legendre", "chebyshevt", "chebyshevu")
    },
    "Piecewise": Function(sp.Piecewise, "b+"),
    "sqrt": Function(lambda value: power(value, sp.S.Half)),
    "cbrt": Function(lambda value: real_root(value, sp.Integer(3))),
    "square": Function(lambda value: power(value, sp.Integer(2))),
    "pow": Function(power, "nn"),
    "hypot": Function(lambda a, b: power(a**2 + b**2, sp.S.Half), "nn"),
    "Rational": Function(lambda p, q=sp.S.One: p / q, "nn?"),
    "float": Function(lambda value: value),
    "ones_like": Function(lambda value: sp.S.One),
    "zeros_like": Function(lambda value: sp.S.Zero),
    "exp2": Function(partial(power, sp.Integer(2))),
    "expm1": Function(lambda value: power(sp.E, value) - 1),
    "log1p": Function(lambda value: sp.log(1 + value)),
    "radians": Function(lambda value: value * sp.pi / 180),
    "digamma": Function(lambda value: applied(sp.polygamma, [sp.S.Zero, value])),
    "binomial": Function(_binomial, "nn"),
    "clip": Function(lambda value, low, high: sp.Min(sp.Max(value, low), high), "nnn"),
    "where": Function(lambda test, yes, no: sp.Piecewise((yes, test), (no, True)), "cnn"),
    "hyp2f1": Function(lambda a, b, c, z: sp.hyper((a, b), (c,), z), "nnnn"),
    "hyp1f1": Function(lambda a, b, z: sp.hyper((a,), (b,), z), "nnn"),
}
_SYNONYMS = {
    "pow": ("power", "Pow"),
    "radians": ("deg2rad",),
    "Rational": ("Fraction",),
    "float": ("float64", "Integer", "S"),
}
_FUNCTIONS.update({other: _FUNCTIONS[name] for name in _SYNONYMS for other in _SYNONYMS[name]})
# Without brackets after them, these are parameters.
_ALSO_PARAMETERS = {"beta", "gamma", "Gamma", "zeta", "S", "Re", "angle", "power"}


def _spelled_out(name: str) -> str:
    return _LETTER_NAMES.get(name[0], name[0].strip("\\")) + name[1:]


def function_named(name: str, module: str, called: bool) -> Function | None:
    """The function of that name, if there is one. `called` says that a bracket follows."""
    plain = _spelled_out(name)
    is_letter = plain != name and plain in _GREEK  # γ(1 + x) is not the gamma function
    if is_letter or (plain in _ALSO_PARAMETERS and not called):
        return None
    if plain == "sinc" and module.endswith(_NUMPY_MODULES):
        return Function(lambda value: sp.sinc(sp.pi * value))
    if plain == "betainc" and module.endswith("special"):  # SciPy's is another function
        return None
    if base := re.fullmatch(r"log_?(2|10)|log_([0-9]{1,9})", plain):
        return Function(partial(_logarithm, int(base[1] or base[2])))
    # k0 and y0 are common parameters, so they are Bessel functions only after a prefix.
    bessel = re.fullmatch(r"([jyik])([01])" if module else r"(J|j(?=[01]$))_?([0-9]{1,3})", plain)
    if bessel and called:
        return Function(partial(getattr(sp, f"bessel{bessel[1].lower()}"), int(bessel[2])))
    return _FUNCTIONS.get(plain)


def _run_together(name: str) -> list[str]:
    """The known words that `name` consists of, as in sinx, rcos or cos2; otherwise nothing."""
    function = "(?:sqrt|sinh?|cosh?|tanh?|exp|log|ln|abs)"
    word = f"(?:{function}|theta|phi|pi|[xyr])"
    if re.fullmatch(f"{word}(?:[0-9]*{word})+|{word}*{function}[0-9]+", name):
        return re.findall(f"{word}|[0-9]+", name)
    return []


def value_named(name: str, module: str, called: bool) -> sp.Basic:
    """The coordinate, constant or parameter of that name."""
    plain = _spelled_out(name)
    known = COORDINATE_NAMES | _CONSTANTS | (_PREFIXED_CONSTANTS if module else {})
    if called and plain in ("theta", "vartheta"):
        raise FormulaError(
            f"{name}(...) may be a step or a product; write Heaviside(...) or {name}*(...)"
        )
    if plain in known:
        return known[plain]
    if plain in _NOT_FINITE:
        raise FormulaError(f"{name} is not a finite number")
    if words := _run_together(plain):
        raise FormulaError(f"'{name:.40}' is unknown; for '{' '.join(words):.60}' use * or spaces")
    is_command = name[0] == "\\" and re.sub("^var|_.*", "", plain).lower() not in _GREEK
    if not (called or module or is_command):
        return sp.Symbol(plain)
    others = [known for known in _FUNCTIONS if known != plain]
    close = difflib.get_close_matches(plain.lower(), others, n=1, cutoff=0.65)
    advice = f"; did you mean {close[0]}?" if close and len(plain) > 2 and name.isascii() else ""
    if not (module or is_command or advice):
        advice = f"; for a product write {name:.40}*(...)"
    raise FormulaError(f"'{name:.40}' is not a known {'function' if called else 'name'}{advice}")


def _as_list(value: Any) -> tuple[sp.Expr, ...]:
    return tuple(map(as_number, value if isinstance(value, tuple) else (value,)))


def _as_branch(value: Any) -> tuple[sp.Expr, Boolean]:
    if not isinstance(value, tuple) or len(value) != 2:
        raise FormulaError("Piecewise takes pairs, as in Piecewise((1, r < 1/2), (0, True))")
    return as_number(value[0]), as_condition(value[1])


_READERS = {"n": as_number, "c": as_condition, "l": _as_list, "b": _as_branch}


def call(name: str, function: Function, arguments: tuple[Any, ...]) -> sp.Basic:
    """Apply `function` to `arguments`, once their number and kinds are right."""
    letters = function.signature.rstrip("?+")
    kinds = letters[: len(arguments)].ljust(len(arguments), letters[-1])
    if not re.fullmatch(function.signature, kinds):
        count = len(letters)
        wanted = {"?": f"{count - 1} or {count}", "+": f"{count} or more"}
        raise FormulaError(
            f"{name} takes {wanted.get(function.signature[-1], count)} "
            f"argument{'s' * (function.signature != letters[0])}, not {len(arguments)}"
        )
    values = [_READERS[kind](value) for kind, value in zip(kinds, arguments, strict=True)]
    return applied(function.build, values)
