"""The left side of a definition, such as `w(r) =` or `lambda x, y:`, which is skipped."""

import re

from polysym.inputs.text.names import coordinate_named, spelled_out
from polysym.inputs.text.tokens import Unreadable

_LEAD = r"(?:[\s$\ufeff]|\\[\[(]|\\begin\{(?:equation|align)\*?\})*"
_NAME = r"(?P<name>\\?[^\W\d][\w{}\\]*?)"
_VARIABLES = r"(?P<variables>[\w\s,;\\{}]*?)"
_BRACKETED = rf"(?:\\left)?[(\[]{_VARIABLES}(?:\\right)?[)\]]"
_EQUATION = re.compile(rf"{_LEAD}{_NAME}(?:\s*{_BRACKETED})?\s*(?:[:&]?=(?!=)|≡|\\equiv)")
# A function without a name, as Python, MATLAB, R and Julia write it.
_ANONYMOUS = [
    re.compile(rf"\s*{form}")
    for form in (
        rf"lambda\s{_VARIABLES}:",
        rf"(?:@|function)\s*{_BRACKETED}",
        rf"\(?{_VARIABLES}\)?\s*(?:->|↦|\\mapsto)",
    )
]
_LONGEST = 120  # characters; this also bounds the patterns' backtracking
_MARK = re.compile(r"[=≡:@↦]|->|function|\\equiv|\\mapsto")


def left_side(text: str, dim: int) -> tuple[str, int]:
    """The name that the text gives a value to, if any, and where its formula starts."""
    name, start = "", 0
    if not _MARK.search(text, 0, _LONGEST):
        return name, start
    if found := _EQUATION.match(text, 0, _LONGEST):
        if found["variables"] is None:
            name = spelled_out(found["name"])
            if coordinate_named(name, dim) is not None or set(name) <= {"x", "y"}:
                return "", 0  # r = 1/2 is an equation, which the parser refuses
        start = _checked_end(found, dim)
    for pattern in _ANONYMOUS:
        if found := pattern.match(text, start, start + _LONGEST):
            return name, _checked_end(found, dim)
    return name, start


def _checked_end(found: re.Match[str], dim: int) -> int:
    """The end of a left side. In w(s) = 1 - s², s would silently be a constant."""
    names = [name.rstrip("_") for name in re.findall(r"\w+", found["variables"] or "")]
    if names and all(coordinate_named(name, dim) is None for name in names):
        known = "x, y, r and phi" if dim == 2 else "x, y, z, r, theta and phi"
        reason = f"{names[0]} is not a coordinate; write the formula in {known}"
        raise Unreadable(reason, found.start("variables"))
    return found.end()
