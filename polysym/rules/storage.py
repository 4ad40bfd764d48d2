"""Writing a rule as JSON or CSV, and reading the JSON. A rule passes as a dict of its fields."""

import json
import math
import re
import sys
from collections.abc import Iterator
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import checked_digits
from polysym.core.errors import InputError
from polysym.core.precision import Array, bits_for, mpmath_bits, to_mpmath, working_bits
from polysym.geometry.domain import read_domain
from polysym.inputs.data.product import KINDS, stand_in, without_stand_ins
from polysym.inputs.reading import read_formula

FORMAT = "polysym-rule"
# Files of discs keep version 1, which every release reads. Version 2 adds dz, for balls.
VERSION = 2
_OFFSETS = ("dx", "dy", "dz")
_UNSAVED = "weight_factors_not_saved"

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?")


def _weight_columns(weights: Array) -> list[list[Any]]:
    """The weights, or their real and imaginary parts."""
    values = weights.tolist()
    if not any(isinstance(value, complex | mpmath.mpc) for value in values):
        return [values]
    return [[value.real for value in values], [value.imag for value in values]]


def _spelled(numbers: list[Any], digits: int | None) -> list[Any]:
    """Floats as they are; mpmath numbers as text that reads back to the same bits."""
    if digits is None:
        return numbers
    places = math.ceil(bits_for(digits) * math.log10(2)) + 1
    return [mpmath.nstr(number, places) for number in numbers]


def csv_lines(nodes: Array, weights: Array, digits: int | None) -> Iterator[str]:
    """A header, then the coordinates and the weight of each node."""
    columns = [*nodes.tolist(), *_weight_columns(weights)]
    weight = "weight" if len(columns) == len(nodes) + 1 else "weight_real,weight_imag"
    yield ",".join([*"xyz"[: len(nodes)], weight]) + "\n"
    for row in zip(*(_spelled(column, digits) for column in columns), strict=True):
        yield ",".join(map(str, row)) + "\n"


def json_lines(fields: dict[str, Any]) -> Iterator[str]:
    """The rule as JSON, a key to a line."""
    domain, digits = fields["domain"], fields["digits"]
    columns = [*fields["offsets"].tolist(), *_weight_columns(fields["weights"])]
    names = (*_OFFSETS[: domain.dim], "weights", "weights_imag")
    document = {
        "format": FORMAT,
        "version": 1 if domain.dim == 2 else VERSION,
        "method": fields["method"],
        "parameters": fields["parameters"],
        **_weight_entries(fields["weight"]),
        "radius": str(domain.radius),
        "inner_radius": str(domain.inner_radius),
        "center": [str(coordinate) for coordinate in domain.center],
        "digits": digits,
        "rounded": fields["rounded"],
        "count": len(columns[0]),
        **{name: _spelled(column, digits) for name, column in zip(names, columns, strict=False)},
    }
    for index, (key, value) in enumerate(document.items()):
        yield f'{"," if index else "{"}\n  "{key}": {json.dumps(value)}'
    yield "\n}\n"


def _weight_entries(weight: sp.Expr) -> dict[str, Any]:
    """The formula; and, if callables or data multiply it, their kinds, as they are not saved."""
    formula, kinds = without_stand_ins(weight)
    return {"weight": str(formula)} | ({_UNSAVED: kinds} if kinds else {})


def _weight(document: dict[str, Any], dim: int) -> sp.Expr:
    formula = read_formula(_entry(document, "weight", str), "weight", dim, warn=False).expression
    kinds = _entry(document, _UNSAVED, list) if _UNSAVED in document else []
    if not all(kind in KINDS for kind in kinds):
        raise InputError(f'"{_UNSAVED}" may list only {", ".join(KINDS)}')
    return sp.Mul(formula, *map(stand_in, kinds))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(document := dict(pairs)) < len(pairs):
        raise InputError("a key is repeated")
    return document


def _document(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise InputError("the file is empty") from None
        cut = text.lstrip().startswith("{") and not text.rstrip().endswith("}")
        place = f"line {error.lineno}, column {error.colno}"
        cause = "it is cut short" if cut else "it has no header x,y,weight and is not valid JSON"
        raise InputError(f"{cause} ({error.msg}: {place})") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"it is damaged ({error!s:.80})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'it is not a rule, as it lacks "format": "{FORMAT}"')
    # Other programs rewrite the number 1 as 1.0 or as "1".
    version = str(_entry(document, "version", int | float | str)).strip()
    if not is_decimal(version) or float(version) < 1:
        raise InputError(f'"version" cannot be {version!r:.40}')
    if float(version) > VERSION:
        raise InputError(f"it has version {version:.40}, newer than {VERSION}; upgrade polysym")
    return document


def _entry(document: dict[str, Any], key: str, kind: Any) -> Any:
    if key not in document:
        raise InputError(f'"{key}" is missing')
    if not isinstance(document[key], kind):
        raise InputError(f'"{key}" cannot be {json.dumps(document[key]):.40}')
    return document[key]


def is_decimal(value: Any) -> bool:
    """Whether `value` is the text of a finite number."""
    return isinstance(value, str) and bool(_DECIMAL.fullmatch(value))


def _column(document: dict[str, Any], key: str, digits: int | None) -> Array:
    values, count = _entry(document, key, list), _entry(document, "count", int)
    if len(values) != count:
        raise InputError(f'"{key}" has {len(values)} entries, but "count" is {count}')
    for index, value in enumerate(values):
        is_float = type(value) in (float, int) and abs(value) <= sys.float_info.max
        if not (is_float if digits is None else is_decimal(value)):
            wanted = "a finite number" if digits is None else "a decimal in quotes"
            raise InputError(f'entry {index} of "{key}" is {json.dumps(value):.40}, not {wanted}')
    return read_decimals(values, digits)


def read_decimals(values: list[Any], digits: int | None) -> Array:
    """Numbers or their text, as float64 or as mpmath numbers."""
    if digits is None:
        return np.array(values, dtype=float)
    with working_bits(bits_for(digits) + 64):  # mpmath itself reads at most 4300 digits
        numbers = to_mpmath(np.array([arb(value) for value in values], dtype=object))
    with mpmath_bits(bits_for(digits)):
        return +numbers


def joined_weights(parts: list[Array], digits: int | None) -> Array:
    """The weights from their real part, which may be followed by an imaginary one."""
    with mpmath_bits(bits_for(digits)):
        return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def json_fields(text: str) -> dict[str, Any]:
    """The fields of the rule in a JSON file."""
    document = _document(text)
    digits = checked_digits(_entry(document, "digits", int | None))
    dim = 3 if "dz" in document else 2
    if dim == 2 and float(document["version"]) > 1:
        raise InputError(
            f'it has version {document["version"]}, newer than 1, but lacks the "dz" '
            "of a ball; upgrade polysym"
        )
    *offsets, weights = (_column(document, key, digits) for key in (*_OFFSETS[:dim], "weights"))
    if "weights_imag" in document:
        weights = joined_weights([weights, _column(document, "weights_imag", digits)], digits)
    rounded = _entry(document, "rounded", list)
    if not all(map(is_decimal, rounded)):
        raise InputError('"rounded" must list decimals in quotes')
    return {
        "offsets": np.array(offsets),
        "weights": weights,
        "digits": digits,
        "domain": read_domain(
            _entry(document, "radius", str),
            _entry(document, "center", list),
            _entry(document, "inner_radius", str),
            dim,
        ),
        "weight": _weight(document, dim),
        "method": _entry(document, "method", str),
        "parameters": _entry(document, "parameters", dict),
        "rounded": tuple(rounded),
    }
