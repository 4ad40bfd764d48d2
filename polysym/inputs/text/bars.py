"""Pair brackets, and decide for each | whether it opens, closes or means "or".

Every pairing of the bars within one pair of brackets is considered, so a text such as
|1 - 2|x|y|, which has two, is refused and not guessed at.
"""

from polysym.inputs.text.limits import MAX_NESTING
from polysym.inputs.text.tokens import BRACKETS, COMPARISONS, STARTS_FACTOR, Token, Unreadable

_ENDS_VALUE = {"number", "fraction", "superscript", "name", "!", "_+", "°", *BRACKETS.values()}
_STARTS_FACTOR = {"|", *STARTS_FACTOR}
_CONDITION_NAMES = {"Eq", "Ne", "And", "Or", "Not", "ITE"}

Pairing = tuple[str, ...]


def _bracket_pairs(tokens: list[Token]) -> tuple[dict[int, int], list[list[int]]]:
    """The partner of each bracket, and the bars that stand directly within each pair."""
    partners: dict[int, int] = {}
    opened: list[int] = []
    bars: dict[int, list[int]] = {}
    for index, token in enumerate(tokens):
        if token.kind in BRACKETS:
            opened.append(index)
        elif token.kind in BRACKETS.values():
            if not opened or BRACKETS[tokens[opened[-1]].kind] != token.kind:
                raise Unreadable(f"this '{token.text}' has no opening partner", token.start)
            partner = opened.pop()
            partners[index], partners[partner] = partner, index
        elif token.kind == "|":
            bars.setdefault(opened[-1] if opened else -1, []).append(index)
    if opened:
        token = tokens[opened[-1]]
        raise Unreadable(f"this '{token.text}' is never closed", token.start)
    return partners, list(bars.values())


def _joins_conditions(tokens: list[Token], partners: dict[int, int], bar: int) -> bool:
    after = bar + 1
    while tokens[after].kind == "~" or tokens[after].text in _CONDITION_NAMES:
        after += 1
    if tokens[bar - 1].kind != ")" or tokens[after].kind != "(":
        return False
    left = tokens[max(partners[bar - 1] - 1, 0) : bar]
    right = tokens[bar + 1 : partners[after]]
    return all(
        any(token.kind in COMPARISONS or token.text in _CONDITION_NAMES for token in side)
        for side in (left, right)
    )


def _double_bars(tokens: list[Token], bars: list[int]) -> list[int]:
    """The first bar of each || that means "or": one with space around it, or beside no other."""
    doubles = [
        bar
        for bar in bars
        if tokens[bar].text == tokens[bar + 1].text == "|"
        and tokens[bar + 1].kind == "|"
        and not tokens[bar + 1].spaced
        and tokens[bar - 1].kind in (*_ENDS_VALUE, "|")
    ]
    if not any(token.kind in COMPARISONS for token in tokens[: max(doubles, default=0)]):
        return []
    if 2 * len(doubles) == len(bars):
        return doubles
    return [bar for bar in doubles if tokens[bar].spaced and tokens[bar + 2].spaced]


def _pairings(tokens: list[Token], bars: list[int]) -> list[Pairing]:
    """Up to two ways to pair `bars`."""
    states: dict[tuple[int, str], list[Pairing]] = {(0, ""): [()]}
    for bar in bars:
        before, after = tokens[bar - 1].kind, tokens[bar + 1].kind
        following: dict[tuple[int, str], list[Pairing]] = {}
        for (depth, last), pairings in states.items():
            after_value = before in _ENDS_VALUE or (before == "|" and last == ")|")
            moves = [(depth - 1, ")|")] if depth and after_value else []
            # In |x| - 2|y| nobody means the second bar to open |-2|.
            signed = after in ("+", "-") and not (depth and after_value)
            if (after in _STARTS_FACTOR or signed) and depth <= MAX_NESTING:
                moves.append((depth + 1, "|("))
            for move in moves:
                found = following.setdefault(move, [])
                found.extend((*pairing, move[1]) for pairing in pairings[: 2 - len(found)])
        states = following
    return states.get((0, ")|"), [])


def resolve_bars(tokens: list[Token]) -> list[Token]:
    """`tokens`, with each bar turned into an opening bar, a closing bar or "or"."""
    partners, groups = _bracket_pairs(tokens)
    kinds: dict[int, str] = {}
    for group in groups:
        for bar in _double_bars(tokens, group):
            kinds.update({bar: "or", bar + 1: ""})
        kinds.update({bar: "or" for bar in group if _joins_conditions(tokens, partners, bar)})
        bars = [bar for bar in group if bar not in kinds]
        if not bars:
            continue
        pairings = _pairings(tokens, bars)
        if len(pairings) != 1:
            reason = (
                "these bars can be paired in more than one way; write abs(...)"
                if pairings
                else "these bars do not pair up; write abs(...), or (a < b) | (c < d) for 'or'"
            )
            raise Unreadable(reason, tokens[bars[0]].start)
        kinds.update(zip(bars, pairings[0], strict=True))
    return [
        token._replace(kind=kinds[index]) if index in kinds else token
        for index, token in enumerate(tokens)
        if kinds.get(index) != ""
    ]
