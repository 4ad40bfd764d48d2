"""The names of values in a formula: coordinates, constants and parameters."""

import re
import unicodedata

import sympy as sp

from polysym.core.errors import FormulaError
from polysym.evaluate.symbols import phi, r, theta, x, y, z

_PHI = ("phi", "varphi", "φ", "ϕ")
_THETA = ("theta", "vartheta", "θ", "ϑ")
_COMMON = {"x": x, "y": y, "r": r, **dict.fromkeys(_PHI, phi)}
_COORDINATES = {
    2: {**_COMMON, **dict.fromkeys(_THETA, phi)},
    3: {**_COMMON, **dict.fromkeys(_THETA, theta), "z": z},
}
_CONSTANTS = {
    **dict.fromkeys(("pi", "Pi", "PI"), sp.pi),
    **dict.fromkeys(("e", "E"), sp.E),
    **dict.fromkeys(("i", "I"), sp.I),
    **dict.fromkeys(("True", "true"), sp.true),
    **dict.fromkeys(("False", "false"), sp.false),
    **{name: getattr(sp, name) for name in ("EulerGamma", "Catalan", "GoldenRatio")},
    "Degree": sp.pi / 180,
}
_PREFIXED_CONSTANTS = {"tau": 2 * sp.pi, "euler_gamma": sp.EulerGamma, "Half": sp.S.Half}
_NOT_FINITE = {"nan", "NaN", "inf", "Inf", "infty", "infinity", "Infinity", "oo", "zoo"}

_A_CASE = "for a condition write 'a if r < 1/2 else b', and for values pass params={...}"
_A_VECTOR = "vectors are not read; write r for the distance from the centre, or use x and y"
_AN_INTEGRAL = "give the function alone, without the integral sign and the r dr dphi"
# Words and commands that would otherwise pass for parameters, or get no advice.
_MISPLACED = {
    **dict.fromkeys(("for", "when", "with", "then", "otherwise", "return"), _A_CASE),
    **dict.fromkeys((r"\mathbf", r"\vec", r"\boldsymbol", r"\bm"), _A_VECTOR),
    **dict.fromkeys((r"\int", r"\iint", r"\iiint"), _AN_INTEGRAL),
    **dict.fromkeys(("in", r"\in"), "write an interval as a < r < b"),
    **dict.fromkeys((r"\sum", r"\prod"), "write out its terms, or build it with SymPy"),
}
_RUN_FUNCTION = "(?:sqrt|sinh?|cosh?|tanh?|exp|log|ln|abs)"
_RUN_WORD = f"(?:{_RUN_FUNCTION}|theta|phi|pi|[xyr])"

GREEK = {
    unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda"): chr(code)
    for code in range(ord("α"), ord("ω") + 1)
}
_LETTER_NAMES = {
    **{letter: name for name, letter in GREEK.items()},
    **{letter.upper(): name.title() for name, letter in GREEK.items()},
}


def spelled_out(name: str) -> str:
    r"""A name in Latin letters, so that α, \alpha and alpha are the same."""
    return _LETTER_NAMES.get(name[:1], name[:1].strip("\\")) + name[1:]


def coordinate_named(name: str, dim: int) -> sp.Symbol | None:
    """The coordinate of that name. On a disc theta is phi, and z is no coordinate."""
    return _COORDINATES[dim].get(name.lstrip("\\"))


def value_named(name: str, module: str, dim: int) -> sp.Basic | None:
    """The coordinate or constant of that name; None if the name is free for a parameter."""
    plain = spelled_out(name)
    known = _COORDINATES[dim].get(plain, _CONSTANTS.get(plain))
    if known is not None:
        return known
    if module and plain in _PREFIXED_CONSTANTS:
        return _PREFIXED_CONSTANTS[plain]
    if plain in _NOT_FINITE:
        raise FormulaError(f"{name} is not a finite number")
    word = name.partition("_")[0] if name[0] == "\\" else name
    if word in _MISPLACED:
        raise FormulaError(f"'{word}' has no meaning here; {_MISPLACED[word]}")
    if words := _run_together(plain, dim):
        raise FormulaError(f"'{name:.40}' is unknown; for '{' '.join(words):.60}' use * or spaces")
    return None


def is_letter(name: str) -> bool:
    """Whether a spelled-out name is one Latin or Greek letter, perhaps with a subscript."""
    stem = re.sub("_.*|[0-9]+$", "", name)
    return len(stem) == 1 or stem.lower().removeprefix("var") in GREEK


def is_command(name: str) -> bool:
    """Whether a name is a command of LaTeX, other than a Greek letter."""
    return name[0] == "\\" and re.sub("^var|_.*", "", name[1:]).lower() not in GREEK


def _run_together(name: str, dim: int) -> list[str]:
    """The known words that `name` consists of, as in sinx, rcos or cos2; otherwise nothing."""
    if len(name) == 1:
        return []
    word = _RUN_WORD if dim == 2 else _RUN_WORD.replace("xyr", "xyzr")
    if re.fullmatch(f"{word}(?:[0-9]*{word})+|{word}*{_RUN_FUNCTION}[0-9]+", name):
        return re.findall(f"{word}|[0-9]+", name)
    return []
