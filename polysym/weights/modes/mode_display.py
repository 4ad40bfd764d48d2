"""How a mode is shown: its coefficient, its sign and its Jacobi form, as cells of a display."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from polysym.core.display import Math, Table, as_html, latex
from polysym.core.errors import ConvergenceError
from polysym.core.pickling import pickled_as
from polysym.core.time_limit import within

GLANCE_SECONDS = 1.0  # that showing an object may spend on what is not known yet
NOT_YET = "not worked out yet"
_LONGEST_TEXT = 72
_MOST_OPERATIONS = 60
_MOST_ROWS = 40
_rho = sp.Symbol("rho", positive=True)


class SignCells(NamedTuple):
    """The sign of a mode, and the verdict on it with its grounds."""

    sign: str = "?"
    verdict: str = NOT_YET


def coefficient_name(k: Any, l: Any) -> Math:
    """w_(k,l)(r)."""
    return Math(f"w_({k},{l})(r)", f"w_{{{k},{l}}}(r)")


def is_short(formula: sp.Expr) -> bool:
    """Whether a formula fits on a line."""
    return not formula.has(sp.Integral) and sp.count_ops(formula) <= _MOST_OPERATIONS


def formula_cell(formula: sp.Expr) -> Any:
    """A coefficient, cut to the size of a table."""
    if formula.has(sp.Integral, sp.Float):
        return "no closed form: computed numerically"
    if not is_short(formula):
        return "a long formula: see .coefficient"
    text = str(formula)
    return Math(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…", latex(formula))


def radius_cell(radius: sp.Expr) -> Any:
    """A radius; a long fraction is shown as a short one and about how far off it lies."""
    if not radius.is_Rational or radius.q < 10**20:
        return radius
    near = radius.limit_denominator(10**6)
    return sp.Add(near, (radius - near).evalf(3), evaluate=False) if near else radius.evalf(3)


def sign_cells(mode: Any) -> SignCells:
    """The words for a mode's sign. This may take long."""
    if mode.is_complex:
        return SignCells("complex", "judged by its two parts")
    if mode.signs.is_definite is None:
        return SignCells("?", "may depend on the parameters")
    grounds = "proved" if mode.proved else "checked numerically"
    if not mode.signs.is_definite:
        return SignCells("changes", f"not definite, {grounds}")
    return SignCells({1: "+", -1: "−", 0: "0", None: "+ or −"}[mode.sign], f"definite, {grounds}")


def jacobi_cell(mode: Any) -> Any:
    """The exponents of a Jacobi form, the number of Jacobi terms, or "no"."""
    if form := mode.jacobi:
        alpha, beta = form.alpha, form.beta
        return Math(f"α = {alpha}, β = {beta}", rf"\alpha = {latex(alpha)},\ \beta = {latex(beta)}")
    return f"sum of {len(mode.jacobi_sum)} terms" if mode.jacobi_sum else "no"


def mode_table(modes: Sequence[Any], signs: Mapping[Any, SignCells]) -> Table:
    """A row for each mode. A mode that is missing from `signs` has not been judged yet."""
    header = ("(k, l)", coefficient_name("k", "l"), "sign", "Jacobi form", "verdict")
    rows = []
    for mode in modes:
        sign, verdict = signs.get(mode, SignCells())
        name = f"({mode.k}, {mode.l})"
        rows.append((name, formula_cell(mode.coefficient), sign, jacobi_cell(mode), verdict))
    return Table(header, rows)


@pickled_as("ModeList")
class ModeList(list[Any]):
    """A list of modes, which Jupyter shows as a table."""

    def _repr_html_(self) -> str | None:
        # The list is the user's to change. With None, Jupyter shows it as any other list.
        if not self or not all(hasattr(item, "jacobi_sum") for item in self[:_MOST_ROWS]):
            return None
        shown = self[:_MOST_ROWS]
        signs: dict[Any, SignCells] = {}
        with contextlib.suppress(ConvergenceError):
            within(GLANCE_SECONDS, lambda: signs.update((m, sign_cells(m)) for m in shown), None)
        rest = [f"… and {len(self) - len(shown):,} more."] if len(self) > len(shown) else []
        return as_html([mode_table(shown, signs), *rest])


def mode_blocks(mode: Any) -> list[Any]:
    """The display of one mode."""
    blocks: list[Any] = [(f"Mode ({mode.k}, {mode.l}) of the weight ", mode.weight.expression)]
    rows: list[tuple[Any, ...]] = []

    def fill() -> bool:
        blocks.append((coefficient_name(mode.k, mode.l), " = ", mode.coefficient))
        if not mode.is_closed:
            blocks.append("It has no closed form, and is computed numerically.")
        rows.append(("Jacobi form", _measure_cell(mode)))
        rows.extend(zip(("sign", "verdict"), sign_cells(mode), strict=True))
        if not mode.is_complex and mode.signs.witness:
            rows.extend(
                zip(
                    ("positive at", "negative at"),
                    map(radius_cell, mode.signs.witness),
                    strict=True,
                )
            )
        return True

    if not within(GLANCE_SECONDS, fill, False):
        rows.append(("sign", f"{NOT_YET}: ask for .sign"))
    return [*blocks, Table((), rows)]


def _measure_cell(mode: Any) -> Any:
    if not (form := mode.jacobi):
        return jacobi_cell(mode)
    density = form.constant * _rho**form.alpha * (mode.weight.radius**2 - _rho) ** form.beta
    measure = Math(f"dμ = {density} dρ", rf"d\mu = {latex(density)}\,d\rho")
    return jacobi_cell(mode), "; ", measure
