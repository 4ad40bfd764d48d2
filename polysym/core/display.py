"""One description of a result, shown as plain text in a terminal and typeset in Jupyter.

A description is a list of blocks, each a line or a `Table`. A line, like a cell of a table, is
a string, `Code` or `Alert` (always shown as text), a SymPy expression or `Math` (typeset), or a
tuple of those.
"""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from polysym.core.pickling import pickled_as

_ORDINARY_NAME = re.compile(r"[^\W\d_][^\W_]*(_[^\W_]+)*")
_LATEX_ESCAPES = {
    **{character: "\\" + character for character in "{}$%&#_ "},
    "\\": r"\backslash ",
    "^": r"\wedge ",
    "~": r"\sim ",
}
_CELL_STYLE = 'style="text-align:left"'
_ALERT_STYLE = 'style="color:white;background:#b2182b;padding:0 0.3em"'  # for dark themes too


@pickled_as("Math")
@dataclass(frozen=True)
class Math:
    """Mathematics written by polysym in both forms. Put users' text in through `latex`."""

    text: str
    latex: str


@dataclass(frozen=True)
class Code:
    """Text that the user typed, shown letter for letter."""

    text: str


@dataclass(frozen=True)
class Alert:
    """Words that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Table:
    """Rows of cells under a header, which may be empty."""

    header: Sequence[Any]
    rows: Sequence[Sequence[Any]]


class _GuardedPrinter(LatexPrinter):
    """SymPy copies names into LaTeX as they are, so a name could carry commands."""

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if _ORDINARY_NAME.fullmatch(symbol.name):
            return super()._print_Symbol(symbol, style)
        return latex(symbol.name)

    def _print_Heaviside(self, step: sp.Heaviside, exp: str | None = None) -> str:
        # SymPy's θ is the angle here.
        applied = rf"H\left({', '.join(map(self._print, step.pargs))}\right)"
        return applied if exp is None else f"{applied}^{{{exp}}}"

    def _print_Function(self, call: sp.Function, exp: str | None = None) -> str:
        name = call.func.__name__
        if not isinstance(call, AppliedUndef) or _ORDINARY_NAME.fullmatch(name):
            return super()._print_Function(call, exp)
        applied = rf"{latex(name)}\left({', '.join(map(self._print, call.args))}\right)"
        return applied if exp is None else f"{applied}^{{{exp}}}"


def latex(item: Any) -> str:
    """LaTeX, without delimiters, for a SymPy expression, a `Math` or a string of text."""
    if isinstance(item, Math):
        return item.latex
    if isinstance(item, str):
        escaped = "".join(_LATEX_ESCAPES.get(c, c) for c in " ".join(item.split()))
        return rf"\mathrm{{{escaped}}}"
    return _GuardedPrinter({"ln_notation": True}).doprint(item)


def typed_text(source: Any) -> str | None:
    """A formula as the user gave it, where reading it would lose its order or its decimals."""
    if isinstance(source, str):
        return " ".join(source.split())
    if isinstance(source, float):
        return repr(float(source))
    if isinstance(source, sp.Basic):
        return sp.sstr(source, full_prec=False) if source.has(sp.Float) else None
    return getattr(source, "typed", None)


def _text(cell: Any) -> str:
    if isinstance(cell, tuple):
        return "".join(map(_text, cell))
    return cell.text if isinstance(cell, Math | Code | Alert) else str(cell)


def _html(cell: Any) -> str:
    if isinstance(cell, tuple):
        return "".join(map(_html, cell))
    if isinstance(cell, Code):
        return f"<code>{_html(cell.text)}</code>"
    if isinstance(cell, Alert):
        return f"<strong {_ALERT_STYLE}>{_html(cell.text)}</strong>"
    if isinstance(cell, Math | sp.Basic):
        style = "" if isinstance(cell, sp.Rational) else r"\displaystyle "
        formula = rf"\({style}{html.escape(latex(cell), quote=False)}\)"
        # Without a box of its own, MathJax 2 breaks a formula to the width of the empty cell.
        return f'<span style="display:inline-block">{formula}</span>'
    # MathJax does not match a delimiter that stands alone in an element.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(str(cell)))


def _text_table(table: Table) -> str:
    rows = [[_text(cell) for cell in row] for row in (table.header, *table.rows) if len(row)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if table.header:
        rows.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _html_table(table: Table) -> str:
    def line(tag: str, row: Sequence[Any]) -> str:
        return f"<tr>{''.join(f'<{tag} {_CELL_STYLE}>{_html(cell)}</{tag}>' for cell in row)}</tr>"

    head = f"<thead>{line('th', table.header)}</thead>" if table.header else ""
    body = "".join(line("td", row) for row in table.rows)
    # Jupyter's style sheet would centre the table and give its columns equal widths.
    style = "margin:0.5em 0;table-layout:auto"
    return f'<table style="{style}">{head}<tbody>{body}</tbody></table>'


def as_text(blocks: Sequence[Any]) -> str:
    """The blocks as plain text."""
    return "\n".join(_text_table(b) if isinstance(b, Table) else _text(b) for b in blocks)


def as_html(blocks: Sequence[Any]) -> str:
    """The blocks as HTML, with mathematics left for MathJax."""
    parts = (
        _html_table(b) if isinstance(b, Table) else f'<p style="margin:0.3em 0">{_html(b)}</p>'
        for b in blocks
    )
    return f'<div style="overflow-x:auto">{"".join(parts)}</div>'


class Displayed:
    """Gives `str`, `repr` and both Jupyter forms to a class that defines `_blocks`.

    A dataclass needs `repr=False`. A class with a short `__repr__` of its own still shows
    its blocks in `print`, IPython and Jupyter.
    """

    __slots__ = ()

    def _blocks(self) -> Sequence[Any]:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._blocks())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return as_html(self._blocks())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
