"""A recursive-descent parser for formulas. It builds SymPy objects and never evaluates text.

Precedence is Python's, except that ^ is a power and that & and | bind more loosely than
comparisons. A product may omit its sign wherever that leaves one reading.
"""

import re
from collections.abc import Callable, Collection
from typing import Any

import sympy as sp

from polysym.core.errors import FormulaError
from polysym.evaluate.symbols import coordinates
from polysym.inputs.text import limits, second_readings, shortcuts
from polysym.inputs.text.arguments import Function, as_condition, as_number, call, is_condition
from polysym.inputs.text.bars import resolve_bars
from polysym.inputs.text.cursor import Cursor
from polysym.inputs.text.decimals import exact_decimal
from polysym.inputs.text.definitions import left_side
from polysym.inputs.text.factors import with_products
from polysym.inputs.text.names import is_command, spelled_out, value_named
from polysym.inputs.text.tokens import (
    BRACKETS,
    COMPARISONS,
    NORM,
    NUMERALS,
    STARTS_FACTOR,
    Token,
    Unreadable,
    refuse_escapes,
    tokenize,
)
from polysym.inputs.text.vocabulary import function_named, length, real_root, unknown_name

_RELATIONS = dict(zip(COMPARISONS, (sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne), strict=True))
_CALL_BRACKETS = ("(", "[", "{")
_DIVISIONS = ("/", "//", "%")
_SPLITS = re.compile(r"[0-9]+\.?|[A-Za-z][A-Za-z0-9]").fullmatch
_CASES = Function(sp.Piecewise, "b+")


def parse(
    text: str, dim: int, rounded: list[str], doubts: list[str], declared: Collection[str] = ()
) -> sp.Expr:
    """The expression that `text` spells, on a disc (dim=2) or a ball (dim=3).

    Decimals that look rounded are added to `rounded`, and second readings to `doubts`. Names that
    are `declared` to be parameters may stand before a bracket as factors.
    """
    if len(text) > limits.MAX_LENGTH:
        reason = f"it is past the limit of {limits.MAX_LENGTH:,} characters"
        raise Unreadable(reason, limits.MAX_LENGTH)
    refuse_escapes(text)
    defined, start = left_side(text, dim)
    tokens = resolve_bars(tokenize(text, dim, start))
    for token in tokens if defined else ():
        if token.kind == "name" and spelled_out(token.text) == defined:
            reason = f"{defined} stands on both sides of '='; give the formula alone"
            raise Unreadable(f"{reason}, and values as params={{...}}", token.start)
    tokens = with_products(tokens, declared)
    return _Parser(tokens, dim, rounded, doubts).formula()


def _at(token: Token, build: Callable[..., Any], *arguments: Any) -> Any:
    """Call `build`, and blame `token` if it refuses."""
    try:
        return build(*arguments)
    except (ValueError, TypeError, ZeroDivisionError, NotImplementedError) as error:
        raise Unreadable(" ".join(str(error).split())[:200], token.start) from None


def _power(base: Any, exponent: Any) -> sp.Expr:
    if is_condition(base) and is_condition(exponent):
        raise FormulaError("^ is a power, and cannot join conditions")
    return limits.power(as_number(base), as_number(exponent))


def _quotient(kind: str, top: Any, bottom: Any) -> sp.Expr:
    top, bottom = as_number(top), as_number(bottom)
    if kind == "%":
        return limits.applied(sp.Mod, [top, bottom])
    ratio = limits.product([top, limits.power(bottom, sp.S.NegativeOne)])
    return sp.floor(ratio) if kind == "//" else ratio


