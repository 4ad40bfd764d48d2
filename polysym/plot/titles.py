"""Titles and labels: a user's formula as it was typed, whole, and within the width of the axes."""

import re
import textwrap
from typing import Any

from polysym.core.display import typed_text
from polysym.plot.canvas import Axes

_SIGNS = {"**": "^", "sqrt": "√", "phi": "φ", "theta": "θ", "pi": "π", "<=": "≤", ">=": "≥"}
_SPELLED = re.compile(r"\*\*|[<>]=|(?<![^\W\d])(?<!\.)\\?(sqrt(?=\()|phi\b|theta\b|pi\b)")
# Only a whole exponent that ends there may be raised: not the 2 of r^2.5 or of r^2^3.
_WHOLE_POWER = re.compile(r"\^(\d+)(?![\d.^!_]|[eE][-+]?\d| *[\d^])")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

# A title shrinks through these font sizes, each with the number of lines that it may fill.
_SIZES_AND_LINES = ((12, 2), (10, 3), (8, 5), (7, 8))
_LETTER_WIDTH = 0.56  # as a share of the font size


def literal(text: object) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def formula_text(given: Any, expression: Any) -> str:
    """The formula that the user has `given`, in its own order and with its own decimals."""
    text = typed_text(given) or str(expression)
    text = _SPELLED.sub(lambda found: _SIGNS[found[1] or found[0]], text)
    return _WHOLE_POWER.sub(lambda found: found[1].translate(_RAISED), text)


def set_title(ax: Axes, *paragraphs: str) -> None:
    """Wrap and shrink a title until it fits. Only a formula of hundreds of letters is cut."""
    points = ax.bbox.width * 72 / ax.figure.dpi
    for size, most in _SIZES_AND_LINES:
        letters = max(int(points / (_LETTER_WIDTH * size)), 12)
        wrapped = [textwrap.wrap(text, letters, break_on_hyphens=False) for text in paragraphs]
        if sum(map(len, wrapped)) <= most:
            break
    lines = [line for part in wrapped for line in (part[:most] + ["…"] * (len(part) > most))]
    ax.set_title(literal("\n".join(lines)), fontsize=size)
