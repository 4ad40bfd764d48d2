"""Text as tokens. The spellings of Unicode, LaTeX and others end here; positions are kept."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Token(NamedTuple):
    """`kind` is "number", "fraction", "superscript", "name", "end", or the operator itself."""

    kind: str
    text: str
    start: int
    spaced: bool = False  # white space stands before it
    module: str = ""  # the prefix of np.sin
    is_factor: bool = False  # it is a name that multiplies the bracket after it


class Unreadable(Exception):
    """Why a text cannot be read, and where."""

    def __init__(self, reason: str, position: int) -> None:
        super().__init__(reason)
        self.reason, self.position = reason, position


# "|(" and ")|" are bars whose side is known.
BRACKETS = {"(": ")", "[": "]", "{": "}", "|(": ")|", "cases": "end of cases"}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
NUMERALS = ("number", "fraction")
NORM = "‖"  # the text of a double bar
STARTS_FACTOR = frozenset(("name", "√", "∛", r"\frac", *NUMERALS, *BRACKETS))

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
    "&": ("&&", "∧", "and", r"\land", r"\wedge"),
    "or": ("∨", r"\lor", r"\vee"),
    "not": ("¬", r"\neg", r"\lnot"),
    "|": ("∣", r"\vert"),
    "|(": (r"\lvert",),
    ")|": (r"\rvert",),
    "{": (r"\{",),
    "}": (r"\}",),
    "√": (r"\sqrt",),
    r"\frac": (r"\dfrac", r"\tfrac", r"\cfrac"),
    "_+": ("_{+}", "₊"),
    "°": (r"^\circ", r"^{\circ}", r"\degree"),
    "else": ("otherwise", "elsewhere"),
    **dict.fromkeys(("if", r"\over", "==", "//", *"+%~!,=()[]∛"), ()),
}
_OPERATORS = {text: kind for kind, others in _SPELLINGS.items() for text in (kind, *others)}
del _OPERATORS["|("], _OPERATORS[")|"]
_SIGNS = sorted((text for text in _OPERATORS if not text[1:].isalpha()), key=len, reverse=True)
_MODULES = (
    r"(?:np|numpy|jnp|torch|c?math|Math|mp|mpmath|sp|sym|sympy|scipy|special|linalg|stats|norm"
    r"|ps|polysym|S)\."
)
_FONT = r"\\(?:operatorname\*?|mathrm|mathit|text(?:rm)?|mbox)"
_SUBSCRIPT = (
    rf"(?:_{_FONT}\{{\w+\}}|_\{{{_FONT}\{{\w+\}}\}}|_\{{(?:\\rm\s*|\\)?\w+(?:/[0-9]+)?\}}"
    r"|_\\?[A-Za-z0-9]+|_[α-ω]|[₀-₉]+)"
)
_LARGE = r"\\(?:left|right|[bB]igg?[lr]?)\s*"
_PATTERN = re.compile(
    "|".join(
        f"(?P<{kind}>{pattern})"
        for kind, pattern in {
            "cases": r"\\begin\{d?cases\*?\}|\\left\s*\\\{\s*\\begin\{array\}\{[lcr ]*\}",
            "endcases": r"\\end\{d?cases\*?\}|\\end\{array\}\s*\\right\s*\.",
            "row": r"\\\\(?:\[[0-9.]+(?:pt|ex|em|mm)\])?",
            "letter": r"\\\[(?:Capital|Curly)?[A-Z][a-z]+\]",  # Mathematica's \[Theta]
            "indicator": r"\\math(?:bbm?|bf|ds)\s*(?:\{[1I]\}|1)_?"
            r"|(?:[1Iχ]|\\chi)_(?=\{(?:\\\{)?[^{}]*(?:[<>≤≥]|\\[lg][et]))",
            "floor": r"\\[lr](?:floor|ceil)|[⌊⌋⌈⌉]",
            "norm": rf"(?:{_LARGE})?(?:\\\||\\[lr]?Vert(?![A-Za-z])|[‖∥])",
            "opening": r"\\(?:left|[bB]igg?l)\s*(?:\||\\l?vert)",
            "closing": r"\\(?:right|[bB]igg?r)\s*(?:\||\\r?vert)",
            "space": r"[\s$\u200b-\u200d\u2060-\u2062\ufeff]+|\\[,;:!\s()\[\]]|#.*"
            r"|[;,.](?=[\s$]*(?:\Z|&|\\\\|\\end|\\\]))|\\(?:begin|end)\{(?:equation|align)\*?\}"
            r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![A-Za-z])",
            "number": r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:(?:[eE]|\*\^)[-+−]?[0-9]+)?"
            r"(?:j(?![A-Za-z0-9_]))?",
            "fraction": "[¼-¾⅐-⅞]",
            "superscript": "[⁺⁻]?[⁰¹²³⁴-⁹]+(?:[ᐟ⁄/][¹²³⁴-⁹][⁰¹²³⁴-⁹]*)?",
            "upright": rf"{_FONT}\s*\{{\s*[A-Za-z]+[\s.,]*\}}",
            "name": rf"(?:\\[A-Za-z]+|[Α-Ωα-ωϑϕϵµ]|(?:{_MODULES})*[A-Za-z][A-Za-z0-9]*)"
            rf"{_SUBSCRIPT}*",
            "sign": "|".join(map(re.escape, _SIGNS)),
        }.items()
    )
)
_PRODUCTS = {2: ("xy", "yx"), 3: ("xy", "yx", "xz", "zx", "yz", "zy", "xyz")}
_HINTS = {
    "?": "for a choice write 'a if r < 1/2 else b'",
    ";": "give one formula, and the values of its parameters as params={...}",
    "'": "derivatives and primed names are not read",
    "∫": "give the function alone, without the integral sign and the r dr dphi",
    "∈": "write an interval as a < r < b",
    "_": "a subscript must follow a name, as in r_0",
    ".": "the only prefixes known are those of NumPy, SciPy, SymPy, mpmath and math",
    "∞": "a formula must be finite",
}
# What Python makes of \frac, \theta, \rho and the like in a string that is not raw. A tab or a
# line break is white space, unless the rest of a command follows it.
_ESCAPED = re.compile(
    r"[\a\b\f\v]|\t(?:heta|anh?|au|imes|frac|ext(?:rm)?|ilde)(?![A-Za-z])"
    r"|\r(?:ho|ight|m|[vV]ert|floor|ceil)(?![A-Za-z])|\n(?:u|eq|eg|abla|e(?= *[-\w\\]))(?![A-Za-z])"
)
_ESCAPES = dict(zip("\a\b\f\v\t\r\n", "abfvtrn", strict=True))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def _name_tokens(text: str, start: int, spaced: bool, dim: int) -> Iterator[Token]:
    module, _, name = text.rpartition(".")
    if not (name.isascii() and name.isalnum()):
        name = re.sub(rf"(?<=.)(?:{_FONT}|\\rm\s*|\\)|[{{}}]", "", _plain(name))
    if name in _OPERATORS:
        yield Token(_OPERATORS[name], text, start, spaced)
    elif name in _PRODUCTS[dim]:  # split here, so that xy^2 squares y alone
        for index, letter in enumerate(name):
            yield Token("name", letter, start + index, spaced and not index)
    else:
        yield Token("name", name, start, spaced, module)


def _tokens(kind: str, piece: str, start: int, spaced: bool, dim: int) -> Iterable[Token]:
    """The tokens of one match of the pattern."""
    if kind == "sign":
        return [Token(_OPERATORS[piece], piece, start, spaced)]
    if kind == "name":
        return _name_tokens(piece, start, spaced, dim)
    if kind == "upright":
        return _name_tokens(piece[piece.index("{") + 1 : -1].strip(" .,"), start, spaced, dim)
    if kind == "letter":
        name = piece[2:-1].removeprefix("Curly")
        name = name.removeprefix("Capital") if name.startswith("Capital") else name.lower()
        return [Token("name", name, start, spaced)]
    if kind == "indicator":
        return [Token("name", "Boole", start, spaced)]
    if kind == "floor":
        if piece.startswith((r"\r", "⌋", "⌉")):
            return [Token(")", piece, start, spaced)]
        name = "floor" if piece in (r"\lfloor", "⌊") else "ceiling"
        return [Token("name", name, start, spaced), Token("(", piece, start)]
    if kind == "norm":
        return [Token("|", NORM, start, spaced)]
    if kind in ("opening", "closing"):
        return [Token("|(" if kind == "opening" else ")|", "|", start, spaced)]
    kind = "end of cases" if kind == "endcases" else kind
    return [Token(kind, _plain(piece).replace("*^", "e"), start, spaced)]


def refuse_escapes(text: str) -> None:
    """Refuse LaTeX whose backslashes Python has turned into control characters."""
    if found := _ESCAPED.search(text):
        letters = re.match("[A-Za-z]{0,20}", text[found.start() + 1 :])
        command = f"\\{_ESCAPES[found[0][0]]}{letters[0] if letters else ''}"
        reason = (
            f"this is the control character {found[0][0]!r}, which Python makes of {command} in "
            f'an ordinary string; write a raw string, as in r"{command}"'
        )
        raise Unreadable(reason, found.start())


def tokenize(text: str, dim: int, start: int = 0) -> list[Token]:
    """The tokens of `text` from `start` on, closed by one of kind "end"."""
    if not text.isascii():
        # Mathematical italics and full-width forms, as copied from a PDF, fold one for one.
        text = re.sub("[\U0001d400-\U0001d7ff\uff01-\uff5e]", lambda m: _plain(m[0]), text)
    tokens: list[Token] = []
    position, spaced = start, False
    while position < len(text):
        match = _PATTERN.match(text, position)
        if match is None:
            hint = _HINTS.get(text[position])
            reason = f"{text[position]!r} has no meaning here" + (f"; {hint}" if hint else "")
            raise Unreadable(reason, position)
        if match.lastgroup != "space":
            tokens.extend(_tokens(str(match.lastgroup), match[0], position, spaced, dim))
        position, spaced = match.end(), match.lastgroup == "space"
    return [*tokens, Token("end", "", len(text.rstrip()))]
