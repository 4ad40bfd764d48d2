"""What each subcommand does. An action prints its answer, and says whether it succeeded."""

import json
import math
import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import mpmath
import sympy as sp

import polysym as ps
from polysym.cli.problem import DOMAIN, SIZES, build_rule, given, read_call, read_pair, refuse
from polysym.cli.rounding import rounding_error
from polysym.cli.sweeps import table_rows
from polysym.core.arguments import MAX_DIGITS
from polysym.core.digits import right_digits, short_number
from polysym.core.display import latex
from polysym.core.errors import ConvergenceError, InputError, PrecisionWarning
from polysym.core.precision import FLOAT_BITS, mpmath_bits
from polysym.integrals.exact.exact import NoConditionsError
from polysym.integrals.problem import read_problem
from polysym.integrals.result import Result
from polysym.rules.files import OTHER_FORMATS
from polysym.weights.description import describe
from polysym.weights.weight import Weight

_TOLERANCES = ("rtol", "atol")
_REFINING = (*_TOLERANCES, "max_evaluations", "certify")


def _show(options: Namespace, text: object, data: dict[str, Any]) -> bool:
    print(json.dumps(data, indent=2, allow_nan=False) if options.json else text)
    return True


def _json_number(value: Any, error: Any, digits: int | None) -> Any:
    """A float as it is, and more digits than a float holds as text."""
    if isinstance(value, complex | mpmath.mpc):
        return {
            part: _json_number(getattr(value, part), error, digits) for part in ("real", "imag")
        }
    return value if digits is None else right_digits(value, error, digits)


def _show_value(
    options: Namespace, value: Any, digits: int | None, evaluations: int, **errors: Any
) -> bool:
    """Show the digits of `value` that its one error, given under its name, leaves."""
    ((name, error),) = errors.items()
    data = {
        "value": _json_number(value, error, digits),
        name: float(error) if digits is None else short_number(error),
        "evaluations": evaluations,
        "digits": digits,
    }
    return _show(options, right_digits(value, error, digits), data)


def _lost_digits(value: Any, rounding: Any, digits: int) -> int:
    """How many of `digits` digits the cancellation in a sum has cost, if the sum is not zero."""
    with mpmath_bits(FLOAT_BITS):
        parts = [abs(part) for part in (value.real, value.imag) if abs(part) > rounding]
        return math.ceil(mpmath.log10(rounding / min(parts)) + digits + 1.4) if parts else 0


def _apply_rule(options: Namespace, f: sp.Expr, weight: Weight) -> bool:
    refuse(options, _REFINING, "a fixed rule")
    if options.rule is not None:
        refuse(options, ("weight", *DOMAIN, *SIZES, "method", "digits"), "--rule")
    rule = build_rule(options, weight) if options.rule is None else ps.load_rule(options.rule)
    value, rounding, digits = rule(f), rounding_error(rule, f), rule.digits
    if options.digits and (lost := _lost_digits(value, rounding, options.digits)) > 0:
        finer = Namespace(**vars(options) | {"digits": min(options.digits + lost, MAX_DIGITS)})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PrecisionWarning)  # given already, for fewer digits
            rule = build_rule(finer, weight)
        value, rounding = rule(f), rounding_error(rule, f)
    return _show_value(options, value, digits, len(rule), rounding_error=rounding)


def _sweep(options: Namespace, call: dict[str, Any], ranges: dict[str, Any]) -> bool:
    """Print the table. If some integrals fail, it is printed before the error is raised."""

    def show(result: Result) -> bool:
        header, *rows = table_rows(ranges, result)
        number = str if options.digits else float
        columns = zip(header, zip(*rows, strict=True), strict=True)
        data = {name: [number(cell) if cell else None for cell in cells] for name, cells in columns}
        return _show(options, "\n".join(map(",".join, [header, *rows])), data)

    try:
        return show(ps.integrate(**call))
    except ConvergenceError as error:
        if error.result is not None:
            show(error.result)
        raise ConvergenceError(str(error).replace(".result holds", "the table holds")) from None


def _integrate(options: Namespace) -> bool:
    if given(options, (*SIZES, "rule")) or options.method not in (None, "grid", "polyharmonic"):
        return _apply_rule(options, *read_pair(options))
    settings = given(options, ("digits", *_TOLERANCES, "max_evaluations", "method"))
    if options.certify:
        refuse(options, (*_TOLERANCES, "method"), "--certify")
        enclosure = ps.enclose(**read_call(options), **settings)
        return _show(options, enclosure, enclosure.as_dict())
    call = read_call(options, sweep=True)
    if ranges := {name: v for name, v in call["params"].items() if not isinstance(v, str)}:
        return _sweep(options, call | settings, ranges)
    read_problem(**call).weight()  # every command refuses a weight that is not integrable
    result = ps.integrate(**call, **settings)
    return _show_value(
        options, result.value, options.digits, result.evaluations, error=result.error
    )


def _exact(options: Namespace) -> bool:
    call = read_call(options, symbolic=True)
    try:
        value, where = ps.exact(**call, conditions=True)
    except NoConditionsError as error:
        value, where = error.formula, None
    remark = "for values that were not found" if where is None else f"for {where}"
    data = {
        "value": str(value),
        "latex": latex(value),
        "conditions": None if where is None else str(where),
    }
    return _show(options, value if where == sp.true else f"{value}\n{remark}", data)


def _weight(options: Namespace) -> bool:
    report = describe(read_pair(options, symbolic=True)[1], options.K)
    return _show(options, report, report.as_dict())


def _wants_csv(options: Namespace) -> bool:
    """Whether a rule is to be written as CSV, by the options or else by the name of the file."""
    if options.json and options.csv:
        raise InputError("choose one of --json and --csv")
    path = Path(options.output or "")
    if (suffix := path.suffix.lower()[1:]) in OTHER_FORMATS:
        raise InputError(
            f"a rule is written as JSON or CSV, not as .{suffix}; use --output "
            f"{path.with_suffix('.csv')}, which a spreadsheet opens, or {path.with_suffix('.json')}"
        )
    return options.csv or (suffix == "csv" and not options.json)


def _rule(options: Namespace) -> bool:
    as_csv = _wants_csv(options)
    rule = build_rule(options, read_pair(options)[1])
    write = rule.to_csv if as_csv else rule.save
    write(sys.stdout if options.output in (None, "-") else options.output)
    return True


def _check(options: Namespace) -> bool:
    examine = ps.error_budget if options.budget else ps.check_theorems
    outcome: Any = examine(*read_pair(options), **given(options, "NMKpD"))
    return _show(options, outcome, outcome.as_dict()) and (options.budget or outcome.holds)


ACTIONS = {
    "integrate": _integrate,
    "exact": _exact,
    "weight": _weight,
    "rule": _rule,
    "check": _check,
}
