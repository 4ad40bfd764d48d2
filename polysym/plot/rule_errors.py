"""The picture of error against evaluations, for several rules."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import mpmath
import numpy as np

import polysym as ps
from polysym.core.errors import ConvergenceError, InputError, InputTypeError
from polysym.core.precision import bits_for, mpmath_bits, to_mpmath
from polysym.core.progress import tracked
from polysym.evaluate.balls import accurate_value
from polysym.inputs.integrand import Integrand
from polysym.inputs.reading import read_formula
from polysym.plot.canvas import Axes, add_legend, axes_for, domain_floats, label_errors
from polysym.plot.titles import formula_text, literal, set_title
from polysym.rules.rule import Rule
from polysym.weights.weight import Weight, as_weight

_MARKERS = "os^Dv<>"


def _usual_rules(w: Weight) -> dict[str, list[Rule]]:
    families = {
        "polyharmonic": [ps.polyharmonic_rule(w, n, 4 * n + 1, 2 * n) for n in (2, 4, 7, 11, 16)],
        "grid": [ps.grid_rule(w, degree) for degree in (4, 8, 16, 24, 32, 48, 64)],
    }
    if w.inner_radius == 0:  # these angles miss the axes and diagonals, where w may be infinite
        disc, sizes = {"radius": w.radius, "center": w.center}, (2, 4, 8, 16, 32, 64, 128)
        families["midpoint"] = [ps.midpoint_rule(n, 4 * n, **disc) for n in sizes]
        families["Peirce"] = [ps.peirce_rule(n, 4 * n, alpha="1/2", **disc) for n in sizes]
    return families


def _families(rules: Any) -> dict[str, list[Rule]]:
    def listed(given: Any) -> list[Rule]:
        items = list(given) if isinstance(given, Iterable) else [given]
        if not items or not all(isinstance(item, Rule) for item in items):
            raise InputTypeError(
                "rules must be a list of rules, or a dict of labels and such lists"
            )
        return items

    if isinstance(rules, Mapping):
        return {str(label): listed(given) for label, given in rules.items()}
    families: dict[str, list[Rule]] = {}
    for rule in listed(rules):
        families.setdefault(rule.method, []).append(rule)
    return families


def _for_weight(rule: Rule, w: Weight) -> Rule:
    """`rule`; or, if it is for the weight 1, the float64 rule that applies it to f·w."""
    if rule.domain != w.domain or rule.weight not in (w.expression, 1):
        raise InputError(f"{rule!r} is not a rule for {w!r}, nor for the weight 1 there")
    if rule.weight == w.expression:
        return rule
    dx, dy = offsets = rule.offsets.astype(float)
    values = Integrand(w).floats(dx, dy, domain_floats(w.domain)[:2])
    return replace(rule, offsets=offsets, weights=rule.weights.astype(float) * values, digits=None)


def _reference_value(f: Any, w: Weight, reference: Any, digits: int | None) -> tuple[Any, Any]:
    """The integral, and an estimate of its error."""
    if reference is not None:
        formula = read_formula(reference, "reference").expression
        return to_mpmath(accurate_value(formula, bits_for(digits))), 0
    try:
        is_formula = Integrand(f).expression is not None and w.is_formula
        result = ps.integrate(f, w, digits=(digits or 14) + 3 if digits or is_formula else None)
    except ConvergenceError as error:
        if (result := error.result) is None:
            raise
    return result.value, result.error


def convergence(
    f: Any, w: Any = 1, rules: Any = None, *, reference: Any = None, ax: Axes | None = None
) -> Axes:
    """Plot the absolute error of several families of rules against their numbers of nodes.

    Errors too small to be measured are drawn on a dotted line, at the level that can be.

    Parameters
    ----------
    f : str, SymPy expression or callable
    w : Weight, str, SymPy expression or number
    rules : list of Rule, or dict of label to list of Rule, optional
        A list is grouped by method. A rule for the weight 1 is applied to f·w. By default,
        polyharmonic, grid, midpoint and Peirce rules of up to about 10⁵ nodes.
    reference : number, str or SymPy expression, optional
        The integral; by default `integrate` finds it.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> rules = [ps.midpoint_rule(n, 4) for n in (2, 4, 8)]
    >>> convergence("r^2", 1, rules, reference="pi/2").lines[0].get_xdata().tolist()
    [8, 16, 32]
    """
    given, w, ax = w, as_weight(w, "this plot"), axes_for(ax)
    from matplotlib.ticker import LogFormatter

    families = _usual_rules(w) if rules is None else _families(rules)
    everyone = [(label, _for_weight(rule, w)) for label in families for rule in families[label]]
    digits = max((rule.digits or 0 for _, rule in everyone), default=0) or None
    truth, doubt = _reference_value(f, w, reference, digits)
    points: dict[str, list[tuple[int, float]]] = {label: [] for label in families}
    for label, rule in tracked(everyone, "applying", len(everyone), "rules"):
        value = rule(f)
        with mpmath_bits(bits_for(digits)):
            error = np.max(np.abs(np.asarray(value, dtype=object) - truth))
            floor = max(np.max(doubt), np.max(np.abs(truth)) * mpmath.mpf(10) ** -(digits or 16))
        points[label].append((len(rule), float(error)))
    positive = [error for pairs in points.values() for _, error in pairs if error]
    floor = float(floor) or min(positive, default=1e-16)
    lines = ax.get_legend_handles_labels()[0]
    for (label, pairs), marker in zip(points.items(), itertools.cycle(_MARKERS)):
        counts, errors = map(np.array, zip(*sorted(pairs), strict=True))
        style = {"marker": marker, "ms": 4, "label": literal(label)}
        lines += ax.loglog(counts, np.maximum(errors, floor), **style)
    add_legend(ax, lines)
    if any(error <= floor for pairs in points.values() for _, error in pairs):
        ax.axhline(floor, color="0.5", linestyle=":", linewidth=1)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))  # short, so they fit
    formula = Integrand(f).expression
    integrand = [] if formula is None else [f"f = {formula_text(f, formula)}"]
    set_title(ax, *integrand, f"w = {formula_text(given, w.expression)}")
    return label_errors(ax, "evaluations of f")