class _Parser(Cursor):
    """One method a level of precedence, from the loosest to the tightest."""

    def __init__(self, tokens: list[Token], dim: int, rounded: list[str], doubts: list[str]):
        super().__init__(tokens, dim, doubts)
        self.rounded = rounded

    def starts_function(self, index: int) -> Function | None:
        token = self.tokens[index]
        if token.kind != "name" or token.is_factor:
            return None
        after = index + 1
        if token.text[0] == "J":  # as in J_1^2(x)
            after += {"superscript": 1, "^": 2}.get(self.kind_at(after), 0)
        bracket = self.kind_at(after) if self.kind_at(after) in _CALL_BRACKETS else ""
        return function_named(token.text, token.module, bracket)

    def formula(self) -> sp.Expr:
        value = self.choice()
        self.expect("end")
        return _at(self.tokens[0], as_number, value)

    def choice(self) -> Any:
        value = self.logic("or")
        if token := self.take(r"\over"):
            return _at(token, _quotient, "/", value, self.logic("or"))
        if token := self.take("if"):
            test = _at(token, as_condition, self.logic("or"))
            self.expect("else")
            branches = ((value, test), (self.nested(self.choice), sp.true))
            return _at(token, call, "if", _CASES, branches)
        return value

    def logic(self, kind: str) -> Any:
        parts, joint = [], None
        while True:
            parts.append(self.logic("&") if kind == "or" else self.comparison())
            if not (token := self.take(kind)):
                break
            joint = token
        if joint is None:
            return parts[0]
        return (sp.Or if kind == "or" else sp.And)(*[_at(joint, as_condition, p) for p in parts])

    def comparison(self) -> Any:
        if token := self.take("not", "!"):
            return sp.Not(_at(token, as_condition, self.nested(self.comparison)))
        left, links = self.sum(), []
        while token := self.take(*COMPARISONS):
            right = self.sum()
            relation = Function(_RELATIONS[token.kind], "nn")
            links.append(_at(token, call, token.text, relation, (left, right)))
            left = right
        return sp.And(*links) if links else left

    def sum(self) -> Any:
        first, terms = self.next, [self.product()]
        while self.next.kind in ("+", "-"):
            terms.append(self.product())
        if len(terms) == 1:
            return terms[0]
        return _at(first, lambda: limits.total([as_number(term) for term in terms]))

    def product(self) -> Any:
        value, divisor = self.signed(), None
        while True:
            token = self.next
            if self.take(*_DIVISIONS):
                start, bottom = self.index, self.signed()
                value, divisor = _at(token, _quotient, token.kind, value, bottom), start
                continue
            if not self.take("*"):
                if token.kind not in STARTS_FACTOR:
                    return value
                second_readings.require_plain_product(self, divisor)
            factors = [_at(token, as_number, factor) for factor in (value, self.signed())]
            value, divisor = _at(token, limits.product, factors), None

    def signed(self) -> Any:
        if token := self.take("~"):
            return sp.Not(_at(token, as_condition, self.nested(self.signed)))
        if token := self.take("+", "-"):
            value = _at(token, as_number, self.nested(self.signed))
            return shortcuts.negative(value) if token.kind == "-" else value
        return self.power()

    def power(self) -> Any:
        start, value = self.index, self.atom()
        if token := self.take("!"):
            value = _at(token, call, "!", Function(sp.factorial), (value,))
        if self.last.kind in (")", "]"):
            value = self.positive_part(value)
        if token := self.take("superscript"):
            exponent = self.numeral(token)
        elif token := self.take("^"):
            caret, exponent = self.index - 1, self.nested(self.signed)
            base = _at(token, as_number, value)
            is_function = bool(self.starts_function(self.index))
            second_readings.check_exponent(self, start, caret, base, exponent, is_function)
        else:
            return value
        return _at(token, _power, self.positive_part(value), exponent)

    def positive_part(self, value: Any) -> Any:
        """`value`, or max(value, 0) if the subscript of (1 - r)_+ follows."""
        token = self.take("_+")
        return (
            _at(token, call, "max", Function(sp.Max, "nn"), (value, sp.S.Zero)) if token else value
        )

    def atom(self) -> Any:
        if token := self.take(*NUMERALS):
            return self.numeral(token) * sp.pi / 180 if self.take("°") else self.numeral(token)
        if self.next.kind in BRACKETS:
            return self.bracketed()
        if token := self.take("√", "∛"):
            return self.root(token)
        if token := self.take(r"\frac"):
            return _at(token, _quotient, "/", self.braced(token), self.braced(token))
        function = self.starts_function(self.index)
        if token := self.take("name"):
            return self.application(token, function) if function else self.named(token)
        place = "at the end" if self.next.kind == "end" else f"before '{self.next.text}'"
        raise Unreadable(f"a value is missing {place}", self.next.start)

    def named(self, token: Token) -> sp.Basic:
        """A coordinate, a constant or a parameter."""
        called = self.next.kind in ("(", "[")
        if called:
            second_readings.check_called_value(self)
        value = _at(token, value_named, token.text, token.module, self.dim)
        if value is not None:
            if value is sp.pi and (self.next.kind, self.kind_at(self.index + 1)) == ("(", ")"):
                self.index += 2  # a spreadsheet's PI()
            return value
        if token.module or is_command(token.text) or (called and not token.is_factor):
            raise Unreadable(unknown_name(token.text, token.module, called), token.start)
        return sp.Symbol(spelled_out(token.text))

    def numeral(self, token: Token) -> sp.Expr:
        parts = re.split("[ᐟ⁄/]", token.text.rstrip("j"))
        top, *bottom = (_at(token, exact_decimal, part, self.rounded) for part in parts)
        value = top / bottom[0] if bottom else top
        return value * sp.I if token.text.endswith("j") else value

    def bracketed(self) -> Any:
        """The value within brackets or bars; a tuple if there are commas."""
        if self.next.kind == "cases":
            return self.nested(self.cases)
        opening, items, listed = self.next, [], False
        closing = BRACKETS[opening.kind]
        self.index += 1
        while self.next.kind != closing:
            items.append(self.nested(self.choice))
            if not self.take(","):
                break
            listed = True
        self.expect(closing)
        value = items[0] if items and not listed else tuple(items)
        if opening.kind != "|(":
            return value
        if is_condition(value):
            raise Unreadable("for 'or', bracket each side: (a < b) | (c < d)", opening.start)
        if opening.text == NORM:
            second_readings.check_norm(self, value)
            return _at(opening, call, "a norm", Function(length, "l"), (value,))
        return _at(opening, call, "abs", Function(sp.Abs), (value,))

    def cases(self) -> sp.Expr:
        """LaTeX's rows of a value, & and a condition, in which a comma means "and"."""
        opening, branches = self.next, []
        self.index += 1
        while not self.take("end of cases"):
            value = self.sum()
            self.expect("&")
            self.index += self.next.text in ("if", "for", "when")
            tests = [sp.true if self.take("else") else self.logic("or")]
            while self.take(","):
                tests.append(self.logic("or"))
            branches.append((value, sp.And(*[_at(opening, as_condition, t) for t in tests])))
            if self.next.kind != "end of cases":
                self.expect("row")
        return _at(opening, call, "cases", _CASES, tuple(branches))

    def braced(self, command: Token) -> Any:
        """An argument of a command: braces, or else one character or command, as in \\frac12."""
        token = self.next
        if token.kind == "{":
            return self.bracketed()
        is_whole = token.text.startswith("\\") or len(token.text.rstrip(".")) == 1
        if token.kind not in ("number", "name") or not (is_whole or _SPLITS(token.text)):
            raise Unreadable(rf"{command.text} needs braces, as in \frac{{1}}{{2}}", command.start)
        if is_whole:
            self.index += 1
        else:
            rest = token.text[1:]
            self.tokens[self.index] = Token(
                "name" if rest.isalpha() else "number", rest, token.start + 1
            )
            token = token._replace(text=token.text[0])
        if token.kind == "number":
            return self.numeral(token)
        value = _at(token, value_named, token.text, "", self.dim)
        if value is None and is_command(token.text):
            raise Unreadable(rf"{command.text} needs braces, as in \frac{{1}}{{2}}", command.start)
        return sp.Symbol(spelled_out(token.text)) if value is None else value

    def root(self, sign: Token) -> sp.Expr:
        degree = sp.Integer(2 if sign.kind == "√" else 3)
        if sign.text == r"\sqrt" and self.next.kind == "[":
            degree = _at(sign, as_number, self.bracketed())
        bare = self.next.kind not in BRACKETS
        value = _at(sign, as_number, self.nested(self.atom))
        attached = self.next.kind in STARTS_FACTOR and not self.next.spaced
        if bare and (attached or self.next.kind in ("^", "superscript", "!")):
            raise Unreadable("it is unclear where this root ends; write sqrt(...)", sign.start)
        return _at(sign, real_root, value, degree)

    def application(self, name: Token, function: Function) -> Any:
        """A call: sin(x), log|x|, cos 2φ, or any of them with a power, as in sin²x."""
        exponent = None
        if token := self.take("superscript"):
            exponent = self.numeral(token)
        elif token := self.take("^"):
            exponent = self.function_exponent(token)
        if exponent is not None and exponent.is_negative:
            reason = f"{name.text}^-1 may be an inverse or a reciprocal; write asin(x) or 1/sin(x)"
            raise Unreadable(reason, name.start)
        start = self.index
        argument = self.bracketed() if self.next.kind in BRACKETS else self.bare_argument(name)
        arguments = argument if isinstance(argument, tuple) else (argument,)
        if function.build is sp.Piecewise and len(arguments) == 2 and is_condition(arguments[1]):
            arguments = (arguments,)  # the brackets of a lone branch have merged with the call's
        second_readings.check_call(self, name, start, function, arguments)
        value = _at(name, call, name.text, function, arguments)
        return value if exponent is None else _at(name, _power, value, exponent)

    def function_exponent(self, caret: Token) -> sp.Expr:
        sign = -1 if self.take("-") else 1
        if self.next.kind in ("number", *_CALL_BRACKETS):
            return sign * _at(caret, as_number, self.atom())
        raise Unreadable("write this power after the argument, as in sin(x)^n", caret.start)

    def bare_argument(self, name: Token) -> sp.Expr:
        """The 2φ of cos 2φ: a number and names, up to the first space after a coordinate."""
        if name.text == "where":
            raise Unreadable("'where' is NumPy's; give values as params={...}", name.start)
        factors = [self.atom()] if self.next.kind in (*NUMERALS, r"\frac") else []
        while self.next.kind == "name" and not self.starts_function(self.index):
            if self.next.spaced and any(factor in coordinates(self.dim) for factor in factors):
                break
            factors.append(_at(self.next, as_number, self.atom()))
        after = self.index + (self.next.kind == "*")
        runs_on = self.next.kind in (*STARTS_FACTOR, *_DIVISIONS, "*", "^", "superscript", "!")
        if not factors or (runs_on and not self.starts_function(after)):
            reason = f"it is unclear what {name.text} applies to; write {name.text}(...)"
            raise Unreadable(reason, name.start)
        return _at(name, limits.product, factors)
