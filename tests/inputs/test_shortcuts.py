"""The parser's shortcuts build what SymPy's own evaluation builds."""

from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from polysym.inputs.text import shortcuts
from polysym.inputs.text.parser import parse

FORMS = [
    "({} + {})", "({} - {})", "({} * {})", "(-{})", "({}/(2 + x^2))", "(3/7 * {})", "({})^2",
    "({} - x)^(-1/2)", "abs({} - y)", "exp({})", "exp(i pi x + {})", "sin({})", "cos(pi {})",
    "tanh({})", "log(x + {})", "max({}, y)", "sign(y - {})", "Heaviside({} + x)", "floor(x + {})",
    "J1({})",
]  # fmt: skip
WHOLE = ["{}", "{} < x", "1/3 < y - {} <= 2", "x if 2x > {} or y > 0 else {}"]


def filled(forms, parts):
    return st.builds(str.format, st.sampled_from(forms), parts, parts)


ATOMS = st.sampled_from(["x", "y", "r", "phi", "a", "2", "1/3", "pi"]).map("({})".format)
PARTS = st.recursive(ATOMS, lambda parts: filled(FORMS, parts), max_leaves=4)


def outcome(text):
    try:
        return parse(text, 2, [], [])
    except Exception as error:
        return type(error)


@settings(max_examples=settings().max_examples * 3)
@given(filled(WHOLE, PARTS))
def test_a_shortcut_changes_nothing(text):
    never = dict.fromkeys(("power", "product", "applied"), lambda *arguments: None)
    with mock.patch.multiple(shortcuts, **never):
        expected = outcome(text)
    assert outcome(text) == expected
