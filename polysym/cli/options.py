"""The command's options and help."""

import argparse
import re
from collections.abc import Iterator, Sequence
from importlib import metadata
from itertools import pairwise
from typing import Any, NoReturn

from polysym.cli.problem import METHODS
from polysym.core.errors import InputError

_EPILOG = """\
examples:
  polysym integrate "cos(10x + 20y)" --weight "|y|" --digits 30
  polysym integrate "1 + x^4" --weight "(1 + x)/r" -N 10 -M 9 -K 1
  polysym integrate "(x - d)^2 + y^2 < 0.01" --weight "sqrt(1 - r^2)" --set d=0:1.1:200
  polysym exact "x^2" --weight "(1 - r^2)^a" --set a=1/2
  polysym integrate "exp(x + 2z)" --weight "1/r^2" --dim 3
  polysym weight "-ln(r)"
  polysym rule "|y|" -N 10 -M 25 -K 4 --output rule.csv
  polysym rule "|y|" --degree 12 --method compact

Formulas are in x and y, or in r and phi about the centre; the Jacobian r is supplied.
Exit codes: 0 done, 1 no answer within the limits (or a failed check), 2 bad input."""

_SET_HELP = "a parameter's value; in integrate, FIRST:LAST:COUNT prints a CSV table"

# Any other word that begins with a minus sign is a formula or a number.
_OPTION = re.compile(r"--|--[a-z][-a-z]+(=.*)?|-[hwo]|-[NMKpD](=?[0-9]+)?", re.DOTALL)
_SHIELD = "\0"  # no real argument can hold it


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def error(self, message: str) -> NoReturn:
        message = message.replace(_SHIELD, "").replace(repr(_SHIELD)[1:-1], "")
        raise InputError(f"{message}; see {self.prog} --help")


def _shielded(arguments: Sequence[str]) -> Iterator[str]:
    """The words, with formulas such as -x hidden from argparse, and `--center 1,2` split."""
    previous = ""
    for argument in arguments:
        if argument.startswith("--center="):
            previous, argument = argument.split("=", 1)
            yield previous
        pair = previous == "--center" and argument.count(",") in (1, 2)
        for word in re.sub(r"^\((.*)\)$", r"\1", argument).split(",") if pair else [argument]:
            yield _SHIELD + word if word.startswith("-") and not _OPTION.fullmatch(word) else word
        previous = argument


def _command(commands: Any, dim: int, name: str, summary: str, integrand: bool = True) -> _Parser:
    parser = commands.add_parser(name, help=summary, description=f"Print {summary}.")
    for kind, convert in {None: str, int: int, float: float}.items():
        parser.register("type", kind, lambda word, convert=convert: convert(word.lstrip(_SHIELD)))
    if integrand:
        parser.add_argument("f", metavar="F", help="the integrand")
    else:
        parser.add_argument("formula", metavar="W", nargs="?", help="the weight, as for --weight")
    add = parser.add_argument_group("the weight and its domain").add_argument
    add("-w", "--weight", metavar="W", help="the weight (default 1)")
    add("--radius", metavar="R", help="default 1")
    add(
        "--center", metavar=("X", "Y", "Z")[:dim], nargs=dim, help="default 0 0; three with --dim 3"
    )
    add("--dim", type=int, choices=(2, 3), help="3 for a ball, with z and theta")
    add("--inner-radius", metavar="R", help="makes the disc an annulus")
    add("--set", metavar="NAME=VALUE", action="append", default=[], help=_SET_HELP)
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _add_sizes(group: Any, required: bool) -> None:
    for name, meaning in {"N": "radii a mode", "M": "angles", "K": "the last mode"}.items():
        group.add_argument(f"-{name}", type=int, required=required, help=meaning)


def _add_rule(parser: _Parser, title: str) -> Any:
    digits = "the number of digits (default: float64)"
    parser.add_argument("--digits", metavar="D", type=int, help=digits)
    group = parser.add_argument_group(title)
    _add_sizes(group, required=False)
    add = group.add_argument
    add("--degree", type=int, help="the grid or compact rule that is exact to this degree")
    add("--knots", type=int, help="with -N -M -K, the hybrid rule on this many circles")
    add("--method", choices=METHODS, help="by default it follows from the sizes given")
    add("--alpha", help="the shift of the angles of the Peirce rule")
    return group


def _version() -> str:
    try:
        return metadata.version("polysym")
    except metadata.PackageNotFoundError:
        return "(not installed; run from its source)"


def _parser(dim: int) -> _Parser:
    parser = _Parser(
        prog="polysym",
        description="Integrals over a disc against singular or rough weights, to any precision.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"polysym {_version()}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    integrate = _command(commands, dim, "integrate", "the integral of F times the weight")
    add = integrate.add_argument_group("refining until a tolerance is met").add_argument
    add("--rtol", type=float, help="relative tolerance (default 1e-12)")
    add("--atol", type=float, help="absolute tolerance (default 0)")
    add("--max-evaluations", metavar="COUNT", type=int, help="give up after this many samples")
    add("--certify", action="store_true", default=None, help="print a proved interval")
    fixed = _add_rule(integrate, "applying one rule; -N -M -K is the polyharmonic cubature")
    fixed.add_argument("--rule", metavar="FILE", help="a rule saved by polysym rule")

    _command(commands, dim, "exact", "the integral of F times the weight in closed form")

    weight = _command(commands, dim, "weight", "the modes of a weight, and its verdicts", False)
    weight.add_argument("-K", type=int, default=6, help="the last mode to list (default 6)")

    rule = _command(commands, dim, "rule", "the nodes and weights of a rule, as JSON or CSV", False)
    _add_rule(rule, "the rule; -N -M -K is the polyharmonic cubature")
    rule.add_argument("--csv", action="store_true", help="print x,y,weight (default for *.csv)")
    rule.add_argument("-o", "--output", metavar="FILE", help="write to this file")

    check = _command(commands, dim, "check", "each claim of the error theorems, checked")
    _add_sizes(check, required=True)
    check.add_argument("-p", type=int, help="the smoothness order of the truncation bound")
    check.add_argument("-D", type=int, help="the smoothness order of the angular bound")
    check.add_argument("--budget", action="store_true", help="print the error budget instead")
    return parser


def parse_options(arguments: Sequence[str]) -> argparse.Namespace:
    """The options in `arguments`. Bad usage raises InputError, and --help SystemExit."""
    words = list(_shielded(arguments))
    is_ball = "--dim=3" in words or ("--dim", "3") in pairwise(words)
    return _parser(3 if is_ball else 2).parse_args(words)
