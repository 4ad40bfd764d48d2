"""What there is to say about a weight: for a notebook, a terminal, or as plain data."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from polysym.core.display import Code, Displayed, Math, latex
from polysym.core.errors import ConvergenceError, InputError
from polysym.core.time_limit import within
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import phi, r
from polysym.weights.fourier.coefficients import normalisation, piece_formula
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.modes.mode import Mode
from polysym.weights.modes.mode_display import (
    GLANCE_SECONDS,
    NOT_YET,
    SignCells,
    coefficient_name,
    is_short,
    mode_table,
    sign_cells,
)
from polysym.weights.modes.verdict import Verdict
from polysym.weights.norms.norm import last_used_order

_GLANCE_MODES = 6
_GLANCE_ORDERS = 32
_SERIES_TERMS = 4
_GLANCE_DEGREES = 2
_IN_HARMONICS = "Its modes are in real orthonormal spherical harmonics."


@dataclass(frozen=True, repr=False)
class WeightReport(Displayed):
    """The modes of a weight with k <= K, and the verdict and the norm of the whole weight.

    `norm` is None if it needs values for parameters, or if no digit of it could be found.
    """

    weight: Any
    K: int
    modes: tuple[Mode, ...]
    verdict: Verdict
    norm: sp.Expr | None

    def _blocks(self) -> list[Any]:
        table = mode_table(self.modes, {mode: sign_cells(mode) for mode in self.modes})
        series: list[Any] = [_IN_HARMONICS]
        if self.weight.dim == 2:
            goes_on = _goes_on(self.weight, self.K)
            series = [_series(list(self.modes), goes_on), *_general_terms(self.weight)]
        return [
            _heading(self.weight),
            *series,
            table if self.modes else f"Every mode with k ≤ {self.K} is zero.",
            self.verdict.line(),
            _norm_line(self.norm),
        ]

    def as_dict(self) -> dict[str, Any]:
        """The report as dictionaries, lists, text and numbers that JSON can hold."""
        weight, verdict, witness = self.weight, self.verdict, self.verdict.witness
        return {
            "weight": str(weight.expression),
            "radius": str(weight.radius),
            "center": [str(coordinate) for coordinate in weight.center],
            "inner_radius": str(weight.inner_radius),
            "parameters": [str(symbol) for symbol in weight.parameters],
            "K": self.K,
            "modes": [_mode_data(mode) for mode in self.modes],
            "pseudo_definite": {
                "holds": verdict.holds,
                "proved": verdict.proved,
                "positive": verdict.positive,
                "reason": verdict.reason,
                "witness": witness
                and {
                    "k": witness.mode.k,
                    "l": witness.mode.l,
                    "positive_at": str(witness.positive_at),
                    "negative_at": str(witness.negative_at),
                },
            },
            "norm": None if self.norm is None else str(self.norm),
        }


def describe(weight: Any, K: int) -> WeightReport:
    """Work out all that a report holds, however long that takes."""
    modes, verdict = tuple(weight.modes(K)), weight.pseudo_definite()
    try:
        norm = weight.norm()
    except (ConvergenceError, InputError):
        norm = None
    return WeightReport(weight, K, modes, verdict, norm)


def glance(weight: Any) -> list[Any]:
    """The display of a weight: as much as can be worked out in a moment."""
    modes: list[Mode] = []
    signs: dict[Mode, SignCells] = {}
    general: list[Any] = []
    verdict = [f"Pseudo-definiteness is {NOT_YET}: ask for .pseudo_definite()."]
    goes_on = True

    def list_modes() -> None:
        nonlocal goes_on
        last = last_used_order(weight, None)
        for k in range((_GLANCE_ORDERS if last is None else last) + 1):
            modes.extend([mode for l in (1, 2) if not (mode := weight.mode(k, l)).is_zero])
            if len(modes) >= _GLANCE_MODES:
                break
        goes_on = k != last

    def judge() -> None:
        general.extend(_general_terms(weight))
        for mode in modes:
            signs[mode] = sign_cells(mode)
        verdict[0] = weight.pseudo_definite().line()

    try:
        within(GLANCE_SECONDS, list_modes, None)
        if modes or not goes_on:
            within(GLANCE_SECONDS, judge, None)
    except ConvergenceError as error:
        verdict[0] = f"The analysis stopped: {error}."
    if not modes and goes_on:
        return [_heading(weight), f"Its modes are {NOT_YET}: ask for .modes(K)."]
    table = [mode_table(modes, signs)] if modes else []
    return [_heading(weight), _series(modes, goes_on), *general, *table, *verdict]


def ball_glance(weight: Any) -> list[Any]:
    """The same for a weight on a ball."""
    modes: list[Mode] = []
    signs: dict[Mode, SignCells] = {}
    verdict = [f"Pseudo-definiteness is {NOT_YET}: ask for .pseudo_definite()."]

    def judge() -> None:
        modes.extend(weight.modes(_GLANCE_DEGREES))
        signs.update((mode, sign_cells(mode)) for mode in modes)
        verdict[0] = weight.pseudo_definite().line()

    try:
        within(GLANCE_SECONDS, judge, None)
    except (ConvergenceError, InputError) as error:
        verdict[0] = f"The analysis stopped: {error}."
    table = [mode_table(modes, signs)] if modes else []
    more = ["For more of them, ask for .modes(K)."] * (weight.last_degree > _GLANCE_DEGREES)
    return [_heading(weight), _IN_HARMONICS, *table, *more, *verdict]


def _heading(weight: Any) -> tuple[Any, ...]:
    formula = Math(f"w = {weight.expression}", f"w = {latex(weight.expression)}")
    if weight.typed is None or _bare(weight.typed) == _bare(str(weight.expression)):
        return "Weight ", formula, f" on {weight.domain}"
    return "Weight ", Code(weight.typed), f" on {weight.domain}, read as ", formula


def _bare(formula: str) -> str:
    """The text of a formula without what is a matter of spelling."""
    return formula.replace("**", "^").replace("*", "").replace(" ", "")


def _goes_on(weight: Any, K: int) -> bool:
    last = last_used_order(weight, None)
    return last is None or last > K


def _series(modes: list[Mode], goes_on: bool) -> tuple[Any, ...]:
    """The first terms, with names in place of coefficients that are long or numerical."""
    terms = []
    for mode in modes[:_SERIES_TERMS]:
        k = sp.Integer(mode.k)
        wave = (sp.cos if mode.l == 1 else sp.sin)(k * phi)
        if is_short(mode.coefficient) and not mode.coefficient.has(sp.Piecewise):
            term = mode.coefficient * normalisation(k) * wave
            terms.append(Math(str(term), latex(term)))
        else:
            terms.append(_named_term(mode, wave))
    terms += [Math("…", r"\cdots")] if goes_on or len(modes) > _SERIES_TERMS else []
    text, tex = (
        " + ".join(getattr(term, form) for term in terms).replace("+ -", "- ") or "0"
        for form in ("text", "latex")
    )
    return "Fourier series: ", Math(f"w = {text}", f"w = {tex}")


def _named_term(mode: Mode, wave: sp.Expr) -> Math:
    name = coefficient_name(mode.k, mode.l)
    if mode.k == 0:
        return Math(f"{name.text}/sqrt(2*pi)", rf"\frac{{{name.latex}}}{{\sqrt{{2\pi}}}}")
    return Math(f"{name.text}*{wave}/sqrt(pi)", rf"\frac{{{name.latex}{latex(wave)}}}{{\sqrt\pi}}")


def _general_terms(weight: Any) -> list[Any]:
    """The formulas in k, where they exist and are short."""
    expansions = [part.expansion for _, part in weight.parts]
    if last_used_order(weight, None) is not None or not all(e.is_closed for e in expansions):
        return []
    name = "k'" if "k" in map(str, weight.parameters) else "k"
    k = sp.Symbol(name, integer=True, positive=True)
    first = max(1, *(expansion.first_regular for expansion in expansions))
    lines = []
    for l in (1, 2):
        formula = sp.Add(*(unit * _general(part.expansion, k, l) for unit, part in weight.parts))
        if formula != 0 and is_short(formula):
            left = coefficient_name(k, l)
            equation = Math(f"{left.text} = {formula}", f"{left.latex} = {latex(formula)}")
            lines.append((f"For {k} ≥ {first}: ", equation))
    return lines


def _general(expansion: Expansion, k: sp.Symbol, l: int) -> sp.Expr:
    ends = expansion.breaks[1:]
    formulas = [piece_formula(expansion, piece, k, l) for piece in range(len(ends))]
    return sp.Piecewise(
        *zip(formulas[:-1], (r < end for end in ends), strict=False), (formulas[-1], True)
    )


def _norm_line(norm: sp.Expr | None) -> tuple[Any, ...]:
    if norm is None:
        return ("Norm: not known; it needs values for the parameters, or converges too slowly.",)
    if norm.is_Float or norm.is_Rational or not (norm.is_number and norm.is_finite):
        return "Norm: ", norm
    value = f"{approximately(norm):.12g}"
    return ("Norm: ", norm, f" ≈ {value}") if is_short(norm) else (f"Norm: {value}",)


def _mode_data(mode: Mode) -> dict[str, Any]:
    fields = ("constant", "alpha", "beta")
    forms = [{name: str(getattr(form, name)) for name in fields} for form in mode.jacobi_sum or ()]
    return {
        "k": mode.k,
        "l": mode.l,
        "coefficient": str(mode.coefficient),
        "closed_form": mode.is_closed,
        "sign": mode.sign,
        "proved": mode.proved,
        "jacobi": forms[0] if mode.jacobi else None,
        "jacobi_sum": forms or None,
    }
