"""Text as tokens. Unicode, LaTeX and MATLAB spellings end here; positions are kept for messages."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple


class Token(NamedTuple):
    """`kind` is "number", "fraction", "superscript", "name", "end", or the operator itself."""

    kind: str
    text: str
    start: int
    spaced: bool = False  # white space stands before it
    module: str = ""  # the prefix of np.sin


class Unreadable(Exception):
    """Why a text cannot be read, and where."""

    def __init__(self, reason: str, position: int) -> None:
        super().__init__(reason)
        self.reason, self.position = reason, position


# "|(" and ")|" are bars whose side is known.
BRACKETS = {"(": ")", "[": "]", "{": "}", "|(": ")|"}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_SPELLINGS = {
    "^": ("**", ".^"),
    "*": (".*", "·", "⋅", "∙", "×", "∗", r"\cdot", r"\times"),
    "/": ("./", "÷", "∕", "⁄", r"\div"),
    "-": ("−", "–", "‐", "‑"),
    "<": (r"\lt",),
    ">": (r"\gt",),
    "<=": ("≤", "⩽", r"\le", r"\leq", r"\leqslant"),
    ">=": ("≥", "⩾", r"\ge", r"\geq", r"\geqslant"),
    "!=": ("≠", "~=", r"\ne", r"\neq"),
    "&": ("&&", "∧", "and", r"\land"),
    "or": ("∨", r"\lor"),
    "not": ("¬",),
    "|": ("∣", r"\vert"),
    "|(": (r"\lvert",),
    ")|": (r"\rvert",),
    "{": (r"\{",),
    "}": (r"\}",),
    "√": (r"\sqrt",),
    r"\frac": (r"\dfrac", r"\tfrac"),
    **dict.fromkeys(("if", "else", "==", "//", *"+%~!,=()[]∛"), ()),
}
_OPERATORS = {text: kind for kind, others in _SPELLINGS.items() for text in (kind, *others)}
del _OPERATORS["|("], _OPERATORS[")|"]
_SIGNS = sorted((text for text in _OPERATORS if not text[1:].isalpha()), key=len, reverse=True)
_MODULES = r"(?:np|numpy|jnp|c?math|mp|mpmath|sp|sym|sympy|scipy|special|ps|polysym|S)\."
_SUBSCRIPT = r"(?:_\{\w+\}|_[A-Za-z0-9]+|[₀-₉]+)"
_PATTERN = re.compile(
    "|".join(
        f"(?P<{kind}>{pattern})"
        for kind, pattern in {
            "opening": r"\\(?:left|[bB]igg?l)\s*(?:\||\\l?vert)",
            "closing": r"\\(?:right|[bB]igg?r)\s*(?:\||\\r?vert)",
            "space": r"[\s$\u200b-\u200d\u2060-\u2062\ufeff]+|\\[,;:!\s()\[\]]|#.*|;\s*\Z"
            r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![A-Za-z])",
            "number": r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
            r"(?:j(?![A-Za-z0-9_]))?",
            "fraction": "[¼-¾⅐-⅞]",
            "superscript": "[⁺⁻]?[⁰¹²³⁴-⁹]+(?:[ᐟ⁄/][¹²³⁴-⁹][⁰¹²³⁴-⁹]*)?",
            "upright": r"\\(?:operatorname|mathrm|text)\s*\{\s*[A-Za-z]+\s*\}",
            "name": rf"(?:\\[A-Za-z]+|[Α-Ωα-ωϑϕϵµ]|(?:{_MODULES})*[A-Za-z][A-Za-z0-9]*)"
            rf"{_SUBSCRIPT}*",
            "sign": "|".join(map(re.escape, _SIGNS)),
        }.items()
    )
)
_HINTS = {
    ":": "give the formula alone, without 'lambda x, y:'",
    ".": "the only prefixes known are those of NumPy, SciPy, SymPy, mpmath and math",
    "∞": "a formula must be finite",
}


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def _name_tokens(text: str, start: int, spaced: bool) -> Iterator[Token]:
    module, _, name = text.rpartition(".")
    name = re.sub("[{}]", "", _plain(name))
    if name in _OPERATORS:
        yield Token(_OPERATORS[name], text, start, spaced)
    elif name in ("xy", "yx"):  # split here, so that xy^2 squares y alone
        yield Token("name", name[0], start, spaced)
        yield Token("name", name[1], start + 1)
    else:
        yield Token("name", name, start, spaced, module)


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, closed by one of kind "end"."""
    # Mathematical italics and full-width forms, as copied from a PDF, fold one for one.
    text = re.sub("[\U0001d400-\U0001d7ff\uff01-\uff5e]", lambda m: _plain(m[0]), text)
    tokens: list[Token] = []
    position, spaced = 0, False
    while position < len(text):
        match = _PATTERN.match(text, position)
        if match is None:
            hint = _HINTS.get(text[position])
            reason = f"{text[position]!r} has no meaning here" + (f"; {hint}" if hint else "")
            raise Unreadable(reason, position)
        kind, piece = str(match.lastgroup), match[0]
        if kind == "name":
            tokens.extend(_name_tokens(piece, position, spaced))
        elif kind == "upright":
            tokens.extend(_name_tokens(piece[piece.index("{") + 1 : -1].strip(), position, spaced))
        elif kind == "sign":
            tokens.append(Token(_OPERATORS[piece], piece, position, spaced))
        elif kind in ("opening", "closing"):
            tokens.append(Token("|(" if kind == "opening" else ")|", "|", position, spaced))
        elif kind != "space":
            tokens.append(Token(kind, _plain(piece), position, spaced))
        position, spaced = match.end(), kind == "space"
    return [*tokens, Token("end", "", len(text.rstrip()))]
