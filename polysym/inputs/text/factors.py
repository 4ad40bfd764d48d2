"""Parameters before a bracket, as in u (1 - r). Any other name there is taken for a function."""

from collections.abc import Collection
from itertools import pairwise

from polysym.inputs.text.names import is_letter, spelled_out
from polysym.inputs.text.tokens import Token
from polysym.inputs.text.vocabulary import is_function_somewhere

_OPENING = ("(", "[")


def with_products(tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """The tokens, with a mark on each name that multiplies the bracket after it."""
    pairs = list(pairwise(tokens))
    marked = list(tokens)
    for index, (token, following) in enumerate(pairs):
        if token.kind != "name" or following.kind not in _OPENING or token.module:
            continue
        name = spelled_out(token.text)
        if name not in declared:
            is_factor = following.spaced and is_letter(name)
            is_factor = is_factor and not is_function_somewhere(token.text, following.kind)
        elif following.spaced or not is_function_somewhere(token.text, following.kind):
            is_factor = True
        else:  # in gamma*gamma(a), the parameter is the one without a bracket
            is_factor = all(b.kind in _OPENING for a, b in pairs if a.text == token.text)
        if is_factor:
            marked[index] = token._replace(is_factor=True)
    return marked
