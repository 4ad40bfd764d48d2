"""Text that can be read in two ways.

Where neither reading is the likelier, it is refused. Where precedence settles the matter but the
writer may well have meant the other, a doubt is noted, and becomes an AmbiguityWarning.
"""

import math
import re
from typing import Any

import sympy as sp

from polysym.evaluate.symbols import phi, x, y, z
from polysym.inputs.text.arguments import Function, miscount
from polysym.inputs.text.cursor import Cursor
from polysym.inputs.text.names import spelled_out
from polysym.inputs.text.tokens import (
    BRACKETS,
    COMPARISONS,
    NUMERALS,
    STARTS_FACTOR,
    Token,
    Unreadable,
)

# Names of Bessel functions that are as common for an intensity, a wave number or a coordinate.
_BESSEL_OR_FACTOR = re.compile("I_?[01]|[ky][01]").fullmatch
# The functions in which a decimal comma can pass for one that parts two arguments.
_OPEN_ENDED = (sp.Max, sp.Min, sp.log, sp.Heaviside)


def require_plain_product(at: Cursor, divisor: int | None) -> None:
    """Refuse to supply a missing * before the next token, if the text could mean something else.

    `divisor` is the index at which the last factor starts, if it came after a division.
    """
    token = at.next
    if token.kind in NUMERALS:
        raise Unreadable("an operator is missing before this number", token.start)
    if divisor is not None and not _divisor_has_ended(at, divisor):
        raise Unreadable("a/b c is ambiguous; write a/(b*c) or (a/b)*c", token.start)
    if token.kind == r"\frac" and at.last.kind == "number" and at.kind_at(at.index - 2) != "^":
        top = at.index + 1 + (at.kind_at(at.index + 1) == "{")
        if at.kind_at(top) == "number":
            raise Unreadable("a mixed number is ambiguous; write + or *", token.start)


def _divisor_has_ended(at: Cursor, start: int) -> bool:
    """Whether the next factor plainly multiplies the quotient, as in 1/(2pi) exp(-r^2)."""
    token, divisor = at.next, at.tokens[start : at.index]
    if token.text.lstrip("\\") in ("exp", "Exp") or (token.text, at.kind_at(at.index + 1)) == (
        "e",
        "^",
    ):
        # Nobody divides by an exponential without brackets.
        return token.spaced or at.last.kind in BRACKETS.values()
    if divisor[0].kind not in ("(", "[", "{"):
        return False
    # The writer has shown where the divisor ends, unless it runs on as in 1/(1 + x)(1 + y).
    if token.kind in BRACKETS:
        varies = at.has_coordinate(at.group(at.index))
        return token.spaced and varies and not at.has_coordinate(divisor)
    return token.spaced or not at.has_coordinate(divisor)


def check_exponent(
    at: Cursor, start: int, caret: int, base: sp.Expr, exponent: Any, before_function: bool
) -> None:
    """Look at what follows an exponent without brackets. The power began at `start`."""
    if at.last.kind in BRACKETS.values():
        return
    following = at.next
    if following.kind in STARTS_FACTOR and not following.spaced:
        # x^2y has one reading, but e^2x and r^αβ have two.
        if base.is_number or (at.last.kind == "name" and not before_function):
            reason = "it is unclear where this exponent ends; write a^(b*c) or a^b*c"
            raise Unreadable(reason, following.start)
    elif following.text == "/" and at.kind_at(at.index + 1) == "number":
        # Nobody raises to the power 1 before dividing, so r^1/2 is likely to mean a root.
        if at.tokens[caret].text == "^" and exponent in (1, -1):
            raise Unreadable("a^1/b is ambiguous; write a^(1/b) or (a^1)/b", following.start)
        bottom = at.tokens[at.index + 1]
        if not following.spaced and _may_be_fractional(base, exponent, bottom.text):
            typed = "(...)" if at.kind_at(start) in BRACKETS else at.tokens[start].text
            power = f"{typed}^{exponent}"
            at.doubts.append(
                f"{power}/{bottom.text} is read as a power that is then divided by {bottom.text}; "
                f"write {typed}^({exponent}/{bottom.text}) for a fractional exponent, or "
                f"({power})/{bottom.text} to keep this"
            )


