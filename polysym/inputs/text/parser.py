"""A recursive-descent parser for formulas. It builds SymPy objects and never evaluates text.

Precedence is Python's, except that ^ is a power and that & and | bind more loosely than
comparisons. A product may omit its sign wherever that leaves one reading.
"""

import re
from collections.abc import Callable
from typing import Any

import sympy as sp

from polysym.core.errors import FormulaError
from polysym.evaluate.symbols import COORDINATES
from polysym.inputs.text import limits
from polysym.inputs.text.bars import resolve_bars
from polysym.inputs.text.decimals import exact_decimal
from polysym.inputs.text.tokens import BRACKETS, COMPARISONS, Token, Unreadable, tokenize
from polysym.inputs.text.vocabulary import (
    Function,
    as_condition,
    as_number,
    call,
    function_named,
    is_condition,
    real_root,
    value_named,
)

_RELATIONS = dict(zip(COMPARISONS, (sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne), strict=True))
_NUMERALS = ("number", "fraction")
_STARTS_FACTOR = ("name", "√", "∛", r"\frac", *_NUMERALS, *BRACKETS)
_CALL_BRACKETS = ("(", "[", "{")
_DIVISIONS = ("/", "//", "%")


def parse(text: str, rounded: list[str]) -> sp.Expr:
    """The expression that `text` spells; decimals that look rounded are added to `rounded`."""
    if len(text) > limits.MAX_LENGTH:
        reason = f"it is past the limit of {limits.MAX_LENGTH:,} characters"
        raise Unreadable(reason, limits.MAX_LENGTH)
    return _Parser(resolve_bars(tokenize(text)), rounded).formula()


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


