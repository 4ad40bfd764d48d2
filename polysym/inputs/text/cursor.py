"""A place in a list of tokens, and ways to move on and to look around."""

from collections.abc import Callable
from typing import Any

from polysym.inputs.text.limits import MAX_NESTING
from polysym.inputs.text.names import coordinate_named
from polysym.inputs.text.tokens import BRACKETS, Token, Unreadable

_UNEXPECTED = {
    "=": "'=' has no meaning here; give the right-hand side alone, or compare with ==",
    ",": "this comma is outside a function's arguments; decimals take a point",
    "else": "this needs an 'if' before it, as in 'a if r < 1/2 else b'",
    "°": "° must follow a number; write a*pi/180",
}


class Cursor:
    """`index` is that of the next token. `doubts` collects the second readings that are met."""

    def __init__(self, tokens: list[Token], dim: int, doubts: list[str]) -> None:
        self.tokens, self.dim, self.doubts = tokens, dim, doubts
        self.index = self.depth = 0

    @property
    def next(self) -> Token:
        """The token that is to be read."""
        return self.tokens[self.index]

    @property
    def last(self) -> Token:
        """The token that was just read."""
        return self.tokens[self.index - 1]

    def kind_at(self, index: int) -> str:
        """The kind of a token, or "end" beyond either end."""
        return self.tokens[index].kind if 0 <= index < len(self.tokens) else "end"

    def take(self, *kinds: str) -> Token | None:
        """Read the next token if it is of one of those kinds."""
        token = self.tokens[self.index]
        if token.kind not in kinds:
            return None
        self.index += 1
        return token

    def expect(self, kind: str) -> None:
        """Read a token that must be of that kind."""
        if self.take(kind):
            return
        reason = _UNEXPECTED.get(self.next.kind, f"'{self.next.text}' is not expected here")
        raise Unreadable(
            f"'{kind}' is missing" if self.next.kind == "end" else reason, self.next.start
        )

    def nested(self, level: Callable[[], Any]) -> Any:
        """Call a level of the parser, one step deeper."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            reason = f"it is nested past the limit of {MAX_NESTING} levels"
            raise Unreadable(reason, self.next.start)
        value = level()
        self.depth -= 1
        return value

    def group(self, start: int) -> list[Token]:
        """The tokens from a bracket to its partner; for any other token, that alone."""
        depth = 0
        for index in range(start, len(self.tokens)):
            kind = self.tokens[index].kind
            depth += (kind in BRACKETS) - (kind in BRACKETS.values())
            if depth <= 0:
                break
        return self.tokens[start : index + 1]

    def has_coordinate(self, tokens: list[Token]) -> bool:
        """Whether one of the tokens names a coordinate."""
        return any(coordinate_named(token.text, self.dim) is not None for token in tokens)