def _may_be_fractional(base: sp.Expr, top: Any, bottom: str) -> bool:
    """Whether top/bottom is a usual exponent, as 3/2 is and the 2/9 of r^2/9 is not."""
    is_fraction = isinstance(top, sp.Integer) and bottom.isdigit() and len(bottom) <= 2
    if not is_fraction or base.is_Rational or base in (x, y, z, phi):
        return False
    p, q = int(top), int(bottom)
    return q > 1 and math.gcd(p, q) == 1 and (q == 2 or p < 2 or (p, q) == (5, 3))


def check_called_value(at: Cursor) -> None:
    """Look at the name that was just read, which is no function, but has a bracket after it."""
    name, inside = at.last, at.group(at.index)
    if [token.kind for token in inside] == ["[", "number", "]"]:
        raise Unreadable("indexing has no meaning here; write x and y", at.next.start)
    if spelled_out(name.text) in ("theta", "vartheta"):
        reason = f"may be a step or a product; write Heaviside(...) or {name.text}*(...)"
        raise Unreadable(f"{name.text}(...) {reason}", name.start)
    if name.text == "E":
        at.doubts.append(
            "E(...) is read as Euler's number times the bracket; write elliptic_e(...) for the "
            "elliptic integral, or E*(...) to keep this"
        )
    elif name.text == "I" and (len(inside) == 3 or any(t.kind in COMPARISONS for t in inside)):
        at.doubts.append(
            "I(...) is read as the imaginary unit times the bracket; a condition in brackets is "
            "its own indicator, and I*(...) keeps this reading"
        )


def check_norm(at: Cursor, inside: Any) -> None:
    """In a formula without y, the x of ‖x‖ may be the whole point."""
    is_alone = not any(token.text == "y" for token in at.tokens)
    if is_alone and isinstance(inside, sp.Expr) and inside.has(x):
        at.doubts.append(
            "‖x‖ is read as the absolute value of the coordinate x; write r for the distance from "
            "the centre, or |x| to keep this"
        )


def check_call(
    at: Cursor, name: Token, start: int, function: Function, arguments: tuple[Any, ...]
) -> None:
    """Look at a call that was just read, whose bracket has the index `start`."""
    if len(arguments) > 1:
        _check_commas(at, name, start, function, arguments)
    elif _BESSEL_OR_FACTOR(name.text) and not name.module and arguments:
        argument = arguments[0]
        is_profile = isinstance(argument, sp.Expr) and (argument.is_Add or argument.has(sp.besselj))
        if is_profile:
            order = f"bessel{name.text[0].lower()}({name.text[-1]}, ...)"
            at.doubts.append(
                f"{name.text}(...) is read as a Bessel function; write {name.text}*(...) for a "
                f"parameter times the bracket, or {order} to keep this"
            )


def _check_commas(
    at: Cursor, name: Token, start: int, function: Function, arguments: tuple[Any, ...]
) -> None:
    commas, index = [], start + 1
    while index < at.index - 1:
        if at.kind_at(index) == ",":
            commas.append(index)
        index += len(at.group(index))
    for place, comma in enumerate(commas):
        left, _, right = at.tokens[comma - 1 : comma + 2]
        if not (left.text.isdigit() and right.text.isdigit()) or right.spaced:
            continue
        if not function.kinds(len(arguments)):
            reason = miscount(name.text, function, len(arguments))
            advice = "; decimals take a point" * (not function.kinds(len(arguments) + 1))
            raise Unreadable(reason + advice, name.start)
        if function.build not in _OPEN_ENDED or not function.kinds(len(arguments) - 1):
            return
        pair = arguments[place : place + 2]
        # Each of these would be a strange thing to write if the comma parted two arguments.
        adds_zero = left.text == "0" and at.kind_at(comma - 2) not in (",", *BRACKETS)
        is_tight = any(at.tokens[other + 1].spaced for other in commas)
        is_idle = (
            all(isinstance(value, sp.Rational) for value in pair)
            or right.text[0] == "0" != right.text
        )
        is_odd = len(arguments) == 2 and pair[1] not in (
            (2, 10) if function.build is sp.log else (0, 1)
        )
        if adds_zero or is_tight or is_idle or is_odd:
            at.doubts.append(
                f"the comma of {left.text},{right.text} in {name.text}(...) is read as parting two "
                f"arguments; write {left.text}.{right.text} for a decimal, or put a space after "
                "the comma to keep this"
            )