class _Parser:
    """One method a level of precedence, from the loosest to the tightest."""

    def __init__(self, tokens: list[Token], rounded: list[str]) -> None:
        self.tokens, self.rounded = tokens, rounded
        self.index = self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        self.index += 1
        return self.tokens[self.index - 1]

    def expect(self, kind: str) -> None:
        if self.take(kind):
            return
        reason = {
            "=": "'=' has no meaning here; give the right-hand side alone, or compare with ==",
            ",": "this comma is outside a function's arguments; decimals take a point",
            "end": f"'{kind}' is missing",
        }.get(self.next.kind, f"'{self.next.text}' is not expected here")
        raise Unreadable(reason, self.next.start)

    def nested(self, level: Callable[[], Any]) -> Any:
        self.depth += 1
        if self.depth > limits.MAX_NESTING:
            reason = f"it is nested past the limit of {limits.MAX_NESTING} levels"
            raise Unreadable(reason, self.next.start)
        value = level()
        self.depth -= 1
        return value

    def starts_function(self, index: int) -> Function | None:
        token = self.tokens[index]
        if token.kind != "name":
            return None
        called = self.tokens[index + 1].kind in _CALL_BRACKETS
        return function_named(token.text, token.module, called)

    def formula(self) -> sp.Expr:
        value = self.choice()
        self.expect("end")
        return _at(self.tokens[0], as_number, value)

    def choice(self) -> Any:
        value = self.logic("or")
        if token := self.take("if"):
            test = _at(token, as_condition, self.logic("or"))
            self.expect("else")
            branches = ((value, test), (self.nested(self.choice), sp.true))
            return _at(token, call, "if", Function(sp.Piecewise, "bb"), branches)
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
        if token := self.take("not"):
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
        value, divided = self.signed(), False
        while True:
            token = self.next
            if self.take(*_DIVISIONS):
                value, divided = _at(token, _quotient, token.kind, value, self.signed()), True
                continue
            if not self.take("*"):
                if token.kind not in _STARTS_FACTOR:
                    return value
                self.require_plain_product(divided)
            factors = [_at(token, as_number, factor) for factor in (value, self.signed())]
            value, divided = _at(token, limits.product, factors), False

    def require_plain_product(self, divided: bool) -> None:
        """Refuse to supply a missing * where the text could mean something else."""
        token, before = self.next, self.tokens[self.index - 1]
        if token.kind in _NUMERALS:
            raise Unreadable("an operator is missing before this number", token.start)
        if divided:
            raise Unreadable("a/b c is ambiguous; write a/(b*c) or (a/b)*c", token.start)
        if token.kind == r"\frac" and before.kind == "number":
            first = self.index < 2 or self.tokens[self.index - 2].kind != "^"
            if first and self.tokens[min(self.index + 2, len(self.tokens) - 1)].kind == "number":
                raise Unreadable("a mixed number is ambiguous; write + or *", token.start)

    def signed(self) -> Any:
        if token := self.take("~"):
            return sp.Not(_at(token, as_condition, self.nested(self.signed)))
        if token := self.take("+", "-"):
            value = _at(token, as_number, self.nested(self.signed))
            return -value if token.kind == "-" else value
        return self.power()

    def power(self) -> Any:
        value = self.atom()
        if token := self.take("!"):
            value = _at(token, call, "!", Function(sp.factorial), (value,))
        if token := self.take("superscript"):
            return _at(token, _power, value, self.numeral(token))
        if token := self.take("^"):
            exponent = self.nested(self.signed)
            bare = self.tokens[self.index - 1].kind not in BRACKETS.values()
            attached = bare and self.next.kind in _STARTS_FACTOR and not self.next.spaced
            # x^2y has one reading, but e^2x and r^αβ have two.
            base = _at(token, as_number, value)
            is_name = self.tokens[self.index - 1].kind == "name"
            # Nobody raises to the power 1 before dividing, so r^1/2 is likely to mean a root.
            halved = token.text == "^" and bare and exponent in (1, -1) and self.next.text == "/"
            if halved and self.tokens[self.index + 1].kind == "number":
                raise Unreadable("a^1/b is ambiguous; write a^(1/b) or (a^1)/b", self.next.start)
            if attached and (base.is_number or (is_name and not self.starts_function(self.index))):
                reason = "it is unclear where this exponent ends; write a^(b*c) or a^b*c"
                raise Unreadable(reason, self.next.start)
            return _at(token, _power, value, exponent)
        return value

    def atom(self) -> Any:
        if token := self.take(*_NUMERALS):
            return self.numeral(token)
        if self.next.kind in BRACKETS:
            return self.bracketed()
        if token := self.take("√", "∛"):
            return self.root(token)
        if token := self.take(r"\frac"):
            return _at(token, _quotient, "/", self.braced(token), self.braced(token))
        function = self.starts_function(self.index)
        if token := self.take("name"):
            if function:
                return self.application(token, function)
            kinds = [following.kind for following in self.tokens[self.index : self.index + 3]]
            if kinds == ["[", "number", "]"]:
                raise Unreadable("indexing has no meaning here; write x and y", self.next.start)
            return _at(token, value_named, token.text, token.module, self.next.kind in ("(", "["))
        place = "at the end" if self.next.kind == "end" else f"before '{self.next.text}'"
        raise Unreadable(f"a value is missing {place}", self.next.start)

    def numeral(self, token: Token) -> sp.Expr:
        parts = re.split("[ᐟ⁄/]", token.text.rstrip("j"))
        top, *bottom = (_at(token, exact_decimal, part, self.rounded) for part in parts)
        value = top / bottom[0] if bottom else top
        return value * sp.I if token.text.endswith("j") else value

    def bracketed(self) -> Any:
        """The value within brackets or bars; a tuple if there are commas."""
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
        return _at(opening, call, "abs", Function(sp.Abs), (value,))

    def braced(self, command: Token) -> Any:
        if self.next.kind != "{":
            raise Unreadable(rf"{command.text} needs braces, as in \frac{{1}}{{2}}", command.start)
        return self.bracketed()

    def root(self, sign: Token) -> sp.Expr:
        degree = sp.Integer(2 if sign.kind == "√" else 3)
        if sign.text == r"\sqrt" and self.next.kind == "[":
            degree = _at(sign, as_number, self.bracketed())
        bare = self.next.kind not in BRACKETS
        value = _at(sign, as_number, self.nested(self.atom))
        attached = self.next.kind in _STARTS_FACTOR and not self.next.spaced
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
        argument = self.bracketed() if self.next.kind in BRACKETS else self.bare_argument(name)
        arguments = argument if isinstance(argument, tuple) else (argument,)
        if function.build is sp.Piecewise and len(arguments) == 2 and is_condition(arguments[1]):
            arguments = (arguments,)  # the brackets of a lone branch have merged with the call's
        value = _at(name, call, name.text, function, arguments)
        return value if exponent is None else _at(name, _power, value, exponent)

    def function_exponent(self, caret: Token) -> sp.Expr:
        sign = -1 if self.take("-") else 1
        if self.next.kind in ("number", *_CALL_BRACKETS):
            return sign * _at(caret, as_number, self.atom())
        raise Unreadable("write this power after the argument, as in sin(x)^n", caret.start)

    def bare_argument(self, name: Token) -> sp.Expr:
        """The 2φ of cos 2φ: a number and names, up to the first space after a coordinate."""
        factors = [self.atom()] if self.next.kind in (*_NUMERALS, r"\frac") else []
        while self.next.kind == "name" and not self.starts_function(self.index):
            if self.next.spaced and any(factor in COORDINATES for factor in factors):
                break
            factors.append(_at(self.next, as_number, self.atom()))
        after = self.index + (self.next.kind == "*")
        runs_on = self.next.kind in (*_STARTS_FACTOR, *_DIVISIONS, "*", "^", "superscript", "!")
        if not factors or (runs_on and not self.starts_function(after)):
            reason = f"it is unclear what {name.text} applies to; write {name.text}(...)"
            raise Unreadable(reason, name.start)
        return _at(name, limits.product, factors)
